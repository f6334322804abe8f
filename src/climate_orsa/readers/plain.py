"""Tables laid out as the input reference describes them, or with their years across the columns."""

import json
from collections.abc import Mapping, Sequence

import pandas as pd
import pandera.pandas as pa

from climate_orsa.errors import InputError, suggestion
from climate_orsa.readers.blocks import Block, find_block, header_candidates, header_key
from climate_orsa.readers.cells import Facts, Reading, parse_columns
from climate_orsa.readers.sheets import Sheet
from climate_orsa.settings import ReadingSettings
from climate_orsa.tables.columns import facts


def names_of(column: str, schema: pa.DataFrameSchema) -> tuple[str, ...]:
    return column, *facts(schema.columns[column]).get("aliases", ())


def column_places(block: Block, schema: pa.DataFrameSchema) -> dict[str, int]:
    """Where each column is, under its own name or else the first of its aliases that the file has."""
    found = {name: block.places(names_of(name, schema)) for name in schema.columns}
    return {name: next(iter(places.values())) for name, places in found.items() if places}


def _missing(header: list[str], schema: pa.DataFrameSchema) -> list[str]:
    keys = set(map(header_key, header))
    needed = [name for name, column in schema.columns.items() if facts(column)["presence"] != "optional"]
    if (
        "by_year" in facts(schema)
        and "year" not in keys
        and any(key.isdigit() and len(key) == 4 for key in keys)
    ):
        needed = [name for name in needed if name not in ("year", facts(schema)["by_year"])]
    missing = [name for name in needed if keys.isdisjoint(map(header_key, names_of(name, schema)))]
    either = facts(schema).get("one_of", ())
    return missing + ([" or ".join(either)] if either and keys.isdisjoint(map(header_key, either)) else [])


def _no_header(sheets: Sequence[Sheet], schema: pa.DataFrameSchema) -> InputError:
    """Names what is missing from the row that comes closest to being the header."""
    candidates = [
        (sheet, place, row) for sheet in sheets for place, row in enumerate(header_candidates(sheet))
    ]
    if not candidates:
        return sheets[0].error("the file has no rows.")
    sheet, place, row = min(candidates, key=lambda candidate: len(_missing(candidate[2], schema)))
    missing = _missing(row, schema)
    others = [text for text in row if header_key(text) not in map(header_key, schema.columns)]
    close = suggestion(missing[0], others).replace(" Did you mean", " Should it be the one called")
    return sheet.error(
        f"{schema.name} needs this column.{close}", sheet.first_row + place, ", ".join(missing)
    )


def stack_years(keys: pd.DataFrame, by_year: pd.DataFrame, value: str) -> tuple[pd.DataFrame, list[str]]:
    """One row for each filled cell of the year columns, and the header above each of those cells."""
    cells = by_year.stack().dropna()
    rows, years = cells.index.get_level_values(0), list(cells.index.get_level_values(1))
    return keys.loc[rows].assign(year=list(map(int, years)), **{value: cells.to_numpy()}), years


def describe(block: Block) -> str:
    skipped = f"; title and footer rows skipped: {block.skipped}" if block.skipped else ""
    return block.sheet.format + skipped


def _others_as_json(block: Block, known: Mapping[int, Facts], settings: ReadingSettings) -> pd.Series:
    """For each row, the cells outside the known columns: numbers where a whole column is, and else text."""
    others = {}
    for name, place in block.places(
        text for place, text in enumerate(block.header) if text and place not in known
    ).items():
        try:
            others[name] = parse_columns(block, {**known, place: {"kind": "number"}}, settings)[place]
        except InputError:
            others[name] = parse_columns(block, {place: {"kind": "text"}}, settings)[place]
    rows = pd.DataFrame(others, block.cells.index).to_dict("records") or [{}] * len(block.cells)
    return pd.Series([json.dumps(row, sort_keys=True) if row else None for row in rows], block.cells.index)


def read_plain(sheets: Sequence[Sheet], schema: pa.DataFrameSchema, settings: ReadingSettings) -> Reading:
    block = find_block(sheets, lambda header: not _missing(header, schema), str(schema.name))
    if block is None:
        raise _no_header(sheets, schema)
    places = column_places(block, schema)
    value = facts(schema).get("by_year", "")
    years = block.year_places() if value and "year" not in places else {}
    kinds = {place: facts(schema.columns[name]) for name, place in places.items()}
    parsed = parse_columns(block, kinds | {place: {"kind": "number"} for place in years.values()}, settings)

    headers = {name: block.header[place] for name, place in places.items()}

    def named(columns: dict[str, int]) -> pd.DataFrame:
        return parsed[list(columns.values())].set_axis(list(columns), axis=1)

    unused = ", ".join(text for place, text in enumerate(block.header) if text and place not in parsed)
    fate = "are not used"
    if (kept := facts(schema).get("keeps_others")) and kept not in places:
        places[kept], fate = len(block.header), "are not ours, and can serve only as carbon.score"
        parsed[places[kept]] = _others_as_json(block, kinds, settings)
    notices = (f"{block.sheet.file}: these columns {fate}: {unused}.",) if unused else ()
    if not years:
        return Reading(named(places), f"plain table; {describe(block)}", headers, notices)
    if (blank := named(years).isna().all(axis=1)).any():
        raise block.sheet.error("the row has no value in any year.", blank.idxmax(), next(iter(years)))
    rows, above = stack_years(named(places), named(years), value)
    return Reading(rows, f"years across the columns; {describe(block)}", headers | {value: above}, notices)
