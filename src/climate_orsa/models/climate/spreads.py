"""Changes in sovereign and corporate spreads since the valuation date, for every scenario and date."""

import numpy as np
import pandas as pd

from climate_orsa.errors import Notify
from climate_orsa.models.climate.catalogue import require_years
from climate_orsa.models.timeline import CENTRAL, Timeline

COLUMNS = ["scenario", "country", "sector", "year", "spread_change"]


def spread_table(
    scenarios: pd.DataFrame, spreads: pd.DataFrame, timeline: Timeline, notify: Notify
) -> pd.DataFrame:
    """Linear between the years given. A path that starts after the valuation date starts from zero."""
    times = timeline.times
    spreads = spreads[spreads["scenario"].isin(scenarios["scenario"])]
    require_years(spreads, ["scenario", "country", "sector"], None, times[-1])
    table: list[tuple[object, ...]] = []
    for name in scenarios["scenario"]:
        rows = spreads[spreads["scenario"] == name]
        if rows.empty and name != CENTRAL:
            notify(f"'{name}' has no spread paths: its spreads are those of central.")
            rows = spreads[spreads["scenario"] == CENTRAL]
        for (country, sector), path in rows.sort_values("year").groupby(["country", "sector"], dropna=False):
            years, changes = list(path["year"]), list(path["spread_change"])
            if years[0] > times[0]:
                years, changes = [times[0], *years], [0.0, *changes]
            values = np.interp(times, years, changes)
            rebased = zip(timeline.years, values - values[0], strict=True)
            table += [(name, country, sector, year, value) for year, value in rebased]
    return pd.DataFrame(table, columns=COLUMNS)
