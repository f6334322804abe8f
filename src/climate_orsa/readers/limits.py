"""How large an input may be. Each limit is tested before the memory that it guards is taken."""

from dataclasses import dataclass

from climate_orsa.errors import InputError, Problem

MB = 1_000_000


@dataclass(frozen=True)
class Limit:
    most: int
    of: str
    remedy: str

    @property
    def cause(self) -> str:
        return f"this is over the limit of {self.most:,} {self.of}. {self.remedy}"

    def check(self, count: int, file: str) -> None:
        if count > self.most:
            raise InputError(Problem(self.cause, file))


_SPLIT = "Split it into several files, in a folder named after the table."
_STRAY = "Delete stray cells and unused sheets or columns, or split it into several files."
FILE_BYTES = Limit(300 * MB, "bytes in a file", _SPLIT)
TABLE_BYTES = Limit(2000 * MB, "bytes in all the files of a table", "Remove old files, or save as Parquet.")
UNPACKED_BYTES = Limit(600 * MB, "bytes in a workbook or Parquet file once unpacked", _SPLIT)
ROWS = Limit(2_000_000, "rows in a file", _SPLIT)
LINE = Limit(10 * MB, "characters on a line", "Put each row on a line of its own.")
COLUMNS = Limit(20_000, "columns", _STRAY)
CELLS = Limit(40_000_000, "cells in a file, the empty ones among them included", _STRAY)
NESTING = Limit(20, "levels of nesting in JSON or XML", "A table needs only a list of rows.")
XML_BYTES = Limit(10 * MB, "bytes in an XML file", "One mortality table is far smaller.")
SETTINGS_BYTES = Limit(MB, "bytes in a settings file", "Tables go in the folder inputs.")
PATH_YEARS = Limit(5_000_000, "for paths times horizon", "Use fewer paths or a shorter horizon.")
LIMITS = tuple(value for value in list(globals().values()) if isinstance(value, Limit))


def check_grid(rows: int, columns: int, file: str) -> None:
    ROWS.check(rows, file)
    COLUMNS.check(columns, file)
    CELLS.check(rows * columns, file)
