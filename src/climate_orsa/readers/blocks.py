"""Finding a table in a sheet: its header among the title rows, its body above the footer."""

import math
import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pandas as pd

from climate_orsa.errors import Problem, refuse, row_ranges, some
from climate_orsa.readers import limits
from climate_orsa.readers.sheets import Sheet

HEADER_SEARCH_ROWS = 50
_REMARK = re.compile(r"[©*#]|\(c\)|copyright\b|page \d|seite \d|[^\W\d][^:]{2,30}:(?:\s|$)", re.IGNORECASE)
"""How a title or a footnote starts, as in 'Source: ECB'."""
ERROR_CELL = re.compile(
    r"#(?:N/?A(?: .*)?|NV|NOT CALCULATED|GETTING_DATA|[^\W\d]+(?:/0)?[!?])|Err:\d{3}", re.IGNORECASE
)
"""What a spreadsheet shows, in any language, where a formula has failed."""


def cell_text(cell: Any) -> str:
    """A cell as trimmed text. A spreadsheet's 12.0 is the 12 that was typed."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    is_blank = cell is None or (isinstance(cell, float) and math.isnan(cell))
    return "" if is_blank else str(cell).strip().strip("\ufeff\u200b").strip()


@lru_cache(maxsize=limits.COLUMNS.most)
def header_key(text: str) -> str:
    """What is compared when a header or a choice is matched: letters and digits, in any case."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFC", text).casefold())


@dataclass(frozen=True)
class Block:
    sheet: Sheet
    header: list[str]
    header_row: int
    cells: pd.DataFrame
    """One column for each entry of `header`, indexed by the rows as the user sees them."""
    skipped: int
    """How many title and footer rows there are."""
    problems: tuple[Problem, ...] = ()
    """Of the rows that do not fit the header, and are not in `cells`."""
    notices: tuple[str, ...] = ()

    @property
    def titles(self) -> list[tuple[int, str]]:
        """Each row above the header, as one text."""
        above = enumerate(self.sheet.rows[: self.header_row - self.sheet.first_row], self.sheet.first_row)
        return [(number, " ".join(filled(row))) for number, row in above]

    def unused(self, used: Container[int], fate: str = "are not used") -> tuple[str, ...]:
        """A notice of the other columns, but for empty ones and a leading one of row numbers."""
        others = [
            text or "(no header)"
            for place, text in enumerate(self.header)
            if place not in used and (text or (place and any(map(cell_text, self.cells[place]))))
        ]
        return (f"{self.sheet.file}: these columns {fate}: {', '.join(others)}.",) if others else ()

    def places(self, wanted: Iterable[str], key: Callable[[str], str] = header_key) -> dict[str, int]:
        """Where each of the wanted columns is, for those that are there."""
        found: dict[str, list[int]] = {}
        for place, text in enumerate(self.header):
            found.setdefault(key(text), []).append(place)
        places = {name: found[key(name)] for name in wanted if key(name) in found}
        cause = "this column appears twice. Remove or rename one."
        refuse(Problem(cause, self.sheet.file, self.header_row, name) for name in places if places[name][1:])
        return {name: place for name, (place,) in places.items()}

    def year_places(self) -> dict[str, int]:
        """The year columns. Any other numeric header is refused: skipping it would lose a year unseen."""
        numeric = [text for text in self.header if re.fullmatch(r"\d[\d.,\s'Ee+]*", text)]
        if odd := [text for text in numeric if not re.fullmatch(r"(19|20|21)\d\d", text)]:
            raise self.sheet.error("this is not a year. Write it like 2030.", self.header_row, odd[0])
        return self.places(numeric)


def header_candidates(sheet: Sheet) -> list[list[str]]:
    return [[cell_text(cell) for cell in row] for row in sheet.rows[:HEADER_SEARCH_ROWS]]


def filled(row: Sequence[Any]) -> list[str]:
    return [text for cell in row if (text := cell_text(cell))]


def _has_number(texts: Iterable[str]) -> bool:
    return any(re.fullmatch(r"-?[\d.,]+ ?%?", text) for text in texts)


def _is_prose(text: str) -> bool:
    return len(text.split()) > 2 or bool(_REMARK.match(text))


def _is_footer(row: Sequence[Any], width: int, is_apart: bool) -> bool:
    """Words that fill no row. Next to the data, one word could be what is left of a row of it."""
    first, *others = filled(row)
    if ERROR_CELL.fullmatch(first) or not any(mark.isalpha() for mark in first):
        return False
    if not others:
        return is_apart or _is_prose(first)
    if len(row) < width:  # A sentence that its commas have cut up, or a label with its value.
        return _is_prose(first) if is_apart else bool(_REMARK.match(first))
    return is_apart and bool(_REMARK.match(first)) and not _has_number(others)


def _without_footer(sheet: Sheet, numbers: list[int], width: int) -> tuple[list[int], tuple[str, ...]]:
    """The filled rows above the footer. Any footer is reported, but for sentences below an empty row."""

    def row(place: int) -> Sequence[Any]:
        return sheet.rows[numbers[place] - sheet.first_row]

    start = count = len(numbers)
    while start > 1 and _is_footer(row(start - 1), width, is_apart=True):
        start -= 1
    end = gap = next((at for at in range(start, count) if numbers[at] > numbers[at - 1] + 1), count)
    while end and _is_footer(row(end - 1), width, is_apart=False):
        end -= 1
    doubtful = {
        numbers[at]: f"'{texts[0][:60]}'"
        for at in range(end, count)
        if (texts := filled(row(at)))[1:] or at < gap or not _is_prose(texts[0])
    }
    notice = f"{sheet.file}, {row_ranges(doubtful)}: skipped as a footer: {some(doubtful.values())}."
    return numbers[:end], (notice,) if doubtful else ()


def block_at(sheet: Sheet, position: int) -> Block:
    """The table whose header is `sheet.rows[position]`."""
    header, header_row = [cell_text(cell) for cell in sheet.rows[position]], sheet.first_row + position
    while not header[-1]:
        header.pop()
    width, titles = len(header), [filled(row) for row in sheet.rows[:position]]
    below = enumerate(sheet.rows[position + 1 :], header_row + 1)
    used = [number for number, row in below if any(map(cell_text, row))]
    numbers, notices = _without_footer(sheet, used, width)
    if not numbers:
        raise sheet.error("the table has no rows. Fill it, or remove the file.", header_row)
    for number, texts in enumerate(titles, sheet.first_row):
        is_wide = len(texts) >= max(2, len(filled(header)) / 2)
        if is_wide and _has_number(texts) and not _REMARK.match(texts[0]):
            raise sheet.error(
                "this row looks like data, but the header comes after it. Move or remove it.", number
            )
    body = {number: sheet.rows[number - sheet.first_row] for number in numbers}
    problems = tuple(
        Problem(
            f"the row has {len(row)} cells and the header {width}. "
            f"Complete it, or put quotation marks around any value that contains {sheet.delimiter!r}.",
            sheet.file,
            number,
        )
        for number, row in (body.items() if sheet.delimiter else ())
        if len(row) != width and (len(row) < width or filled(row[width:]))
    )
    for problem in problems:
        del body[problem.row or 0]
    refuse(() if body else problems)
    if beside := [number for number, row in body.items() if len(row) > width and filled(row[width:])]:
        notices += (
            f"{sheet.file}, row {beside[0]}: the cells to the right of the last header are not used.",
        )
    rows = [row if len(row) == width else (*row[:width], *[""] * (width - len(row))) for row in body.values()]
    cells = pd.DataFrame(rows, list(body), dtype=object)
    skipped = sum(map(bool, titles)) + len(used) - len(numbers)
    return Block(sheet, header, header_row, cells, skipped, problems, notices)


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
