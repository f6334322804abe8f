"""What every format is turned into: a grid of cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from climate_orsa.errors import InputError, Problem

Corner = tuple[int, int]


@dataclass(frozen=True)
class Sheet:
    file: str
    format: str
    rows: Sequence[Sequence[Any]]
    """Blank cells are empty strings or None. An error cell holds its text, such as #N/A."""
    name: str = ""
    first_row: int = 1
    """The number by which the user knows `rows[0]`. Records are counted from 1, so their header is 0."""
    delimiter: str = ""
    encoding: str = ""
    merged: Sequence[tuple[Corner, Corner]] = ()
    """The first and last cell of each merged range, as positions in `rows`."""

    def error(self, cause: str, row: int | None = None, column: str | None = None) -> InputError:
        return InputError(Problem(cause, self.file, row, column))
