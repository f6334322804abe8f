"""What each fund holds, by the best route its data allows (Sun 2024, 3.4.1)."""

import pandas as pd

from climate_orsa.classifications.countries import REPORTING_CURRENCY
from climate_orsa.errors import Notify, problems_at, refuse
from climate_orsa.settings import LookthroughSettings

_REGION_CURRENCY = {"FR": REPORTING_CURRENCY, "RoEU": REPORTING_CURRENCY, "US": "USD", "RoW": "XXX"}
"""A breakdown names no currency. XXX is ISO's code for none in particular."""
PEERS = pd.DataFrame({"asset_class": ["fund"], "weight": [1.0]})


def _scaled(rows: pd.DataFrame, keys: list[str], tolerance: float) -> pd.DataFrame:
    total = rows.groupby(keys)["weight"].transform("sum")
    refuse(
        problems_at(
            rows.assign(total=total)[abs(total - 1) > tolerance + 1e-12].drop_duplicates(keys),
            "weight",
            lambda row: (
                f"the weights of {' by '.join(getattr(row, key) for key in keys)} add up to {row.total:.6g}, "
                "not 1. Write them as decimals and list everything, cash included."
            ),
        )
    )
    return rows.assign(weight=rows["weight"] / total)


def _crossed(breakdown: pd.DataFrame) -> pd.DataFrame:
    """Region weights times sector weights: the thesis's assumption A1."""
    regions, sectors = (
        breakdown.loc[breakdown["dimension"] == name, ["key", "weight"]].rename(columns={"key": name})
        for name in ("region", "gics_sector")
    )
    if regions.empty or sectors.empty:
        cause = "needs a breakdown both by region and by gics_sector."
        refuse(problems_at(breakdown.head(1), "dimension", lambda row: f"{row.fund_id} {cause}"))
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
            notify(f"These funds have look-through data but are not in holdings: {', '.join(unused)}.")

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
        nested = positions[(positions["asset_class"] == "fund") & positions["instrument_id"].notna()]
        refuse(
            problems_at(
                nested[nested["instrument_id"].isin(chain)],
                "instrument_id",
                lambda row: f"a fund holds itself: {' > '.join((*chain, row.instrument_id))}.",
            )
        )
        inner = [
            self.open(row.instrument_id, chain).pipe(
                lambda rows, w=row.weight: rows.assign(weight=rows["weight"] * w)
            )
            for row in nested.itertuples()
        ]
        return pd.concat([positions.drop(nested.index), *inner], ignore_index=True) if inner else positions
