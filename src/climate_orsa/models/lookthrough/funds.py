"""What each fund holds, by the best route its data allows (Sun 2024, 3.4.1)."""

import pandas as pd

from climate_orsa.classifications.countries import REPORTING_CURRENCY
from climate_orsa.errors import Notify, refuse
from climate_orsa.models.lookthrough.reach import (
    half_breakdowns,
    inner_funds,
    self_holdings,
    unused_notice,
    weight_problems,
)
from climate_orsa.settings import LookthroughSettings

_REGION_CURRENCY = {"FR": REPORTING_CURRENCY, "RoEU": REPORTING_CURRENCY, "US": "USD", "RoW": "XXX"}
"""A breakdown names no currency. XXX is ISO's code for none in particular."""
PEERS = pd.DataFrame({"asset_class": ["fund"], "weight": [1.0]})


def _scaled(rows: pd.DataFrame, keys: list[str], tolerance: float) -> pd.DataFrame:
    refuse(weight_problems(rows, keys, tolerance))
    return rows.assign(weight=rows["weight"] / rows.groupby(keys)["weight"].transform("sum"))


def _crossed(breakdown: pd.DataFrame) -> pd.DataFrame:
    """Region weights times sector weights: the thesis's assumption A1."""
    regions, sectors = (
        breakdown.loc[breakdown["dimension"] == name, ["key", "weight"]].rename(columns={"key": name})
        for name in ("region", "gics_sector")
    )
    if regions.empty or sectors.empty:
        refuse(half_breakdowns(breakdown))
    cells = regions.merge(sectors, how="cross")
    return cells[["region", "gics_sector"]].assign(
        asset_class="equity",
        weight=cells["weight_x"] * cells["weight_y"],
        currency=cells["region"].map(_REGION_CURRENCY),
    )


class Funds:
    """Opens funds, and the funds inside them, into positions whose weights add up to 1."""

    def __init__(
        self, positions: pd.DataFrame, breakdowns: pd.DataFrame, settings: LookthroughSettings
    ) -> None:
        positions = _scaled(positions, ["fund_id"], settings.weight_tolerance)
        breakdowns = _scaled(breakdowns, ["fund_id", "dimension"], settings.weight_tolerance)
        self._positions = dict(iter(positions.groupby("fund_id")))
        self._breakdowns = dict(iter(breakdowns.groupby("fund_id")))
        self._opened: dict[str, pd.DataFrame] = {}

    def open(self, fund_id: str, parents: tuple[str, ...] = ()) -> pd.DataFrame:
        """A fund with no data is one position of class `fund`, which follows its peers."""
        if fund_id not in self._opened:
            self._opened[fund_id] = self._contents(fund_id, (*parents, fund_id))
        return self._opened[fund_id]

    def report_unused(self, notify: Notify) -> None:
        if unused := sorted((self._positions.keys() | self._breakdowns.keys()) - self._opened.keys()):
            notify(unused_notice(unused))

    def _contents(self, fund_id: str, chain: tuple[str, ...]) -> pd.DataFrame:
        positions, breakdown = self._positions.get(fund_id), self._breakdowns.get(fund_id)
        if positions is None:
            return PEERS if breakdown is None else _crossed(breakdown)
        equity = positions["asset_class"] == "equity"
        if (
            breakdown is not None
            and equity.any()
            and positions[equity][["nace", "gics_sector"]].isna().all(axis=None)
        ):
            cells = _crossed(breakdown)
            cells["weight"] *= positions.loc[equity, "weight"].sum()
            positions = pd.concat([positions[~equity], cells], ignore_index=True)
        nested = inner_funds(positions)
        refuse(self_holdings(nested, chain))
        inner = [
            self.open(row.instrument_id, chain).pipe(
                lambda rows, w=row.weight: rows.assign(weight=rows["weight"] * w)
            )
            for row in nested.itertuples()
        ]
        return pd.concat([positions.drop(nested.index), *inner], ignore_index=True) if inner else positions
