"""The kept projects' changes are listed in tests/data/stores/README.md."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from climate_orsa.audit.comparison import compare
from commands import orsa, published
from stores import manifest_of, release_of


def differences(root, *names):
    return json.loads(orsa("diff", root, *names, "--json").stdout)


def test_two_releases_differ_in_the_file_and_the_setting_that_were_changed(kept):
    found = differences(kept["unsealed"], 1, 2)
    [holdings] = (change["rows"] for change in found["inputs"])
    move = holdings["largest_move"]
    assert (holdings["table"], holdings["rows_changed"], move["key"]["asset_id"]) == ("holdings", 1, "SHARE")
    assert (move["column"], move["before"], move["after"]) == ("market_value", 12e6, 11e6)
    assert found["settings"] == [{"name": "valuation.seed", "before": 7, "after": 8}]
    assert found["code"] == found["libraries"] == []
    assert found["opening"][0] == {
        "name": "assets",
        "before": pytest.approx(120e6),
        "after": pytest.approx(119e6),
    }
    assert "yield_curves" in found["unchanged"]


def test_two_quarters_are_compared_by_their_newest_releases(kept):
    root = kept["sealed"]
    found = differences(root, "2025Q4", "2026Q1")
    [holdings] = (change["rows"] for change in found["inputs"])
    assert [holdings[f"rows_{what}"] for what in ("changed", "added", "removed")] == [1, 0, 1]
    ratios = published(root, "solvency").pivot(
        index=["scenario", "year"], columns="quarter", values="solvency_ratio"
    )
    moved = pd.DataFrame(found["ratios"])[["solvency_ratio_before", "solvency_ratio_after"]]
    np.testing.assert_array_equal(moved, ratios)
    text = orsa("diff", root, "2025Q4", "2026Q1").stdout
    assert f"{100 * ratios.diff(axis=1).iloc[-1, 1]:+.1f} points" in text
    assert "at the end of Q4 in A and of Q1 in B" in text


def test_a_tables_cells_are_listed(kept):
    cells = pd.read_csv(io.StringIO(orsa("diff", kept["sealed"], 2, 3, "--table=holdings").stdout), dtype=str)
    values = cells[cells["cell"] == "market_value"].fillna("")[
        ["asset_id", "state", "before", "after", "change"]
    ]
    assert values.to_numpy().tolist() == [
        ["BANK", "changed", "5000000.0", "13000000.0", "8000000.0"],
        ["OFFICE", "removed", "8000000.0", "", ""],
    ]


def test_a_release_does_not_differ_from_itself(kept):
    text = orsa("diff", kept["sealed"], 2, "2025Q4").stdout
    assert text.count(": the same.") == 6
    assert orsa("diff", kept["sealed"], 2, 2, "--table=solvency").stdout.count("\n") == 1


def test_a_file_that_only_moved_to_the_next_quarters_folder_has_not_changed(store):
    for quarter in ("2025Q4", "2026Q1"):
        name = f"inputs/{quarter}/implied_vols.csv"
        rows = pd.DataFrame(
            {"maturity": [1], "implied_volatility": 0.2, "source_file": name, "source_row": 2}
        )
        files = {name: store.put_input(b"the same")}
        release_of(
            store, quarter, manifest_of(store, quarter, "implied_vols", {"implied_vols": rows}, files=files)
        )
    assert differences(store.results, 1, 2)["unchanged"] == ["implied_vols"]


def test_releases_are_listed_with_their_ratio_at_the_valuation_date(kept):
    root = kept["sealed"]
    listed = pd.read_csv(io.StringIO(orsa("releases", root).stdout))
    assert listed[["release", "quarter", "superseded_by"]].fillna(0).to_numpy().tolist() == [
        [1, "2025Q4", 2],
        [2, "2025Q4", 0],
        [3, "2026Q1", 0],
    ]
    opening = published(root, "solvency").sort_values("year").groupby("quarter")["solvency_ratio"].first()
    assert list(listed["solvency_ratio"][1:]) == list(opening)
    assert listed["seal"][2] == json.loads((root / "results/store/releases/000003.json").read_text())["seal"]


ROWS = st.dictionaries(
    st.tuples(st.sampled_from(["central", "it's", None]), st.integers(2025, 2027)),
    st.sampled_from([None, 0.0, 0.02, np.nextafter(0.02, 1), -1e300]),
)


@given(ROWS, ROWS)
def test_a_comparison_agrees_with_one_of_dictionaries(before, after):
    def frame(rows):
        table = pd.DataFrame(
            [(*key, value) for key, value in rows.items()], columns=["scenario", "year", "inflation"]
        )
        return table.astype({"scenario": "str", "year": "Int64", "inflation": float})

    def keys(rows):
        return sorted((str(row.scenario).replace("nan", "None"), row.year) for row in rows.itertuples())

    found = compare("inflation_curves", frame(before), frame(after))
    changed = {key for key in before.keys() & after.keys() if before[key] != after[key]}
    for rows, expected in (
        (found.cells, changed),
        (found.added, after.keys() - before),
        (found.removed, before.keys() - after),
    ):
        assert keys(rows) == sorted((str(name), year) for name, year in expected)


def test_tables_of_different_shapes_are_compared_in_the_columns_that_they_share():
    before = pd.DataFrame({"name": ["a", "a", "b"], "value": [1.0, 2.0, 3.0], "retired": 0.0})
    after = pd.DataFrame({"new": "x", "value": [3.0, 1.0, 2.5], "name": ["b", "a", "a"]})
    found = compare("no_longer_known", before, after)
    assert (found.added_columns, found.removed_columns) == (["new"], ["retired"])
    assert found.cells[["name", "before", "after"]].to_numpy().tolist() == [["a", 2.0, 2.5]]


@pytest.mark.parametrize(("value", "same"), [(0.5, True), (2.0, False), (np.nan, False)])
def test_the_tolerance_is_a_share_of_the_columns_largest_value(value, same):
    before, after = (pd.DataFrame({"amount": [1e9, small]}) for small in (0.0, value))
    assert compare("amounts", before, after, 1e-9).same_values == same
