"""The tables that report the look-through: fund values by scenario, and the share of value on each route."""

import numpy as np
import pandas as pd

from climate_orsa.errors import Notify
from climate_orsa.models.arrays import IntArray
from climate_orsa.models.lookthrough.returns import Returns


def fund_methods(exposures: pd.DataFrame) -> pd.Series:
    """The route that carries most of each fund's equity. A fund of bonds or cash alone counts as `nace`."""
    rows = exposures[exposures["in_fund"]]
    route = rows["method"].mask(
        (rows["method"] == "unmapped") & (rows["asset_class"] == "fund"), "peer_average"
    )
    values = pd.DataFrame(
        {name: rows["market_value"] * (route == name) for name in ("nace", "gics", "peer_average")}
    )
    return values.groupby(rows["asset_id"], sort=False).sum().idxmax(axis=1)


def fund_value_table(exposures: pd.DataFrame, returns: dict[str, Returns], years: IntArray) -> pd.DataFrame:
    """Each year a fund is split by its fixed weights and each part grows with its index."""
    methods = fund_methods(exposures)
    fund = (
        methods.index.get_indexer(exposures["asset_id"].where(exposures["in_fund"])) + 1
    )  # 0: held directly.
    values = exposures["market_value"].to_numpy()
    start = np.bincount(fund, values)[1:, None]
    paths = [
        start * np.cumprod(np.insert(scenario.grown(fund, values)[1:], 0, 1.0, axis=1), axis=1)
        for scenario in returns.values()
    ]
    keys = pd.MultiIndex.from_product(
        [list(returns), methods.index, years], names=["scenario", "fund_id", "year"]
    )
    table = pd.DataFrame({"value": np.ravel(paths)}, keys).reset_index()
    return table.assign(method=table["fund_id"].map(methods))


def coverage_table(exposures: pd.DataFrame, notify: Notify) -> pd.DataFrame:
    """Value by route, for funds and for direct holdings."""
    scope = exposures["in_fund"].map({True: "funds", False: "direct"}).rename("scope")
    table = exposures.groupby([scope, "method"])["market_value"].sum().reset_index()
    table["share"] = (table["market_value"] / table.groupby("scope")["market_value"].transform("sum")).fillna(
        0
    )
    if not (unmapped := exposures[exposures["method"] == "unmapped"]).empty:
        notify(
            f"{len(unmapped)} exposures worth {unmapped['market_value'].sum():,.0f} match no scenario sector "
            "and follow the worst one. They are marked `unmapped` in the exposures table."
        )
    owed = exposures["asset_class"].isin(["corporate_bond", "cash"])
    if unrated := exposures.loc[owed & exposures["credit_quality_step"].isna(), "market_value"].sum():
        notify(
            f"Corporate bonds and cash worth {unrated:,.0f} have no credit_quality_step and count as unrated."
        )
    return table
