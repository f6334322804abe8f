"""NiGEM results from the NGFS Scenario Explorer, in the IAMC layout."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from climate_orsa.errors import Problem, refuse
from climate_orsa.readers.blocks import cell_text, header_key
from climate_orsa.readers.cells import Reading
from climate_orsa.readers.iamc import KEYS, find_iamc, iamc_series, unused_columns
from climate_orsa.readers.plain import describe, stack_years
from climate_orsa.readers.sheets import Sheet
from climate_orsa.settings import NgfsVariant, ReadingSettings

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
    if (block := find_iamc(sheets)) is None:
        return None
    places = block.places(KEYS)
    series = (
        block.cells[places["variable"]].map(lambda cell: _SERIES.get(header_key(cell_text(cell)))).dropna()
    )
    if series.empty:
        raise block.sheet.error(
            "this IAMC file has none of NiGEM's differences in equity prices, inflation and interest rates, "
            "such as 'Equity prices(transition)'. Other models' results go in energy_pathways.",
            block.header_row,
            block.header[places["variable"]],
        )
    keys, percents = iamc_series(replace(block, cells=block.cells.loc[series.index]), settings)
    refuse(
        Problem(
            f"expected '{unit}', not '{keys.at[row, 'unit']}'. Use the download as published.",
            block.sheet.file,
            row,
            block.header[places["unit"]],
        )
        for row, (_, _, unit) in series.items()
        if not str(keys.at[row, "unit"]).casefold().startswith(unit.casefold())
    )
    keys = keys.assign(variable=series.str[0], variant=series.str[1])
    rows, above = stack_years(keys, (percents / 100).round(12), "deviation")
    used = f"{len(series)} of its {len(block.cells)} series are the differences that the model uses"
    return Reading(
        rows,
        f"NGFS NiGEM results; {used}; {describe(block)}",
        {"deviation": above},
        block.notices + unused_columns(block),
    )
