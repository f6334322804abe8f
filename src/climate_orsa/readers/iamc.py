"""The IAMC layout of integrated assessment models: one series on each row, with years across the columns."""

import re
from collections.abc import Sequence

import pandas as pd

from climate_orsa.readers.blocks import Block, find_block, header_key
from climate_orsa.readers.cells import Reading, parse_columns
from climate_orsa.readers.plain import describe, stack_years
from climate_orsa.readers.sheets import Sheet
from climate_orsa.settings import ReadingSettings

KEYS = ("model", "scenario", "region", "variable", "unit")


def find_iamc(sheets: Sequence[Sheet]) -> Block | None:
    """None for a long table, which has a `year` column and is read as a plain one."""
    block = find_block(sheets, lambda header: set(KEYS) <= set(map(header_key, header)), "data")
    return None if block is None or block.places(["year"]) else block


def iamc_series(block: Block, settings: ReadingSettings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The series' keys, and their values by year.

    Regions lose the model's name in front of them, and the degree sign that some downloads spoil is restored.
    """
    places, years = block.places(KEYS), block.year_places()
    if not years:
        raise block.sheet.error("this IAMC file has no year columns.", block.header_row)
    kinds = {place: {"kind": "text"} for place in places.values()} | {
        place: {"kind": "number"} for place in years.values()
    }
    parsed = parse_columns(block, kinds, settings)
    keys = parsed[list(places.values())].set_axis(list(places), axis=1).astype("str")
    keys["scenario"] = keys["scenario"].str.replace(re.compile(r"(?<=\d)[?\ufffd]C"), "°C", regex=True)
    keys["region"] = keys["region"].str.split("|").str[-1]
    return keys, parsed[list(years.values())].set_axis(list(years), axis=1).astype(float)


def unused_columns(block: Block) -> tuple[str, ...]:
    """A notice of the columns that are neither keys nor years."""
    return block.unused({*block.places(KEYS).values(), *block.year_places().values()})


def read_iamc(sheets: Sequence[Sheet], settings: ReadingSettings) -> Reading | None:
    if (block := find_iamc(sheets)) is None:
        return None
    rows, above = stack_years(*iamc_series(block, settings), "value")
    return Reading(
        rows, f"IAMC layout; {describe(block)}", {"value": above}, block.notices + unused_columns(block)
    )
