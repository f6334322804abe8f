"""What Dagster shows of each table, as a run from the command line left it in the event log."""

import base64
import re
from xml.etree import ElementTree

import duckdb
import numpy as np
import pyarrow as pa
import pytest

from climate_orsa.assets.metadata import table_metadata
from climate_orsa.tables import OPTIONAL, TABLES
from commands import metadata, published

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def shown(first_run):
    return metadata(first_run[0])


def cells(markdown):
    header, _, *rows = (
        [cell.strip(" `") for cell in line[1:-1].split(" | ")] for line in markdown.splitlines()
    )
    return [dict(zip(header, row, strict=True)) for row in rows]


def image(markdown):
    return ElementTree.fromstring(base64.b64decode(re.search(r"base64,(.*)\)", markdown)[1]))


def test_every_table_shows_its_size_its_first_rows_and_its_key_figures(shown, first_run):
    with duckdb.connect(first_run[0] / "results/orsa.duckdb", read_only=True) as database:
        counts = {table: len(database.table(table)) for table in TABLES.keys() - OPTIONAL}
    assert {table: entries["dagster/row_count"] for table, entries in shown.items()} == counts
    for table in filter(counts.get, counts):
        rows = cells(shown[table]["preview"])
        assert (len(rows), list(rows[0])) == (min(counts[table], 5), list(TABLES[table].columns))
        assert cells(shown[table]["key figures"])


def test_the_figures_are_those_of_the_published_table(shown, first_run):
    solvency, entries = published(first_run[0], "solvency"), shown["solvency"]
    (scr,) = (row for row in cells(entries["key figures"]) if row["column"] == "scr")
    for label, expected in zip(
        ("lowest", "mean", "highest"), solvency["scr"].agg(["min", "mean", "max"]), strict=True
    ):
        assert float(scr[label].replace(",", "")) == pytest.approx(expected, abs=1)
    assert entries["opening ratio, %"] == pytest.approx(100 * solvency["solvency_ratio"][0], abs=0.05)
    assert entries["lowest ratio, %"] == pytest.approx(100 * solvency["solvency_ratio"].min(), abs=0.05)
    assert entries["basis"] == "ILLUSTRATIVE, QUICK RUN, 300 paths"
    assert shown["holdings"]["market value"] == pytest.approx(9.2e9, rel=0.001)
    assert shown["article_45a"]["tests failed"] == 1  # Two years are no long term.


def test_a_line_read_against_its_axis_gives_the_published_ratios(shown, first_run):
    chart = image(shown["solvency"]["plot"])
    labels = [text for text in chart.iter(f"{SVG}text") if text.text.endswith("%")]
    heights = [
        float(re.search(r" ([\d.]+)H", line.get("d"))[1])
        for line in chart.findall(f"{SVG}path[@stroke='#ddd']")
    ]
    central = [float(point.split(",")[1]) for point in chart.find(f"{SVG}polyline").get("points").split()]
    read = np.interp(central, heights[::-1], [float(label.text[:-1]) for label in labels[::-1]])
    ratios = published(first_run[0], "solvency").query("scenario == 'central'")["solvency_ratio"]
    assert read == pytest.approx(100 * ratios, abs=0.1)


def test_a_name_from_a_users_file_is_never_taken_for_markup():
    name = "<b>R&D</b> | `x`\n![](y)"
    rows = pa.table({"scenario": [name] * 2, "year": [2025, 2026], "inflation": [0.02, 0.02]})
    entries = table_metadata("inflation_curves", rows)
    assert entries["preview"].value.splitlines()[2] == r"| `<b>R&D</b> \| 'x' ![](y)` | 2025 | 0.02 |"
    assert name in [text.text for text in image(entries["plot"].value).iter(f"{SVG}text")]
