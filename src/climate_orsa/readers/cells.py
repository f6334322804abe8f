"""Turning a block's cells into values of each column's kind."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from climate_orsa.classifications.countries import country_code, currency_code
from climate_orsa.classifications.gics import gics_sector
from climate_orsa.classifications.nace import OTHER, activity_span, sector_span, split_codes
from climate_orsa.classifications.ratings import rating_letter, shown_scale
from climate_orsa.errors import Problem, refuse
from climate_orsa.readers.blocks import Block, cell_text, header_key
from climate_orsa.readers.conventions import (
    Mark,
    month_end,
    parse_date,
    parse_number,
    shown_mark,
    shown_order,
)
from climate_orsa.settings import ReadingSettings

Facts = Mapping[str, Any]
"""A column's `kind`, and its `choices` if it has any: see `tables.columns`."""

_NO_VALUE = frozenset({"na", "n/a", "null", "nan"})
"""Blank in any column but text and countries, where NA is a name or Namibia."""
_BOOLEANS = dict.fromkeys(["true", "yes", "y", "1", "vrai", "oui", "wahr", "ja"], True)
_BOOLEANS |= dict.fromkeys(["false", "no", "n", "0", "faux", "non", "falsch", "nein"], False)


@dataclass(frozen=True)
class Reading:
    """What one file holds, before validation."""

    rows: pd.DataFrame
    """Indexed by the rows as the user sees them."""
    format: str
    headers: Mapping[str, Any] = field(default_factory=dict)
    """The file's own name for a column where it differs: one name, or one for each row."""
    notices: tuple[str, ...] = ()


def _nace(cell: Any, text: str, kind: str) -> str:
    if kind == "sector" and header_key(text) == header_key(OTHER):
        return OTHER
    if not isinstance(cell, str) and not (text.isdigit() and len(text) in (2, 4)):
        raise ValueError(
            f"the NACE code {text} is stored as a number and may have lost a zero. Store it as text."
        )
    for code in split_codes(text) if kind == "nace_list" else [text]:
        (sector_span if kind == "sector" else activity_span)(code)
    return text.upper()


def _boolean(text: str) -> bool:
    if text.casefold() not in _BOOLEANS:
        raise ValueError(f"'{text}' is neither true nor false.")
    return _BOOLEANS[text.casefold()]


def _text(text: str, facts: Facts) -> str:
    """A choice in its proper spelling. Anything else is left for the schema to judge."""
    spellings = {header_key(choice): choice for choice in facts.get("choices", ())}
    if facts.get("gics") and header_key(text) not in spellings:
        try:
            return gics_sector(text)
        except ValueError:
            return text
    return str(spellings.get(header_key(text), text))


def _number(cell: Any, text: str, kind: str, mark: Mark | None) -> float:
    is_number = isinstance(cell, float | int) and not isinstance(cell, bool)
    value = float(cell) if is_number else parse_number(text, mark if isinstance(cell, str) else "point")
    if kind == "integer" and not (value.is_integer() and abs(value) < 2**53):
        raise ValueError(f"'{text}' is not a whole number.")
    return value


def _decimal_mark(block: Block, columns: Mapping[int, Facts], settings: ReadingSettings) -> Mark | None:
    """The mark that most numbers show; else the setting's, or a point if commas separate the cells."""
    numeric = [place for place, facts in columns.items() if facts["kind"] in ("number", "integer")]
    texts = {cell.strip() for place in numeric for cell in block.cells[place] if isinstance(cell, str)}
    shown = Counter(map(shown_mark, texts))
    if shown["point"] or shown["comma"]:
        return "comma" if shown["comma"] > shown["point"] else "point"
    if settings.decimal != "auto":
        return settings.decimal
    return "point" if block.sheet.delimiter == "," and not any("," in text for text in texts) else None


def _parser(
    cells: pd.Series, facts: Facts, mark: Mark | None, settings: ReadingSettings
) -> Callable[[Any, str], Any]:
    kind = facts["kind"]
    if kind in ("number", "integer"):
        return lambda cell, text: _number(cell, text, kind, mark)
    if kind == "date":
        order = shown_order(map(cell_text, cells)) or (
            None if settings.date_order == "auto" else settings.date_order
        )
        return lambda cell, text: (facts.get("months") and month_end(text)) or parse_date(cell, text, order)
    if kind == "rating":
        scale = shown_scale(map(cell_text, cells)) or (
            None if settings.rating_scale == "auto" else settings.rating_scale
        )
        return lambda _, text: rating_letter(text, scale)
    if kind in ("nace", "nace_list", "sector"):
        return lambda cell, text: _nace(cell, text, kind)
    if kind == "text":
        return lambda _, text: _text(text, facts)
    by_kind: dict[str, Callable[[str], Any]] = {
        "boolean": _boolean, "country": country_code, "currency": currency_code, "gics": gics_sector,
    }  # fmt: skip
    return lambda _, text: by_kind[kind](text)


def parse_columns(block: Block, columns: Mapping[int, Facts], settings: ReadingSettings) -> pd.DataFrame:
    """The block's columns at these places, with None for blanks. Reports every cell that cannot be read."""
    mark, parsed, problems = _decimal_mark(block, columns, settings), {}, []
    for place, facts in columns.items():
        cells = block.cells[place]
        parse, blanks = (
            _parser(cells, facts, mark, settings),
            () if facts["kind"] in ("text", "country") else _NO_VALUE,
        )
        known: dict[tuple[type, str], Any] = {}
        values = []
        for row, cell in cells.items():
            key = type(cell), cell_text(cell)
            try:
                if key not in known:
                    known[key] = None if not key[1] or key[1].casefold() in blanks else parse(cell, key[1])
            except ValueError as error:
                problems.append(Problem(str(error), block.sheet.file, row, block.header[place]))
            values.append(known.get(key))
        parsed[place] = pd.Series(values, cells.index, dtype=object)
    refuse(sorted(problems, key=lambda problem: problem.row or 0))
    return pd.DataFrame(parsed)
