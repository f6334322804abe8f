"""Total-return equity indices by region and sector, for every scenario and date."""

import numpy as np
import pandas as pd

from climate_orsa.classifications.countries import REGIONS
from climate_orsa.classifications.nace import OTHER, matching_sectors, sector_span
from climate_orsa.errors import Notify, Problem, refuse, suggestion
from climate_orsa.models.arrays import FloatArray
from climate_orsa.models.climate.catalogue import require_years
from climate_orsa.models.climate.ngfs import deviation
from climate_orsa.models.timeline import CENTRAL, Timeline

BASE = 100.0
LOWEST_DEVIATION = -0.99


def transition_multiples(sectors: list[str], eiopa: pd.DataFrame) -> FloatArray:
    """Each sector's EIOPA 2022 shock as a multiple of the index-weighted mean shock."""
    groups, shocks = list(eiopa["sector"]), eiopa["shock"].to_numpy(float)
    members = [
        [groups.index(OTHER)] if label == OTHER else matching_sectors(sector_span(label), groups)
        for label in sectors
    ]
    mean = np.average(shocks, weights=eiopa["index_weight"].to_numpy(float))
    return np.array([shocks[places].mean() / mean for places in members])


def equity_table(
    scenarios: pd.DataFrame,
    equity: pd.DataFrame,
    ngfs: pd.DataFrame,
    central_returns: list[float],
    eiopa: pd.DataFrame,
    timeline: Timeline,
    notify: Notify,
) -> pd.DataFrame:
    """Indices from 100 at the valuation date. `central_returns` apply if `equity` has no `central`."""
    equity = equity[equity["scenario"].isin(scenarios["scenario"])]
    sectors = list((eiopa if equity.empty else equity)["sector"].unique())
    require_years(equity, ["scenario", "region", "sector"], timeline.times[0], timeline.times[-1])
    paths = {name: _interpolated(rows, sectors, timeline.times) for name, rows in equity.groupby("scenario")}
    if CENTRAL not in paths:
        notify("'central' is not in scenario_equity: it earns the one-year rate plus central.equity_premium.")
        index = BASE * np.cumprod([1, *np.add(1, central_returns)])
        paths[CENTRAL] = np.tile(index, (len(REGIONS), len(sectors), 1))
    multiples = transition_multiples(sectors, eiopa)[:, None]
    for run in scenarios[scenarios["source"] == "ngfs"].itertuples():
        gaps = np.array([deviation(ngfs, run.scenario, "equity", region) for region in REGIONS])[:, None, :]
        if run.variant == "transition":
            gaps = np.where(gaps < 0, np.maximum(gaps * multiples, LOWEST_DEVIATION), gaps)
        paths[run.scenario] = paths[CENTRAL] * (1 + gaps)
    names = list(scenarios["scenario"])
    for name in (name for name in names if name not in paths):
        notify(
            f"'{name}' is not in scenario_equity: its indices are those of central.{suggestion(name, paths)}"
        )
        paths[name] = paths[CENTRAL]
    keys = pd.MultiIndex.from_product(
        [names, REGIONS, sectors, timeline.years], names=["scenario", "region", "sector", "year"]
    )
    return pd.DataFrame({"index": np.ravel([paths[name] for name in names])}, keys).reset_index()


def _interpolated(rows: pd.DataFrame, sectors: list[str], times: FloatArray) -> FloatArray:
    """[region, sector, date], log-linear between the years given."""
    years, logs = rows["year"].to_numpy(float), np.log(rows["index"].to_numpy(float))
    places = rows.groupby(["region", "sector"]).indices
    first = rows.iloc[0]
    refuse(
        Problem(
            f"'{first['scenario']}' has no path for {sector} in {region}. Every scenario needs the same "
            f"sectors in each of {', '.join(REGIONS)}.",
            first.get("source_file"),
            column="sector",
        )
        for region in REGIONS
        for sector in sectors
        if (region, sector) not in places
    )

    def path(region: str, sector: str) -> FloatArray:
        ordered = places[region, sector][np.argsort(years[places[region, sector]])]
        values = np.interp(times, years[ordered], logs[ordered])
        return np.asarray(BASE * np.exp(values - values[0]))

    return np.array([[path(region, sector) for sector in sectors] for region in REGIONS])
