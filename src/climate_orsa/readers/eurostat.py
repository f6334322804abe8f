"""Eurostat's gross value added by activity (nama_10_a64), in SDMX-CSV with codes, labels or both."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from climate_orsa.classifications.countries import country_code
from climate_orsa.errors import Problem, refuse, some, suggestion
from climate_orsa.readers.blocks import Block, cell_text, find_block, header_key
from climate_orsa.readers.cells import Facts, Reading, parse_columns
from climate_orsa.readers.plain import describe
from climate_orsa.readers.sheets import Sheet
from climate_orsa.settings import ReadingSettings

_HEADERS = ("unit", "nace_r2", "na_item", "geo", "TIME_PERIOD", "OBS_VALUE")
_TOTAL = ("TOTAL", "Total - all NACE activities")
_SERIES = {
    "na_item": ("B1G", "Value added, gross"),
    "unit": ("CP_MEUR", "Current prices, million euro"),
}
"""Volumes are chain-linked, and do not add up to their total."""


def _is(cells: pd.Series, *names: str) -> pd.Series:
    """Whether each cell has one of these as its code or its label. With both, it reads 'B:Mining'."""
    keys = set(map(header_key, names))
    texts = cells.map(cell_text)
    return texts.isin(
        [text for text in texts.unique() if keys & set(map(header_key, (text, *text.split(":", 1))))]
    )


def _country(cell: object) -> str | None:
    """None for the Union, the euro area and other aggregates."""
    try:
        return country_code(cell_text(cell).partition(":")[0])
    except ValueError:
        return None


def _value_added(block: Block, settings: ReadingSettings) -> pd.DataFrame:
    """The activity, country, year and value on each row of the one series that is used."""
    places, cells = block.places(_HEADERS), block.cells
    for header, names in _SERIES.items():
        if (cells := cells[_is(cells[places[header]], *names)]).empty:
            cause = f"no row is of '{names[1]}' ({names[0]}). Download that series."
            raise block.sheet.error(cause, block.header_row, header)
    kinds: dict[int, Facts] = {
        places["TIME_PERIOD"]: {"kind": "integer"},
        places["OBS_VALUE"]: {"kind": "number", "blanks": [":"]},
    }
    rows = parse_columns(replace(block, cells=cells), kinds, settings).set_axis(["year", "value"], axis=1)
    geo = cells[places["geo"]]
    countries = geo.map({cell: _country(cell) for cell in geo.unique()})
    return rows.astype(float).assign(activity=cells[places["nace_r2"]], country=countries).dropna()


def read_value_added(sheets: Sequence[Sheet], settings: ReadingSettings) -> Reading | None:
    wanted = set(map(header_key, _HEADERS))
    if (block := find_block(sheets, lambda row: wanted <= set(map(header_key, row)), "gva_shares")) is None:
        return None
    rows, file, top = _value_added(block, settings), block.sheet.file, block.header_row
    is_total = _is(rows["activity"], *_TOTAL)
    activities = list(rows.loc[~is_total, "activity"].unique())
    if not settings.gva_variables or not settings.gva_regions:
        raise block.sheet.error(
            "Eurostat's file does not say which energy variable an activity follows, nor which region a "
            f"country is in. Set reading.gva_variables and reading.gva_regions. It has: {some(activities)}.",
            top,
            "nace_r2",
        )
    members = {name: _is(rows["activity"], name) for name in settings.gva_variables}
    refuse(
        Problem(
            f"reading.gva_variables names '{name}', which the file lacks.{suggestion(name, activities)}",
            file,
            top,
            "nace_r2",
        )
        for name, found in members.items()
        if not found.any()
    )
    cause = "this activity, country and year appear twice. Remove one."
    refuse(
        Problem(cause, file, row, "geo")
        for row in rows.index[rows.duplicated(["activity", "country", "year"])]
    )
    rows = rows.join(
        rows[is_total].set_index(["country", "year"])["value"].rename("total"), ["country", "year"]
    )
    used = pd.concat(
        rows[found].assign(variable=settings.gva_variables[name]) for name, found in members.items()
    )
    used = used[used["total"] > 0]
    used = used[used.groupby(["country", "year"])["value"].transform("size") == len(members)]
    used = used[used["year"] == used.groupby("country")["year"].transform("max")]
    cause = "for which no year has the total and every activity. Remove it there, or download them."
    refuse(
        Problem(f"reading.gva_regions names '{name}', {cause}", file, top, "geo")
        for name in settings.gva_regions
        if _country(name) not in set(used["country"])
    )
    regions = {_country(name): region for name, region in settings.gva_regions.items()}
    used = used[used["country"].isin(list(regions))]
    share = (used["value"] / used["total"]).groupby([used["country"], used["variable"]]).transform("sum")
    shares = used.assign(share=share, region=used["country"].map(regions)).drop_duplicates(
        ["country", "variable"]
    )
    years = some(f"{row.country} {row.year:g}" for row in shares.itertuples())
    notices = [*block.notices, f"{file}: the shares are of each country's latest complete year: {years}."]
    if others := sorted(set(rows["country"]) - set(regions)):
        notices.append(
            f"{file}: these countries are not in reading.gva_regions and are left out: {some(others)}."
        )
    return Reading(
        shares, f"Eurostat's value added; {describe(block)}", {"share": "OBS_VALUE"}, tuple(notices)
    )
