"""One real-world year of a scenario (Sun 2024, 5.3).

The year is the valuation's own compiled step, run on one path. This module feeds it the scenario's returns,
adds what only the real world has (spreads, new business, debt interest, dividends), and carries the step's
trades back to the individual bonds and exposures.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from climate_orsa.models.alm.company import CARRIED, Company
from climate_orsa.models.alm.paths import Books, run_year, trade
from climate_orsa.models.alm.policies import opening_accounts
from climate_orsa.models.alm.portfolio import CASH, EQUITY, LADDER, PROPERTY, Bonds, Portfolio
from climate_orsa.models.alm.state import Accounts, Assets, Market
from climate_orsa.models.alm.valuation import COMPETITOR_MATURITY, Basis
from climate_orsa.models.arrays import FloatArray, IntArray
from climate_orsa.models.bonds import SAME_DAY
from climate_orsa.models.climate.paths import ScenarioPaths
from climate_orsa.models.lookthrough.returns import Returns
from climate_orsa.models.projection.reinvestment import Reinvestment

SMALLEST_ACCOUNT = 1e-6


class YearResult(NamedTuple):
    """The year to a projection date, named as in the `accounts` table."""

    investment_return: float
    premiums: float
    benefits: float
    expenses: float
    subordinated_interest: float
    tax: float
    profit: float
    dividends: float


def _ratio(after: FloatArray, before: FloatArray) -> FloatArray:
    ratio: FloatArray = np.divide(after, before, out=np.ones_like(after), where=before != 0)
    return ratio


@dataclass(frozen=True)
class RealWorld:
    opening: Company
    exposures: pd.DataFrame
    new_business: pd.DataFrame
    """One year's sales as model points, at the valuation date's prices, with an `acquisition_cost_rate`."""
    paths: ScenarioPaths
    returns: Returns
    credit_loss: FloatArray
    """Yearly expected loss of each exposure, as a share of its value."""
    basis: Basis
    payout_ratio: float

    def project(self) -> tuple[list[Company], list[YearResult]]:
        """The company at every date, and the years between them."""
        companies, years = [self.opening], []
        for year in range(len(self.paths.curves) - 1):
            company, result = self._step(companies[-1], year)
            companies.append(company)
            years.append(result)
        return companies, years

    @cached_property
    def _reinvestment(self) -> Reinvestment:
        return Reinvestment.of(self.exposures, self.opening.portfolio.bonds)

    @cached_property
    def _growth(self) -> tuple[IntArray, FloatArray]:
        """Each exposure's part, and the parts' total growth [part, year].

        A part keeps fixed weights inside: a whole unit-linked holding, or what a general-account holding has
        in one pool. Property held directly earns its rent as well.
        """
        slots = self.opening.portfolio.slots
        keys = self.exposures[["asset_id", "segment"]].assign(
            pool=np.where(slots.unit_linked, -1, slots.kind)
        )
        part = keys.groupby(list(keys), sort=False).ngroup().to_numpy(np.int64)
        growth = self.returns.grown(part, self.opening.portfolio.value)
        growth[np.unique(part[self._rent > 0])] *= 1 + self.basis.model.settings.rent_yield
        return part, growth

    @cached_property
    def _rent(self) -> FloatArray:
        direct = (self.opening.portfolio.slots.kind == PROPERTY) & ~self.exposures["in_fund"].to_numpy(bool)
        return np.asarray(direct * self.basis.model.settings.rent_yield)

    def _spread_change(self, date: int) -> FloatArray:
        return np.asarray(self.returns.spread_change[self.returns.driver, date], float)

    def _market(self, portfolio: Portfolio, grown: FloatArray, year: int) -> Market:
        slots, curves = portfolio.slots, self.paths.curves[year]
        pools = slots.totals(grown)[:CASH]
        yields = np.where(slots.kind == EQUITY, self.basis.model.settings.dividend_yield, self._rent)
        payout = slots.totals(grown * yields / (1 + yields))[:CASH]
        linked = portfolio.unit_linked_value
        cash_growth = float(1 + curves.basic.spot[0])
        return Market(
            cash_growth=cash_growth,
            pool_growth=_ratio(pools, portfolio.pool_value),
            pool_payout=_ratio(payout, pools) * (pools != 0),
            unit_growth=float(grown[slots.unit_linked].sum() / linked) if linked else cash_growth,
            expected_rate=float(curves.with_va.spot[COMPETITOR_MATURITY - 1] - self.basis.competitor_margin),
        )

    def _aged_bonds(
        self, portfolio: Portfolio, cash_growth: float, year: int
    ) -> tuple[Assets, Bonds, IntArray]:
        """The ladder for the year, then the bonds that outlive it and their rungs."""
        bonds, flows = portfolio.bonds, portfolio.bonds.cash_flows
        rung = np.maximum(np.ceil(bonds.maturity - SAME_DAY).astype(np.int64) - 1, 0)
        received = flows.by_bond(
            flows.amount * (flows.time <= 1 + SAME_DAY) * cash_growth ** (1 - flows.time)
        )
        losses = self.credit_loss[bonds.source] * bonds.prices(self.paths.curves[year].basic)
        aged = replace(
            bonds,
            maturity=bonds.maturity - 1,
            book=bonds.book + (bonds.nominal - bonds.book) / (rung + 1),
            spread=bonds.spread + (self._spread_change(year + 1) - self._spread_change(year))[bonds.source],
        ).where(rung > 0)
        size = max(int(rung.max(initial=0)), self.basis.management.reinvestment_years) + 1

        def on_rungs(rungs: IntArray, amounts: FloatArray) -> FloatArray:
            return np.bincount(rungs, amounts, size).astype(float)

        ladder = Assets(
            nominal=on_rungs(rung, bonds.nominal),
            coupon=on_rungs(rung, received - bonds.nominal * (rung == 0) - losses),
            book=on_rungs(rung, bonds.book),
            value=on_rungs(rung[rung > 0], aged.prices(self.paths.curves[year + 1].basic)),
            pool_value=portfolio.pool_value,
            pool_book=portfolio.pool_book.copy(),
        )
        return ladder, aged, rung[rung > 0]

    def _trade(self, books: Books, bonds: Bonds, rung: IntArray, date: int) -> Bonds:
        management, before = self.basis.management, books.assets.nominal.copy()
        if bought := trade(books, management):
            curve, change = self.paths.curves[date].basic, self._spread_change(date)
            return bonds.joined(self._reinvestment.buy(bought, management.reinvestment_years, curve, change))
        kept = _ratio(books.assets.nominal, before)[rung]
        return replace(bonds, nominal=bonds.nominal * kept, book=bonds.book * kept).where(kept > 0)

    def _allocated(self, grown: FloatArray, books: Books, units: float) -> FloatArray:
        """Exposure values after the year's trades, which are pro rata within each pool."""
        opening, slots = self.opening.portfolio.value, self.opening.portfolio.slots
        group = np.where(slots.unit_linked, LADDER + 1, slots.kind)
        targets = np.array([*books.assets.pool_value, books.ledger["cash"][0], 0.0, units])
        # A pool that was sold out starts again from its opening weights.
        shape = np.where(np.bincount(group, grown)[group] != 0, grown, opening)
        return shape * _ratio(targets, np.bincount(group, shape, len(targets)).astype(float))[group]

    def _step(self, company: Company, year: int) -> tuple[Company, YearResult]:
        portfolio, items, points = company.portfolio, company.items, company.points
        part, growth = self._growth
        grown = portfolio.value * growth[part, year]
        market = self._market(portfolio, grown, year)
        ladder, bonds, rung = self._aged_bonds(portfolio, market.cash_growth, year)
        earned = self._investment_return(portfolio, ladder, market, year)

        price_level = company.price_level * float(1 + self.paths.inflation[year + 1])
        sales = self.new_business.copy()
        sales[["euro_reserve", "unit_linked_reserve"]] *= price_level
        premiums = sales["euro_reserve"] + sales["unit_linked_reserve"]
        acquisition = float(premiums @ sales.pop("acquisition_cost_rate"))
        euro_premiums = float(sales["euro_reserve"].sum())

        books = Books(ladder, opening_accounts(points, company.vintages), company.ledger())
        contracts = company.behaviour.contracts(points, np.array([price_level]))
        charges = acquisition + items.subordinated_interest
        flows = run_year(books, contracts, self.basis.management, market, charges, np.zeros(len(points)))
        dividends = self.payout_ratio * max(flows.profit, 0.0)
        books.ledger["cash"] += euro_premiums - dividends
        bonds = self._trade(books, bonds, rung, year + 1)

        points = pd.concat([_aged_points(points, books.accounts), sales], ignore_index=True)
        value = self._allocated(grown, books, float(points["unit_linked_reserve"].sum()))
        ledger = books.ledger[0]
        carried = {name: float(ledger[name]) for name in CARRIED}
        closing = Company(
            Portfolio(portfolio.slots, value, books.assets.pool_book, float(ledger["cash"]), bonds),
            points,
            company.behaviour,
            books.accounts.vintages,
            replace(items, **carried, euro_premiums=euro_premiums, euro_premiums_prior=items.euro_premiums),
            price_level,
        )
        return closing, YearResult(
            investment_return=earned,
            premiums=float(premiums.sum()),
            benefits=flows.benefits,
            expenses=flows.expenses + acquisition,
            subordinated_interest=items.subordinated_interest,
            tax=flows.tax,
            profit=flows.profit,
            dividends=dividends,
        )

    def _investment_return(self, portfolio: Portfolio, ladder: Assets, market: Market, year: int) -> float:
        """Income and changes in market value, worked out from the market alone and not from the books."""
        bonds = ladder.value.sum() + ladder.coupon.sum() + ladder.nominal[0]
        return float(
            bonds
            - portfolio.bonds.prices(self.paths.curves[year].basic).sum()
            + portfolio.pool_value @ (market.pool_growth - 1)
            + portfolio.cash * (market.cash_growth - 1)
            + portfolio.unit_linked_value * (market.unit_growth - 1)
        )


def _aged_points(points: pd.DataFrame, accounts: Accounts) -> pd.DataFrame:
    aged = points.assign(
        euro_reserve=accounts.euro,
        unit_linked_reserve=accounts.units,
        policies=accounts.policies,
        age=points["age"] + 1,
        seniority=points["seniority"] + 1,
        remaining_term=points["remaining_term"] - 1,
    )
    return aged[accounts.euro + accounts.units > SMALLEST_ACCOUNT]
