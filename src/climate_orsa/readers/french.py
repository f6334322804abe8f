"""Factor files from Kenneth French's data library: percentages, by month or day, above a yearly block."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import pandas as pd

from climate_orsa.readers.blocks import block_at, cell_text, header_candidates, header_key
from climate_orsa.readers.cells import Reading, parse_columns
from climate_orsa.readers.sheets import Sheet
from climate_orsa.settings import ReadingSettings

_COLUMNS = {"market_excess": "Mkt-RF", "risk_free": "RF"}
_MISSING = (-99.99, -999.0)


def read_french(sheets: Sequence[Sheet], settings: ReadingSettings) -> Reading | None:
    sheet = sheets[0]
    wanted = set(map(header_key, _COLUMNS.values()))
    headers = (
        place for place, row in enumerate(header_candidates(sheet)) if wanted <= set(map(header_key, row))
    )
    if (top := next(headers, None)) is None:
        return None

    def before_the_yearly_block(row: Sequence[object]) -> bool:
        return not re.match("annual factors|copyright", " ".join(map(cell_text, row)), re.IGNORECASE)

    rows = [*sheet.rows[: top + 1], *takewhile(before_the_yearly_block, sheet.rows[top + 1 :])]
    block = block_at(replace(sheet, rows=rows), top)
    places = block.places(_COLUMNS.values())
    kinds = {0: {"kind": "date", "months": True}} | {place: {"kind": "number"} for place in places.values()}
    parsed = parse_columns(block, kinds, settings)
    percents = pd.DataFrame({name: parsed[places[header]] for name, header in _COLUMNS.items()}).astype(float)
    missing = percents.isin(_MISSING).any(axis=1)
    notices = (f"{sheet.file}: {missing.sum()} periods are marked as missing.",) if missing.any() else ()
    table = (percents / 100).round(12).assign(date=parsed[0])[~missing]
    return Reading(
        table, f"Kenneth French's factors, in percent; {sheet.format}", _COLUMNS, block.notices + notices
    )
