"""Past a limit, a file is refused before it is unpacked."""

import io
import tracemalloc
import zipfile

import pandas as pd
import pytest

from climate_orsa.errors import InputError
from climate_orsa.models.lookthrough.reach import Reach
from climate_orsa.readers.folders import InputFolders
from climate_orsa.readers.settings import load_settings
from file_forms import column, refusal, xlsx

ROWS = [["maturity", "implied_volatility"], [1, 0.2]]


def parquet(rows):
    return pd.DataFrame({"maturity": pd.Series(1, range(rows), "int8")}).to_parquet()


def without_addresses():
    """A workbook with a long first row and a cell on the last, none of which says where it is."""
    cell, buffer = "<c><v>1</v></c>", io.BytesIO()
    sheet = (
        f'<worksheet><sheetData><row>{cell * 100}</row><row r="1048576">{cell}</row></sheetData></worksheet>'
    )
    with zipfile.ZipFile(io.BytesIO(xlsx(ROWS))) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(name, sheet if name.endswith("sheet1.xml") else old.read(name))
    return buffer.getvalue()


def claiming(size):
    """A workbook whose directory gives this size for its sheet."""
    buffer = io.BytesIO(xlsx(ROWS))
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.getinfo("xl/worksheets/sheet1.xml").file_size = size
        archive.writestr("note.txt", "")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", lambda: b"maturity,implied_volatility\n" + b"1,0.2\r" * 2_000_001, "2,000,000 rows"),
        ("a.csv", lambda: b"a," * 20_001 + b"b", "20,000 columns"),
        ("a.csv", lambda: (b"a;" * 9_999 + b"a\n") * 4_001, "40,000,000 cells"),
        ("a.json", lambda: b"[" * 1_000_000, "20 levels"),
        ("a.json", lambda: b"[" + b"{}," * 2_000_001 + b"{}]", "2,000,000 rows"),
        (
            "a.json",
            lambda: ("[" + ",".join(f'{{"k{n}":1}}' for n in range(7000)) + "]").encode(),
            "40,000,000 cells",
        ),
        ("a.xml", lambda: b"<a>" * 21, "20 levels"),
        ("a.parquet", lambda: parquet(2_000_001), "2,000,000 rows"),
        ("a.xlsx", lambda: xlsx(ROWS, XFD1048576=1), "40,000,000 cells"),
        ("a.xlsx", without_addresses, "40,000,000 cells"),
        ("a.csv", lambda: b"a" * 10_000_001, "10,000,000 characters"),
        ("a.xlsx", lambda: claiming(600_000_001), "600,000,000 bytes"),
        ("a.xlsx", lambda: claiming(10), "not a readable .xlsx file"),
    ],
)
def test_a_file_past_a_limit_is_refused_in_little_memory(name, content, message):
    data = content()
    tracemalloc.start()
    error, (_, peak) = refusal("implied_vols", data, name), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert message in error
    assert peak < 100e6


def test_brackets_inside_text_are_not_nesting():
    text = '[{"maturity": 1, "implied_volatility": 0.2, "note": "\\\\", "more": "\\"' + "[" * 50 + '"}]'
    assert column("implied_vols", "maturity", text, "a.json") == [1]


def test_a_file_that_is_too_large_is_not_opened(tmp_path):
    (tmp_path / "inputs/common").mkdir(parents=True)
    with (tmp_path / "inputs/common/holdings.csv").open("wb") as file:
        file.truncate(300_000_001)
    with pytest.raises(InputError, match=r"holdings\.csv: this is over the limit of 300,000,000 bytes"):
        InputFolders(tmp_path).read("holdings", "2025Q4")


@pytest.mark.parametrize("section", ["valuation", "sectors"])
def test_paths_and_horizon_are_limited_together(tmp_path, section):
    def settings(horizon):
        return load_settings(tmp_path, [], [f"{section}.paths=100000", f"{section}.horizon={horizon}"])

    assert getattr(settings(50), section).horizon == 50
    with pytest.raises(InputError, match=f"--set, {section}.paths: 100,000 paths over 51 years"):
        settings(51)


@pytest.mark.parametrize(("depth", "lines", "message"), [(25, 1, "20 deep"), (15, 4, "5,000,000 positions")])
def test_funds_inside_funds_cannot_multiply_without_end(depth, lines, message):
    links = [(f"F{level}", "fund", f"F{level + 1}", None, None) for level in range(depth)] * lines
    positions = pd.DataFrame(
        links, columns=["fund_id", "asset_class", "instrument_id", "nace", "gics_sector"]
    )
    holdings = pd.DataFrame({"asset_id": ["F0"], "asset_class": "fund"})
    (problem,) = Reach(holdings, positions, pd.DataFrame(columns=["fund_id", "dimension"])).problems
    assert message in problem.cause
