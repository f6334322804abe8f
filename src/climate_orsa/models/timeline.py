"""Projection dates: the valuation date and its anniversaries."""

import calendar
import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from climate_orsa.errors import InputError
from climate_orsa.models.arrays import FloatArray, IntArray

CENTRAL = "central"
"""Name of the scenario without climate stress."""


def quarter_end(quarter: str) -> date:
    """Last day of a quarter written like 2025Q4."""
    if not re.fullmatch(r"20\d\dQ[1-4]", quarter):
        raise InputError(f"'{quarter}' is not a quarter. Write it like 2025Q4.")
    year, month = int(quarter[:4]), 3 * int(quarter[5])
    return date(year, month, calendar.monthrange(year, month)[1])


@dataclass(frozen=True)
class Timeline:
    valuation_date: date
    end_year: int

    def __post_init__(self) -> None:
        if self.end_year < self.valuation_date.year:
            raise InputError(
                f"projection.end_year is {self.end_year}, before the valuation date {self.valuation_date}."
            )

    @property
    def years(self) -> IntArray:
        """Calendar year of each date."""
        return np.arange(self.valuation_date.year, self.end_year + 1)

    @property
    def dates(self) -> list[date]:
        return [self.valuation_date.replace(year=int(year)) for year in self.years]

    @property
    def times(self) -> FloatArray:
        """Each date on the scale of scenario tables, where 2030 is 31 December: 31 March 2031 is 2030.25."""
        return np.asarray(self.years + (self.valuation_date.month / 12 - 1), float)
