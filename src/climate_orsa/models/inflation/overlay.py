"""Which years are recalibrated, and the observed and forecast figures laid over them."""

import math

import numpy as np
import pandas as pd

from climate_orsa.errors import Notify, problems_at, refuse, some
from climate_orsa.models.arrays import FloatArray, IntArray
from climate_orsa.models.timeline import Timeline

YEARS_WITHOUT_A_TABLE = 30
"""How far a flat `central` is taken past the valuation date, when no table says where the paths end."""


def window(macro: pd.DataFrame, updates: pd.DataFrame, timeline: Timeline) -> IntArray:
    """From the first update to the last year that every path of `macro` reaches.

    All scenarios share these years, so that equal paths are smoothed equally. Scenarios that are not
    projected count too, so that leaving one out does not move the others.
    """
    today, horizon = math.floor(timeline.times[0]), math.ceil(timeline.times[-1])
    last = today + YEARS_WITHOUT_A_TABLE if macro.empty else macro.groupby("scenario")["year"].max().min()
    return np.arange(min(updates["year"].min(), today), max(last, horizon) + 1, dtype=np.int64)


def check_updates(updates: pd.DataFrame, years: IntArray, timeline: Timeline, notify: Notify) -> None:
    today, observed = timeline.times[0], updates[updates["kind"] == "observed"]
    past, forecasts = observed[observed["year"] <= today], updates[updates["kind"] == "forecast"]
    refuse(
        [
            *problems_at(
                observed[observed["year"] > today],
                "kind",
                lambda row: (
                    f"{row.year} had not ended on the valuation date {timeline.valuation_date}, so it "
                    "cannot be observed. Call it a forecast."
                ),
            ),
            *problems_at(
                forecasts[forecasts["year"] < past["year"].max()],
                "kind",
                lambda row: (
                    f"{row.year} is a forecast, but a later year is observed. Give what was observed."
                ),
            ),
            *problems_at(
                forecasts[forecasts["year"] > years[-1]],
                "year",
                lambda row: (
                    f"{row.year} is after {years[-1]}, the last year that every scenario reaches. "
                    "Remove the row or extend scenario_macro."
                ),
            ),
        ]
    )
    expected = years[years <= max(today, updates["year"].max())]
    if len(absent := np.setdiff1d(expected, updates["year"])):
        notify(f"inflation_updates lacks {some(map(str, absent))}: each scenario's own path stands in.")


def overlaid(path: FloatArray, central: FloatArray, updates: pd.DataFrame, *, keep_gaps: bool) -> FloatArray:
    """`path` with the updates in place. `updates` has a row for each year, blank where there is none.

    A forecast is a view of `central`, so with `keep_gaps` a scenario stays as far from it as it was.
    """
    gap = np.where((updates["kind"] == "forecast") & keep_gaps, path - central, 0.0)
    return np.where(updates["kind"].isna(), path, updates["inflation"].to_numpy(float) + gap)
