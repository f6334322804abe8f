"""Finding a table in a sheet: its header among the title rows, its body above the footer."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from climate_orsa.errors import Problem, refuse
from climate_orsa.readers.sheets import Sheet

HEADER_SEARCH_ROWS = 50


def cell_text(cell: Any) -> str:
    """A cell as trimmed text. A spreadsheet's 12.0 is the 12 that was typed."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip().strip("\ufeff\u200b")


def header_key(text: str) -> str:
    """What is compared when a header or a choice is matched: letters and digits, in any case."""
    return re.sub(r"[\W_]", "", text.casefold())


@dataclass(frozen=True)
class Block:
    sheet: Sheet
    header: list[str]
    header_row: int
    cells: pd.DataFrame
    """One column for each entry of `header`, indexed by the rows as the user sees them."""
    skipped: int
    """How many title and footer rows there are."""

    def places(self, wanted: Iterable[str], key: Callable[[str], str] = header_key) -> dict[str, int]:
        """Where each of the wanted columns is, for those that are there."""
        keys, places = [key(text) for text in self.header], {}
        for name in wanted:
            if keys.count(key(name)) > 1:
                raise self.sheet.error("this column appears twice.", self.header_row, name)
            if key(name) in keys:
                places[name] = keys.index(key(name))
        return places

    def year_places(self) -> dict[str, int]:
        """The year columns. Any other numeric header is refused: skipping it would lose a year unseen."""
        numeric = [text for text in self.header if re.fullmatch(r"\d[\d.,\s'Ee+]*", text)]
        if odd := [text for text in numeric if not re.fullmatch(r"(19|20|21)\d\d", text)]:
            raise self.sheet.error("this is not a year. Write it like 2030.", self.header_row, odd[0])
        return self.places(numeric)


def header_candidates(sheet: Sheet) -> list[list[str]]:
    return [[cell_text(cell) for cell in row] for row in sheet.rows[:HEADER_SEARCH_ROWS]]


def _filled(row: Sequence[Any]) -> list[str]:
    return [text for cell in row if (text := cell_text(cell))]


def _is_footer(row: Sequence[Any]) -> bool:
    """A sentence alone on its row. One word or number could be what is left of a row of data."""
    filled = _filled(row)
    return len(filled) == 1 and len(filled[0].split()) > 2 and any(mark.isalpha() for mark in filled[0])


def block_at(sheet: Sheet, position: int) -> Block:
    """The table whose header is `sheet.rows[position]`."""
    header = [cell_text(cell) for cell in sheet.rows[position]]
    while not header[-1]:
        header.pop()
    numbered = enumerate(sheet.rows[position + 1 :], sheet.first_row + position + 1)
    body = [(number, row) for number, row in numbered if any(map(cell_text, row))]
    skipped = sum(bool(_filled(row)) for row in sheet.rows[:position])
    while body and _is_footer(body[-1][1]):
        body.pop()
        skipped += 1
    if not body:
        raise sheet.error("the table has no rows. Fill it, or remove the file.", sheet.first_row + position)
    width = len(header)
    for number, row in enumerate(sheet.rows[:position], sheet.first_row):
        filled = _filled(row)
        if len(filled) >= max(2, len(_filled(header)) / 2) and any(
            re.fullmatch(r"-?[\d.,]+", text) for text in filled
        ):
            raise sheet.error(
                "this row looks like data, but the header comes after it. Move or remove it.", number
            )
    if sheet.delimiter:
        refuse(
            Problem(
                f"the row has {len(row)} cells and the header {width}. "
                f"Complete it, or put quotation marks around any value that contains {sheet.delimiter!r}.",
                sheet.file,
                number,
            )
            for number, row in body
            if len(row) < width or _filled(row[width:])
        )
    cells = pd.DataFrame([row[:width] for _, row in body], [number for number, _ in body], dtype=object)
    return Block(sheet, header, sheet.first_row + position, cells, skipped)


def find_block(sheets: Sequence[Sheet], is_header: Callable[[list[str]], bool], name: str) -> Block | None:
    """The one table with such a header. Among several sheets that have one, the sheet called `name`."""
    found = []
    for sheet in sheets:
        position = next((place for place, row in enumerate(header_candidates(sheet)) if is_header(row)), None)
        if position is not None:
            found.append((sheet, position))
    found = [item for item in found if header_key(item[0].name) == header_key(name)] or found
    if len(found) > 1:
        names = ", ".join(f"'{sheet.name}'" for sheet, _ in found)
        raise sheets[0].error(f"the sheets {names} all hold this table. Name the right one '{name}'.")
    return block_at(*found[0]) if found else None
