"""How a file writes numbers and dates. Each convention is decided once, from all the cells that show it."""

import re
from calendar import monthrange
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, Literal

Mark = Literal["point", "comma"]
Order = Literal["day_first", "month_first"]

_SPACES = r"[ '\u00a0\u202f\u2009\u2019]"
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d{{0,2}}(?:{_SPACES}\d{{3}})+)(?:{decimal}\d*)?"
        rf"|{decimal}\d+)(?:[eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, decimal, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}
_MIDNIGHT = r"(?:[T ]0?0:00(?::00(?:\.0+)?)?Z?)?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)" + _MIDNIGHT)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})" + _MIDNIGHT)
_EXCEL_EPOCH = date(1899, 12, 30)


def _bare(text: str) -> str:
    return text.replace("\u2212", "-").removesuffix("%").strip()


def shown_mark(text: str) -> Mark | None:
    """The decimal mark that this number can only have."""
    fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(_bare(text))]
    return None if len(fits) != 1 else "point" if fits[0] == "point" else "comma"


def parse_number(text: str, mark: Mark | None) -> float:
    """With no known `mark`, only a number that means the same under both is accepted."""
    bare = _bare(text)
    if not _NUMBER[mark or "point"].fullmatch(bare):
        if shown_mark(text):
            raise ValueError(f"'{text}' does not use the decimal {mark} that the rest of the file uses.")
        raise ValueError(f"'{text}' is not a number.")
    if mark is None and re.search("[.,]", bare):
        raise ValueError(f"'{text}' may be a decimal or thousands. Set reading.decimal to point or comma.")
    digits = re.sub(_SPACES, "", bare).replace("." if mark == "comma" else ",", "").replace(",", ".")
    return float(Decimal(digits) / 100) if text.endswith("%") else float(digits)


def shown_order(texts: Iterable[str]) -> Order | None:
    """The order of day and month that the first telling date shows. Dates with dots are day first."""
    for match in filter(None, map(_YEAR_LAST.fullmatch, texts)):
        if int(match[1]) > 12 or match[2] == ".":
            return "day_first"
        if int(match[3]) > 12:
            return "month_first"
    return None


def month_end(text: str) -> datetime | None:
    """The last day of a month written like 2025-12 or 202512."""
    match = re.fullmatch(r"((?:19|20)\d\d)[-/]?(0[1-9]|1[0-2])", text)
    return match and datetime(int(match[1]), int(match[2]), monthrange(int(match[1]), int(match[2]))[1])


def parse_date(cell: Any, text: str, order: Order | None) -> datetime:
    if isinstance(cell, date):
        parts = (cell.year, cell.month, cell.day)
    elif match := _YEAR_FIRST.fullmatch(text) or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        parts = (int(match[1]), int(match[2]), int(match[3]))
    elif match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        if order is None and first != second:
            raise ValueError(f"'{text}' may have its day or its month first. Set reading.date_order.")
        parts = (int(match[4]), first, second) if order == "month_first" else (int(match[4]), second, first)
    elif re.fullmatch(r"[3-9]\d{4}", text):
        serial = _EXCEL_EPOCH + timedelta(days=int(text))
        parts = (serial.year, serial.month, serial.day)
    else:
        raise ValueError(f"'{text}' is not a date. Write it like 2030-06-15.")
    if not 1900 <= parts[0] <= 2200:
        raise ValueError(f"'{text}' is not between the years 1900 and 2200.")
    try:
        return datetime(*parts)
    except ValueError:
        raise ValueError(f"'{text}' is not a date in the order that its column uses.") from None
