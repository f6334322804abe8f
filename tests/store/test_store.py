import hashlib
import json
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from climate_orsa.audit.verification import verify
from climate_orsa.errors import InputError, ResultError
from climate_orsa.store import databases, warehouse
from climate_orsa.store.objects import Store
from climate_orsa.store.records import Manifest, Release
from climate_orsa.tables import TABLES
from climate_orsa.tables.validation import validated
from stores import manifest_of, publish, published, release_of


def test_a_table_is_named_by_its_content_and_checked_when_read(store):
    frame = pd.DataFrame({"value": [1.5]})
    content = store.put_table(frame)
    path = store.root / "tables" / f"{content}.parquet"
    assert hashlib.sha256(path.read_bytes()).hexdigest() == content == store.put_table(frame.copy())
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(ResultError, match="missing or was altered"):
        store.frame(content)


def test_the_database_holds_the_newest_release_of_every_quarter(store):
    publish(store, "2025Q4", 1.0)
    publish(store, "2026Q1", 2.0, added_later=["x"])
    release, is_new = publish(store, "2025Q4", 3.0)
    assert (release.number, is_new) == (3, True)
    assert published(store.results) == [("2025Q4", 3.0), ("2026Q1", 2.0)]
    assert published(store.results, "select release from releases order by 1") == [(1,), (2,), (3,)]


def test_an_unchanged_release_is_not_repeated_but_its_database_is_restored(store):
    publish(store, "2025Q4", 1.0)
    (store.results / "orsa.duckdb").unlink()
    assert not publish(store, "2025Q4", 1.0)[1]
    assert published(store.results) == [("2025Q4", 1.0)]


def test_an_open_connection_neither_blocks_nor_spoils_the_next_release(store):
    publish(store, "2025Q4", 1.0)
    with duckdb.connect(store.results / "orsa.duckdb") as careless:
        careless.sql("create table scratch as select 1")
        publish(store, "2025Q4", 2.0)
        assert careless.sql("select value from numbers").fetchall() == [(1.0,)]
    assert published(store.results) == [("2025Q4", 2.0)]


def test_a_moved_project_still_opens(store, tmp_path):
    publish(store, "2025Q4", 1.0)
    assert published(shutil.move(store.results, tmp_path / "moved")) == [("2025Q4", 1.0)]


def test_without_links_the_database_is_copied(store, monkeypatch):
    def no_links(*_):
        raise OSError("not supported")

    monkeypatch.setattr(Path, "symlink_to", no_links)
    publish(store, "2025Q4", 1.0)
    publish(store, "2025Q4", 2.0)
    assert published(store.results) == [("2025Q4", 2.0)]


def test_a_newer_format_is_refused(store):
    publish(store, "2025Q4", 1.0)
    (store.root / "FORMAT").write_text("2\n")
    with pytest.raises(InputError, match="this store has format 2"):
        Store(store.results)


@pytest.mark.parametrize(("value", "cause"), [(float("nan"), "is blank"), (float("inf"), "inf is not")])
def test_a_result_that_is_not_a_number_is_never_stored(value, cause):
    with pytest.raises(ResultError, match=f"inflation {cause}"):
        validated(
            pd.DataFrame({"scenario": ["central"], "year": 2025, "inflation": value}),
            TABLES["inflation_curves"],
        )


@pytest.mark.parametrize("content", [b"", b"0\n", b"\xff\n"])
def test_a_damaged_format_is_not_taken_for_a_newer_one(store, content):
    publish(store, "2025Q4", 1.0)
    (store.root / "FORMAT").write_bytes(content)
    with pytest.raises(InputError, match="is not the number of a format"):
        Store(store.results)


def test_a_seal_is_the_hash_of_the_lines_below_it_and_a_reader_without_seals_passes_over_it(store):
    release, _ = publish(store, "2025Q4", 1.0)
    for kind, folder, record in (
        (Release, "releases", release),
        (Manifest, "manifests", store.manifest(release.manifests[0])),
    ):
        data = next((store.root / folder).iterdir()).read_bytes()
        assert json.loads(data)["seal"] == hashlib.sha256(data.split(b"\n", 2)[2]).hexdigest()
        assert kind.model_validate_json(data) == record


def test_computing_a_lost_table_again_does_not_rewrite_its_manifest(store):
    release, _ = publish(store, "2025Q4", 1.0)
    manifest = store.manifest(release.manifests[0])
    store.put_manifest(manifest.model_copy(update={"computed": "2099-01-01T00:00:00+00:00"}))
    assert store.manifest(release.manifests[0]).computed == manifest.computed


def test_an_altered_manifest_is_not_reused_and_computing_it_again_mends_its_release(store):
    release, _ = publish(store, "2025Q4", 1.0)
    manifest, path = store.manifest(release.manifests[0]), next((store.root / "manifests").iterdir())
    path.write_text(path.read_text().replace('"notices": []', '"notices": ["all is well"]'))
    assert not store.has_manifest(release.manifests[0])
    store.put_manifest(manifest.model_copy(update={"computed": "2099-01-01T00:00:00+00:00"}))
    assert not verify(store).damaged


def test_other_numbers_from_the_same_recipe_make_a_new_release_and_do_not_pass_for_the_old(store):
    first, _ = publish(store, "2025Q4", 1.0)
    other = {"numbers": store.put_table(pd.DataFrame({"value": [1.5]}))}
    store.put_manifest(store.manifest(first.manifests[0]).model_copy(update={"tables": other}))
    assert warehouse.publish(store, "2025Q4", first.manifests, first.settings, [])[0].number == 2
    assert published(store.results) == [("2025Q4", 1.5)]
    with pytest.raises(ResultError, match="is not what release 1 was published with"):
        store.manifests(first)


@pytest.mark.parametrize("lost", [1, 2])
def test_the_number_of_a_lost_release_is_not_given_again(store, lost):
    publish(store, "2025Q4", 1.0)
    publish(store, "2025Q4", 2.0)
    (store.root / "releases" / f"00000{lost}.json").unlink()
    assert f"00000{lost}.json is missing" in verify(store).damaged[0]
    assert publish(store, "2025Q4", 3.0)[0].number == 3
    assert verify(store).damaged == [f"store/releases/00000{lost}.json is missing."]


def test_an_unchanged_run_replaces_a_database_that_was_edited(store):
    publish(store, "2025Q4", 1.0)
    with duckdb.connect(store.results / "orsa.duckdb") as careless:
        careless.sql("update numbers set value = 9")
    assert not publish(store, "2025Q4", 1.0)[1]
    assert published(store.results) == [("2025Q4", 1.0)]


def test_quarters_of_different_shapes_share_a_table_that_has_todays_columns(store, monkeypatch):
    monkeypatch.setattr(databases, "TABLES", {name: TABLES[name] for name in ("bmg_factor", "market_factor")})
    day = pd.to_datetime(["2025-12-31"])
    for quarter, retired in (("2025Q4", 7), ("2026Q1", "seven")):
        table = pd.DataFrame({"retired": [retired], "bmg": 0.5, "date": day})
        release_of(store, quarter, manifest_of(store, quarter, "test", {"bmg_factor": table}))
    rows = published(store.results, "select date::text, bmg, big_brown, retired from bmg_factor")
    assert rows == [("2025-12-31", 0.5, None, "7"), ("2025-12-31", 0.5, None, "seven")]
    assert published(store.results, "describe market_factor")[1][:2] == ("date", "DATE")
    assert not verify(store).damaged
