"""The compiled entry points: all the paths of a valuation, and the two halves of a real-world year."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from climate_orsa.models import compiled
from climate_orsa.models.alm import crediting, investments, state, year
from climate_orsa.models.alm.investments import collect_income, liquidate, mark_bonds, par_rate, rebalance
from climate_orsa.models.alm.state import (
    Accounts,
    Assets,
    Contracts,
    Flows,
    Ledger,
    Management,
    Market,
    MarketPaths,
)
from climate_orsa.models.alm.year import close_year
from climate_orsa.models.arrays import FloatArray
from climate_orsa.models.compiled import kernel, source_stamp, step


class Books(NamedTuple):
    """Everything that changes along a path. `ledger` is an array of one LEDGER record."""

    assets: Assets
    accounts: Accounts
    ledger: Any

    def copy(self) -> "Books":
        return Books(
            Assets(*map(np.copy, self.assets)), Accounts(*map(np.copy, self.accounts)), self.ledger.copy()
        )


class PresentValues(NamedTuple):
    """Deflated flows: one entry for each path, but for the last two, which are summed over the paths."""

    benefits: FloatArray
    expenses: FloatArray
    tax: FloatArray
    shareholders: FloatArray
    discretionary: FloatArray
    unit_linked: FloatArray
    by_point: FloatArray
    """Benefits and expenses of each model point, without investment expenses."""
    by_year: FloatArray
    """Benefits and expenses of each year."""


@step
def _copy(source: FloatArray, target: FloatArray) -> None:
    for entry in range(len(source)):
        target[entry] = source[entry]


@step
def _reset(start: Books, books: Books) -> None:
    for field in range(len(start.assets)):
        _copy(start.assets[field], books.assets[field])
    for field in range(len(start.accounts)):
        _copy(start.accounts[field], books.accounts[field])
    books.ledger[0] = start.ledger[0]


@step
def _record(
    values: PresentValues, flows: Flows, paid: FloatArray, deflator: float, path: int, elapsed: int
) -> None:
    values.benefits[path] += deflator * flows.benefits
    values.expenses[path] += deflator * flows.expenses
    values.tax[path] += deflator * flows.tax
    values.shareholders[path] += deflator * flows.profit
    values.discretionary[path] += deflator * flows.discretionary
    values.unit_linked[path] += deflator * flows.unit_linked
    values.by_year[elapsed] += deflator * (flows.benefits + flows.expenses)
    for point in range(len(paid)):
        values.by_point[point] += deflator * paid[point]


@step
def _wind_up(accounts: Accounts, ledger: Ledger, values: PresentValues, deflator: float, path: int) -> None:
    """The profit-sharing reserve goes to policyholders, and the cash that is left to shareholders."""
    reserve = 0.0
    for vintage in range(len(accounts.vintages)):
        reserve += accounts.vintages[vintage]
    values.benefits[path] += deflator * reserve
    values.discretionary[path] += deflator * reserve
    values.by_year[len(values.by_year) - 1] += deflator * reserve
    values.shareholders[path] += deflator * (ledger.cash - reserve)


@step
def _run_path(
    books: Books,
    contracts: Contracts,
    management: Management,
    markets: MarketPaths,
    path: int,
    paid: FloatArray,
    values: PresentValues,
) -> None:
    """Shareholders take each year's profit and make good each loss, so no path is ever dropped."""
    assets, accounts, ledger = books.assets, books.accounts, books.ledger[0]
    prices, horizon, width = markets.prices[path], len(values.by_year), markets.prices.shape[2] - 1
    mark_bonds(assets, prices[0], 0)
    for elapsed in range(horizon):
        market = Market(
            1 / prices[elapsed, 1],
            markets.pool_growth[path, elapsed],
            markets.pool_payout[path, elapsed],
            markets.unit_growth[path, elapsed],
            markets.expected_rate[path, elapsed],
        )
        coupon = par_rate(prices[elapsed], management.reinvestment_years)
        rebalance(assets, ledger, management, coupon, elapsed, width)
        collect_income(assets, ledger, management, market, elapsed, width)
        mark_bonds(assets, prices[elapsed + 1], elapsed + 1)
        if elapsed == horizon - 1:
            liquidate(assets, ledger, management, horizon, width)
        flows = close_year(assets, accounts, ledger, contracts, management, market, elapsed, 0.0, paid)
        ledger.cash -= flows.profit
        _record(values, flows, paid, markets.deflator[path, elapsed + 1], path, elapsed)
    _wind_up(accounts, ledger, values, markets.deflator[path, horizon], path)


def _entry_points(stamp: int) -> tuple[Callable[..., int], Callable[..., Flows], Callable[..., float]]:
    """Each one mentions `stamp`, which makes it part of the key under which numba caches them."""

    @kernel
    def run_paths(
        start: Books,
        books: Books,
        contracts: Contracts,
        management: Management,
        markets: MarketPaths,
        paid: FloatArray,
        values: PresentValues,
    ) -> int:
        for path in range(len(markets.deflator)):
            _reset(start, books)
            _run_path(books, contracts, management, markets, path, paid, values)
        return stamp

    @kernel
    def run_year(
        books: Books,
        contracts: Contracts,
        management: Management,
        market: Market,
        other_charges: float,
        paid: FloatArray,
    ) -> Flows:
        """The first year of `books`. The ladder's values are the caller's, for the end of that year."""
        _ = stamp
        assets, accounts, ledger = books.assets, books.accounts, books.ledger[0]
        collect_income(assets, ledger, management, market, 0, len(assets.nominal))
        return close_year(assets, accounts, ledger, contracts, management, market, 0, other_charges, paid)

    @kernel
    def trade(books: Books, management: Management) -> float:
        """Rebalance after `run_year`. Returns the amount of bonds bought, whose coupons the caller sets."""
        _ = stamp
        return rebalance(books.assets, books.ledger[0], management, 0.0, 1, len(books.assets.nominal) - 1)

    return run_paths, run_year, trade


_run_paths, run_year, trade = _entry_points(source_stamp(compiled, state, investments, crediting, year))


def present_values(
    start: Books, contracts: Contracts, management: Management, markets: MarketPaths
) -> PresentValues:
    """Run every path from `start` until the last year of `contracts`, in which all of them must end."""
    (horizon, points), (paths, dates, maturities) = contracts.ending.shape, markets.prices.shape
    # Compiled code does not check its indices.
    if not (
        horizon < dates
        and management.reinvestment_years < maturities
        and len(start.assets.nominal) >= horizon + maturities - 1
        and len(start.accounts.euro) == points
    ):
        raise ValueError("The books, the contracts and the market paths do not have matching sizes.")
    values = PresentValues._make([*np.zeros((6, paths)), np.zeros(points), np.zeros(horizon)])
    _run_paths(start, start.copy(), contracts, management, markets, np.zeros(points), values)
    return values
