import json
import random
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from climate_orsa.audit import verification
from climate_orsa.audit.verification import verify
from climate_orsa.store.objects import Store
from climate_orsa.store.records import Release
from climate_orsa.store.seals import Damaged, read_manifest, read_release, sealed
from commands import orsa
from stores import manifest_of, publish, publish_with_report


def said(*arguments, status=0):
    return " ".join(orsa(*arguments, status=status).stdout.split())


def flipped(data, position, mask):
    return data[:position] + bytes([data[position] ^ mask]) + data[position + 1 :]


@pytest.fixture
def history(store):
    publish(store, "2025Q4", 1.0)
    publish_with_report(store, 2.0)
    manifest_of(store, "2026Q1", "selected", {"unpublished": pd.DataFrame({"value": [3.0]})})
    return store


def test_one_altered_byte_in_any_file_fails(history):
    rng, results = random.Random(1), history.results
    files = sorted(path for path in results.rglob("*") if path.is_file() and path.stat().st_size)
    assert len(files) == 16
    for path in files:
        data = path.read_bytes()
        position = len(data) - 1 if path.name == "FORMAT" else rng.randrange(len(data))
        path.write_bytes(flipped(data, position, rng.randrange(1, 256)))
        assert verify(history).damaged, (path, position)
        path.write_bytes(data)
    assert said("verify", results, "--strict").endswith("Nothing was altered.")


@pytest.mark.parametrize(("folder", "read"), [("releases", read_release), ("manifests", read_manifest)])
def test_no_byte_of_a_record_can_change_unseen(store, folder, read):
    manifest = manifest_of(store, "2025Q4", "test", {"numbers": pd.DataFrame({"value": [1.0]})})
    store.put_release(
        Release(number=1, quarter="2025Q4", manifests=[manifest.recipe.fingerprint], settings={})
    )
    rng, path = random.Random(2), next((store.root / folder).iterdir())
    data = path.read_bytes()
    assert read(path).seal
    for changed in (
        *(flipped(data, at, rng.randrange(1, 256)) for at in range(len(data))),
        data + b"\n",
        data[:-1],
        b"",
    ):
        path.write_bytes(changed)
        with pytest.raises(Damaged):
            read(path)


@pytest.mark.parametrize(
    "pattern", ["store/inputs/*", "store/releases/*", "store/databases/*", "store/FORMAT", "orsa.duckdb"]
)
def test_a_missing_file_fails(history, pattern):
    next(history.results.glob(pattern)).unlink()
    assert "is missing" in said("verify", history.results, status=1)


def test_one_release_is_checked_without_the_others(history):
    first = history.manifests(history.releases()[0])[0]
    (history.root / "tables" / f"{first.tables['numbers']}.parquet").unlink()
    assert "(numbers) is missing. It belongs to release 1." in said("verify", history.results, 1, status=1)
    assert "Nothing was altered" in said("verify", history.results, 2)
    assert "Seal of release 2" in said("verify", history.results, "2025Q4")


def test_a_quarter_does_not_pass_on_an_older_release_when_its_newest_is_damaged(history):
    (history.root / "releases/000002.json").write_text("{}")
    for name in ("2025Q4", "2"):
        assert "000002.json was altered" in said("verify", history.results, name, status=1)
    assert "Restore it" in orsa("releases", history.results, status=1).stderr


def test_a_record_that_was_sealed_again_is_caught_by_the_next_release(history):
    stored = history.stored_releases()[0]
    forged = stored.record.model_copy(update={"published": "2020-01-01T00:00:00+00:00"})
    (history.root / "releases/000001.json").write_bytes(sealed(forged, pins=stored.pins))
    assert "is not what it was when release 2 was published" in said("verify", history.results, 1, status=1)


def test_a_record_without_its_seal_does_not_pass_for_an_old_one(history):
    (history.root / "releases/000002.json").write_text(history.releases()[1].model_dump_json(indent=1))
    assert "its seal was removed" in said("verify", history.results, status=1)


def test_a_write_ahead_log_fails_though_the_database_has_its_bytes(history):
    with duckdb.connect(history.results / "orsa.duckdb") as careless:
        careless.sql("update numbers set value = 9")
        [damage] = verify(history).damaged
    assert ".wal holds changes" in damage


def test_looking_at_the_database_neither_fails_nor_blocks_a_verification(history):
    with duckdb.connect(history.results / "orsa.duckdb") as reader:
        reader.sql("from numbers").fetchall()
        assert not verify(history).damaged
    assert not verify(history).damaged


def test_an_earlier_database_put_back_fails(history, tmp_path):
    earlier = shutil.copytree(history.results, tmp_path / "earlier", symlinks=True)
    publish(history, "2025Q4", 5.0)
    for name in ("releases", "manifests", "tables", "inputs"):
        shutil.copytree(history.root / name, earlier / "store" / name, dirs_exist_ok=True)
    assert "still that of release 2, and the newest is 3" in said("verify", earlier, status=1)


def test_a_copied_database_is_checked_too(store, monkeypatch):
    def no_links(*_):
        raise OSError("not supported")

    monkeypatch.setattr(Path, "symlink_to", no_links)
    publish(store, "2025Q4", 1.0)
    assert verify(store).intact["databases"] == 1
    copy = store.results / "orsa.duckdb"
    copy.write_bytes(flipped(copy.read_bytes(), copy.stat().st_size - 1, 1))
    assert "orsa.duckdb was altered" in verify(store).damaged[0]


def test_an_old_or_unknown_report_is_pointed_out(history):
    publish(history, "2025Q4", 5.0)
    (history.results / "2025Q4" / "minutes.txt").write_text("mine")
    text = said("verify", history.results)
    assert "report.html is that of release 2, and the quarter's newest is 3" in text
    assert "Not checked 2025Q4/minutes.txt" in text


def test_a_publication_in_the_middle_of_a_verification_is_no_damage(history, monkeypatch):
    check = verification.check_database

    def overtaken(*arguments):
        monkeypatch.setattr(verification, "check_database", check)
        publish(history, "2025Q4", 5.0)
        check(*arguments)

    monkeypatch.setattr(verification, "check_database", overtaken)
    findings = verify(history)
    assert (findings.damaged, findings.release) == ([], 3)


def test_what_an_unsealed_store_cannot_show_is_said_and_fails_if_strict(kept):
    text = said("verify", kept["unsealed"], "--strict", status=1)
    assert "Release 1 is from before there were seals" in text
    assert "The bytes of orsa.duckdb" in text
    assert "DAMAGED" not in text


def test_an_unsealed_database_is_checked_by_its_rows(copied):
    root = copied("unsealed")
    with duckdb.connect(root / "results/orsa.duckdb") as careless:
        careless.sql("update solvency set scr = nextafter(scr, 0) where year = 2027")
        careless.sql("create view extra as select 1")
    assert "does not hold what the releases do, in extra, solvency." in said("verify", root, status=1)


def test_an_unsealed_manifest_is_checked_by_its_recipe_and_by_those_that_read_its_tables(copied):
    store = Store(copied("unsealed") / "results")
    first, second = (
        {item.recipe.stage: item for item in store.manifests(release)} for release in store.releases()[:2]
    )
    for stage, old, new, cause in (
        ("project_solvency", '"seed": 7', '"seed": 9', "its recipe does not have the hash in its name"),
        (
            "holdings",
            first["holdings"].tables["holdings"],
            second["holdings"].tables["holdings"],
            "from another holdings",
        ),
    ):
        [path] = (
            path
            for name in store.releases()[0].manifests
            if json.loads((path := store.root / f"manifests/{name}.json").read_text())["recipe"]["stage"]
            == stage
        )
        text = path.read_text()
        path.write_text(text.replace(old, new))
        assert cause in verify(store, "1").damaged[0]
        path.write_text(text)


@pytest.mark.parametrize(
    ("old", "new"), [('"seed": 7', '"seed": 9'), ("2025Q4", "2025Q3"), ('"quick"', '"quack"')]
)
def test_an_unsealed_release_is_checked_against_its_recipes(kept, old, new):
    path = kept["unsealed"] / "results/store/releases/000001.json"
    text = path.read_text()
    try:
        path.write_text(text.replace(old, new))
        assert "000001.json was altered" in said("verify", kept["unsealed"], 1, status=1)
    finally:
        path.write_text(text)
