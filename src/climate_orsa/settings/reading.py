"""Settings for reading files."""

from typing import Literal

from climate_orsa.settings.section import Section


class ReadingSettings(Section):
    decimal: Literal["auto", "point", "comma"] = "auto"
    """`point` or `comma`, for a file whose numbers do not show which, like 1,234. `auto` refuses it."""
    date_order: Literal["auto", "day_first", "month_first"] = "auto"
    """`day_first` or `month_first`, for dates that do not show which, like 03/04/2030. `auto` refuses."""
    rating_scale: Literal["auto", "a_to_g", "msci"] = "auto"
    """`a_to_g` or `msci`, for a column of ratings that has only A and B. `auto` refuses it."""
    wide_values: Literal["auto", "returns", "prices"] = "auto"
    """`returns` or `prices`, for a wide stock_returns file whose values could be either."""
