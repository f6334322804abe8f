"""Changes in sovereign and corporate spreads since the valuation date, for every scenario and date."""

import numpy as np
import pandas as pd

from climate_orsa.errors import InputError, Notify
from climate_orsa.models.climate.catalogue import require_years
from climate_orsa.models.timeline import CENTRAL, Timeline
from climate_orsa.settings import SovereignSettings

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
            notify(f"'{name}' has no spread paths: it takes those of central.")
            rows = spreads[spreads["scenario"] == CENTRAL]
        for (country, sector), path in rows.sort_values("year").groupby(["country", "sector"], dropna=False):
            years, changes = list(path["year"]), list(path["spread_change"])
            if years[0] > times[0]:
                years, changes = [times[0], *years], [0.0, *changes]
            values = np.interp(times, years, changes)
            rebased = zip(timeline.years, values - values[0], strict=True)
            table += [(name, country, sector, year, value) for year, value in rebased]
    return pd.DataFrame(table, columns=COLUMNS)


def with_climate_spreads(
    table: pd.DataFrame,
    scenarios: pd.DataFrame,
    own: pd.DataFrame,
    climate: pd.DataFrame,
    timeline: Timeline,
    settings: SovereignSettings,
    notify: Notify,
) -> pd.DataFrame:
    """`table`, with its pathway's climate spread for each country that a scenario has no `own` path for.

    The repricing is sudden: it comes in the first year, on top of `central`, and stays.
    """
    pathways = settings.pathways or {}
    climate = climate[climate["market_condition"] == settings.projected_condition]
    for name, wanted in (
        ("model", {settings.projected_model} - {None}),
        ("scenario", set(pathways.values())),
    ):
        if unknown := wanted - set(climate[name]):
            raise InputError(
                f"The [sovereign] settings name the {name} '{unknown.pop()}', which has no climate spreads."
            )
    climate = climate[climate["model"] == settings.projected_model] if settings.projected_model else climate
    for name in scenarios.loc[scenarios["scenario"] != CENTRAL, "scenario"]:
        pathway = pathways.get(name, name)
        spreads = climate[climate["scenario"] == pathway].groupby("country")["climate_spread"].mean()
        spreads = spreads.drop(own.loc[own["scenario"] == name, "country"].dropna(), errors="ignore")
        if spreads.empty:
            continue
        notify(
            f"'{name}' takes the climate spreads of the pathway '{pathway}' for {', '.join(spreads.index)}."
        )
        table = table[~((table["scenario"] == name) & table["country"].isin(spreads.index))]
        for country, spread in spreads.items():
            central = table.loc[
                (table["scenario"] == CENTRAL) & (table["country"] == country), "spread_change"
            ]
            path = spread * (timeline.years > timeline.years[0]) + (
                central.to_numpy(float) if len(central) else 0
            )
            table = pd.concat(
                [
                    table,
                    pd.DataFrame(
                        {"scenario": name, "country": country, "year": timeline.years, "spread_change": path}
                    ),
                ]
            )
    return table
