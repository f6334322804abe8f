import hashlib
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from climate_orsa.errors import InputError, ResultError
from climate_orsa.settings import Settings
from climate_orsa.store import warehouse
from climate_orsa.store.objects import Store
from climate_orsa.store.records import Manifest, Recipe
from climate_orsa.tables import TABLES
from climate_orsa.tables.validation import validated


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "it's [results]")


def publish(store, quarter, value, **columns):
    content = store.put_table(pd.DataFrame({"value": [value], **columns}))
    manifest = Manifest(
        recipe=Recipe(stage="test", quarter=quarter, files={"a.csv": content}), tables={"numbers": content}
    )
    store.put_manifest(manifest)
    return warehouse.publish(
        store, quarter, [manifest.recipe.fingerprint], Settings().model_dump(mode="json"), []
    )


def published(results, query="select quarter, value from numbers"):
    with duckdb.connect(results / "orsa.duckdb", read_only=True) as connection:
        return connection.sql(query).fetchall()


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


@pytest.mark.parametrize("step", ["_build", "_switch"])
def test_a_failed_publication_leaves_the_last_one_and_the_next_succeeds(store, monkeypatch, step):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    publish(store, "2025Q4", 1.0)
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(warehouse, step, full_disk)
        publish(store, "2025Q4", 2.0)
    assert published(store.results) == [("2025Q4", 1.0)]
    assert publish(store, "2025Q4", 2.0)[0].number == 2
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
