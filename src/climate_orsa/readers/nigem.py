"""NiGEM results from the NGFS Scenario Explorer, in the IAMC layout."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from climate_orsa.errors import Problem, refuse
from climate_orsa.readers.blocks import cell_text, find_block, header_key
from climate_orsa.readers.cells import Reading, parse_columns
from climate_orsa.readers.plain import describe, stack_years
from climate_orsa.readers.sheets import Sheet
from climate_orsa.settings import NgfsVariant, ReadingSettings

_KEYS = ("model", "scenario", "region", "variable", "unit")
_VARIABLES = {
    "Equity prices": ("equity", "% difference"),
    "Inflation rate ; %": ("inflation", "Abs. difference"),
    "Central bank Intervention rate (policy interest rate) ; %": ("policy_rate", "Abs. difference"),
    "Long term interest rate ; %": ("long_rate", "Abs. difference"),
}
_SERIES = {
    header_key(name + variant): (variable, variant, unit)
    for name, (variable, unit) in _VARIABLES.items()
    for variant in get_args(NgfsVariant)
}
"""Only differences carry a variant. The baseline's levels have none, and are not needed."""


def read_nigem(sheets: Sequence[Sheet], settings: ReadingSettings) -> Reading | None:
    block = find_block(sheets, lambda header: set(_KEYS) <= set(map(header_key, header)), "data")
    if block is None:
        return None
    places, years = block.places(_KEYS), block.year_places()
    series = (
        block.cells[places["variable"]].map(lambda cell: _SERIES.get(header_key(cell_text(cell)))).dropna()
    )
    if series.empty or not years:
        raise block.sheet.error(
            "this IAMC file has none of NiGEM's differences in equity prices, inflation and interest rates, "
            "such as 'Equity prices(transition)', under year columns.",
            block.header_row,
            block.header[places["variable"]],
        )
    kinds = {place: {"kind": "text"} for place in places.values()} | {
        place: {"kind": "number"} for place in years.values()
    }
    parsed = parse_columns(replace(block, cells=block.cells.loc[series.index]), kinds, settings)
    keys = parsed[list(places.values())].set_axis(list(places), axis=1)
    refuse(
        Problem(
            f"expected '{unit}', not '{keys.at[row, 'unit']}'.",
            block.sheet.file,
            row,
            block.header[places["unit"]],
        )
        for row, (_, _, unit) in series.items()
        if not str(keys.at[row, "unit"]).casefold().startswith(unit.casefold())
    )
    keys = keys.assign(
        scenario=keys["scenario"].str.replace(re.compile(r"(?<=\d)[?\ufffd]C"), "°C", regex=True),
        region=keys["region"].str.rpartition("|")[2],
        variable=series.str[0],
        variant=series.str[1],
    )
    percents = parsed[list(years.values())].set_axis(list(years), axis=1).astype(float)
    rows, above = stack_years(keys, (percents / 100).round(12), "deviation")
    used = f"{len(series)} of its {len(block.cells)} series are the differences that the model uses"
    return Reading(rows, f"NGFS NiGEM results; {used}; {describe(block)}", {"deviation": above})
