"""How a file writes numbers and dates. Each convention is decided once, from all the cells that show it."""

import re
from calendar import monthrange
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from typing import Any, Literal

from babel.dates import get_month_names

from climate_orsa.classifications.names import name_key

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
_PLAIN = re.compile(r"-?(?:0|\d{4,})\.\d+|-?\d+\.(?:\d\d?|\d{4,})", re.ASCII)
"""The commonest numbers, which can only have a decimal point."""
EURO = re.compile(r"\s*(?:€|EUR)\s*")
_ACCOUNTING_MINUS = re.compile(r"\((\d.*)\)|(\d.*)-")
_TIME = (
    r"(?:[T ]0?0:00(?::00(?:\.0+)?)?(?:Z|[+-]\d\d:?\d\d)?|[T ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?)?"
)
"""A time of day is left off. With a time zone, any but midnight could be of another day."""
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)" + _TIME)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)" + _TIME)
_DAY, _MONTH, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<month>[^\W\d]+)", r"(?P<year>\d{4}|\d\d)"
_NAMED = [
    re.compile(r"(?:[^\W\d]+\.?,? )??" + r"[-/.,\s]*".join(parts) + _TIME)  # After any day of the week.
    for parts in ((_DAY, _MONTH, _YEAR), (_MONTH, _DAY + r"\b", _YEAR), (r"(?P<year>\d{4})", _MONTH, _DAY))
]
_EXCEL_EPOCH = date(1899, 12, 30)


def _bare(text: str) -> str:
    bare = EURO.sub("", text.replace("\u2212", "-").replace("\u2013", "-").removesuffix("%"), 1).strip()
    negative = _ACCOUNTING_MINUS.fullmatch(bare)
    return f"-{negative[1] or negative[2]}" if negative else bare


def shown_mark(text: str) -> Mark | None:
    """The decimal mark that this number can only have."""
    if _PLAIN.fullmatch(text):
        return "point"
    bare = _bare(text)
    fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(bare)]
    return None if len(fits) != 1 else "point" if fits[0] == "point" else "comma"


def parse_number(text: str, mark: Mark | None) -> float:
    """With no known `mark`, only a number that means the same under both is accepted."""
    if mark == "point" and _PLAIN.fullmatch(text):
        return float(text)
    bare = _bare(text)
    if not _NUMBER[mark or "point"].fullmatch(bare):
        if shown_mark(text):
            raise ValueError(
                f"'{text}' does not use the decimal {mark} that the rest of the file uses. Write it alike."
            )
        raise ValueError(f"'{text}' is not a number. Write it in digits, without a unit.")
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


@cache
def _months() -> dict[str, int]:
    names = {"mrz": 3, "maerz": 3, "fev": 2, "jun": 6, "jul": 7}
    for language in ("en", "fr", "de"):
        for width in ("wide", "abbreviated"):
            names |= {
                name_key(name): month for month, name in get_month_names(width, locale=language).items()
            }
    return names | {"mar": 3}


def month_end(text: str) -> datetime | None:
    """The last day of a month written like 2025-12, 202512, 12/2025 or Dec 2025."""
    if match := re.fullmatch(r"((?:19|20)\d\d)[-/M]?(0[1-9]|1[0-2])", text):
        year, month = int(match[1]), int(match[2])
    elif match := re.fullmatch(r"(0?[1-9]|1[0-2]|[^\W\d]+)[-/.\s]+((?:19|20)\d\d)", text):
        year, month = (
            int(match[2]),
            int(match[1]) if match[1].isdigit() else _months().get(name_key(match[1]), 0),
        )
    else:
        return None
    return datetime(year, month, monthrange(year, month)[1]) if month else None


def _year(digits: str, text: str, first_year: int | None) -> int:
    if len(digits) == 4:
        return int(digits)
    if first_year is None:
        raise ValueError(f"'{text}' has no century. Write four digits, or set reading.two_digit_years_from.")
    return first_year + (int(digits) - first_year) % 100


def _date_parts(text: str, order: Order | None, first_year: int | None) -> tuple[int, int, int]:
    if match := _YEAR_FIRST.fullmatch(text) or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return int(match[1]), int(match[2]), int(match[3])
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), _year(match[4], text, first_year)
        if order is None and first != second:
            raise ValueError(f"'{text}' may have its day or its month first. Set reading.date_order.")
        return (year, first, second) if order == "month_first" else (year, second, first)
    if match := re.fullmatch(r"([3-9]\d{4})(?:[.,]\d+)?", text):
        return (_EXCEL_EPOCH + timedelta(days=int(match[1]))).timetuple()[:3]
    for match in (pattern.fullmatch(text) for pattern in _NAMED):
        if match and (month := _months().get(name_key(match["month"]))):
            return _year(match["year"], text, first_year), month, int(match["day"])
    raise ValueError(f"'{text}' is not a date. Write it like 2030-06-15.")


def parse_date(cell: Any, text: str, order: Order | None, first_year: int | None = None) -> datetime:
    """`first_year` starts the century of a year that has two digits."""
    if isinstance(cell, datetime) and cell.tzinfo and cell.time() != time():
        raise ValueError(f"'{text}' is on another day in another time zone. Give the date alone.")
    parts = cell.timetuple()[:3] if isinstance(cell, date) else _date_parts(text, order, first_year)
    if not 1900 <= parts[0] <= 2200:
        raise ValueError(f"'{text}' is not between the years 1900 and 2200. Correct the year.")
    try:
        return datetime(*parts)
    except ValueError:
        raise ValueError(f"'{text}' is not a date in the order that its column uses. Correct it.") from None
