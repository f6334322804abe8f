"""One real-world year of a scenario (Sun 2024, 5.3).

The year is the valuation's own compiled step, run on one path. This module feeds it the scenario's returns,
adds what only the real world has (spreads, new business, management actions, debt interest, dividends), and
carries the step's trades back to the individual bonds and exposures.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from climate_orsa.models.alm.company import CARRIED, Company, with_mix
from climate_orsa.models.alm.paths import Books, run_year, trade
from climate_orsa.models.alm.policies import opening_accounts
from climate_orsa.models.alm.portfolio import CASH, EQUITY, LADDER, PROPERTY, Bonds, Portfolio
from climate_orsa.models.alm.state import Assets, Contracts, Management, Market
from climate_orsa.models.alm.valuation import COMPETITOR_MATURITY, Basis
from climate_orsa.models.arrays import FloatArray, IntArray
from climate_orsa.models.bonds import SAME_DAY
from climate_orsa.models.climate.paths import ScenarioPaths
from climate_orsa.models.lookthrough.returns import Returns
from climate_orsa.models.projection.business import (
    RESERVES,
    SMALLEST_ACCOUNT,
    aged_points,
    renewed_points,
    sales_of,
)
from climate_orsa.models.projection.reinsurance import Reinsurer, business_result
from climate_orsa.models.projection.reinvestment import Reinvestment
from climate_orsa.models.projection.strategy import Actions, Tilt
from climate_orsa.models.projection.tilts import Tilts, sell_excluded, switch_pools

__all__ = ["SMALLEST_ACCOUNT", "RealWorld", "YearResult"]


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
    reinsurance: float = 0.0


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
    actions: Sequence[Actions] = ()
    """By year. Tilts need `tilts`, and a reinsurance share needs `reinsurer`."""
    tilts: Tilts | None = None
    reinsurer: Reinsurer | None = None
    static: bool = False
    """Keep today's contracts and the bonds' mean term, and pay out all profit."""

    def project(self, last_date: int | None = None) -> tuple[list[Company], list[YearResult]]:
        """The company at every date, and the years between them."""
        companies, years = [self.opening], []
        for year in range(len(self.paths.curves) - 1 if last_date is None else last_date):
            company, result = self._step(companies[-1], year)
            companies.append(company)
            years.append(result)
        return companies, years

    def management(self, date: int) -> Management:
        """As it stands at a date, and as a valuation there takes it to go on."""
        mix = self._actions(date - 1).asset_mix
        return with_mix(self.basis.management, dict(mix)) if mix else self.basis.management

    def _actions(self, year: int) -> Actions:
        return self.actions[year] if 0 <= year < len(self.actions) else Actions()

    def _multiples(self, tilts: tuple[Tilt, ...]) -> FloatArray:
        return self.tilts.multiples(tilts) if self.tilts and tilts else np.ones(len(self.exposures))

    @cached_property
    def _reinvestment(self) -> Reinvestment:
        return Reinvestment.of(self.exposures, self.opening.portfolio.bonds)

    @cached_property
    def _term(self) -> int:
        """Of the bonds bought. An even ladder of 2n - 1 years has a mean term of n."""
        bonds = self.opening.portfolio.bonds
        if self.static and bonds.nominal.any():
            return max(round(2 * np.average(bonds.maturity, weights=bonds.nominal)) - 1, 1)
        return self.basis.management.reinvestment_years

    @cached_property
    def _part(self) -> IntArray:
        """A part keeps fixed weights inside: a unit-linked holding, or what another has in one pool."""
        slots = self.opening.portfolio.slots
        keys = self.exposures[["asset_id", "segment"]].assign(
            pool=np.where(slots.unit_linked, -1, slots.kind)
        )
        return np.asarray(keys.groupby(list(keys), sort=False).ngroup(), np.int64)

    @cached_property
    def _growth(self) -> dict[tuple[Tilt, ...], FloatArray]:
        """The parts' total growth [part, year] under each set of tilts. Direct property earns rent too."""
        by_tilts = {}
        for tilts in {(), *(actions.tilts for actions in self.actions)}:
            growth = self.returns.grown(self._part, self.opening.portfolio.value * self._multiples(tilts))
            growth[np.unique(self._part[self._rent > 0])] *= 1 + self.basis.model.settings.rent_yield
            by_tilts[tilts] = growth
        return by_tilts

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
        size = max(int(rung.max(initial=0)), self._term) + 1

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

    def _trade(
        self, books: Books, bonds: Bonds, rung: IntArray, grown: FloatArray, year: int
    ) -> tuple[Bonds, FloatArray]:
        """The year's closing trades. Gives the bonds, and `grown` as any new tilts have shifted it."""
        management = self.management(year + 1)._replace(reinvestment_years=self._term)
        curve, tilts = self.paths.curves[year + 1].basic, self._actions(year).tilts
        multiples, earlier = self._multiples(tilts), self._multiples(self._actions(year - 1).tilts)
        if (moved := multiples != earlier).any():
            portfolio = self.opening.portfolio
            untilted = portfolio.value * self._growth[()][:, : year + 1].prod(axis=1)[self._part]
            grown = switch_pools(books, portfolio.slots, grown, untilted * multiples, moved)
            bonds, rung = sell_excluded(books, bonds, rung, multiples == 0, curve, management.french)
        before = books.assets.nominal.copy()
        if bought := trade(books, management):
            usual = self._reinvestment
            issuers = self.tilts.purchases(usual, multiples) if self.tilts and tilts else usual
            return bonds.joined(issuers.buy(bought, self._term, curve, self._spread_change(year + 1))), grown
        kept = _ratio(books.assets.nominal, before)[rung]
        return replace(bonds, nominal=bonds.nominal * kept, book=bonds.book * kept).where(kept > 0), grown

    def _allocated(self, grown: FloatArray, books: Books, units: float, year: int) -> FloatArray:
        """Exposure values after the year's trades, which are pro rata within each pool."""
        opening, slots = self.opening.portfolio.value, self.opening.portfolio.slots
        group = np.where(slots.unit_linked, LADDER + 1, slots.kind)
        targets = np.array([*books.assets.pool_value, books.ledger["cash"][0], 0.0, units])
        # A pool that was sold out starts again from its opening weights.
        fresh = opening * self._multiples(self._actions(year).tilts)
        shape = np.where(np.bincount(group, grown)[group] != 0, grown, fresh)
        return shape * _ratio(targets, np.bincount(group, shape, len(targets)).astype(float))[group]

    def _contracts(self, company: Company, price_level: float, year: int) -> Contracts:
        """With the scenario's one-off deaths and surrenders on top of the usual ones."""
        contracts = company.behaviour.contracts(company.points, np.array([price_level]))
        deaths, lapses = self.paths.liabilities.deaths[year + 1], self.paths.liabilities.mass_lapse[year + 1]
        return contracts._replace(
            ending=contracts.ending + deaths * (1 - contracts.ending),
            lapse=contracts.lapse + lapses * (1 - contracts.lapse),
        )

    def _step(self, company: Company, year: int) -> tuple[Company, YearResult]:
        portfolio, items, points = company.portfolio, company.items, company.points
        actions, management, liabilities = self._actions(year), self.management(year), self.paths.liabilities
        grown = portfolio.value * self._growth[self._actions(year - 1).tilts][self._part, year]
        market = self._market(portfolio, grown, year)
        ladder, bonds, rung = self._aged_bonds(portfolio, market.cash_growth, year)
        earned = self._investment_return(portfolio, ladder, market, year)

        price_level = company.price_level * float(1 + self.paths.inflation[year + 1])
        sales = sales_of(self.new_business[:0] if self.static else self.new_business, price_level, actions)
        behaviour = self.opening.behaviour.scaled(
            liabilities.mortality[year + 1], liabilities.lapse[year + 1], liabilities.expense[year + 1]
        )
        contracts = self._contracts(replace(company, behaviour=behaviour), price_level, year)
        books = Books(ladder, opening_accounts(points, company.vintages), company.ledger())

        share, claims = actions.reinsurance_share, float(liabilities.claims[year + 1])
        commission = (
            market.cash_growth * self.reinsurer.commission(company, year, share) if self.reinsurer else 0.0
        )
        ceded = 0.0
        if share:
            ceded = share * (
                business_result(company, books, contracts, management, market) - sales.acquisition_cost
            )
        charges = sales.acquisition_cost + items.subordinated_interest + claims + ceded - commission
        flows = run_year(books, contracts, management, market, charges, np.zeros(len(points)))

        left = aged_points(points, books.accounts)
        if self.static:
            points = renewed_points(points, market.unit_growth / market.cash_growth)
            euro_premiums, unit_premiums = points[RESERVES].sum() - left[RESERVES].sum()
        else:
            points = pd.concat([left, sales.points], ignore_index=True)
            euro_premiums, unit_premiums = sales.points[RESERVES].sum()
            items = replace(items, euro_premiums=euro_premiums, euro_premiums_prior=items.euro_premiums)
        payout = self.payout_ratio if actions.payout_ratio is None else actions.payout_ratio
        # A ceding commission is paid for future profits, so it is kept as capital.
        dividends = (1.0 if self.static else payout) * max(
            flows.profit - max(commission, 0.0) * (1 - management.tax_rate), 0.0
        )
        books.ledger["cash"] += euro_premiums - dividends
        bonds, grown = self._trade(books, bonds, rung, grown, year)

        value = self._allocated(grown, books, float(points["unit_linked_reserve"].sum()), year)
        ledger = books.ledger[0]
        closing = Company(
            Portfolio(portfolio.slots, value, books.assets.pool_book, float(ledger["cash"]), bonds),
            points,
            behaviour,
            books.accounts.vintages,
            replace(items, **{name: float(ledger[name]) for name in CARRIED}),
            price_level,
            share,
        )
        return closing, YearResult(
            investment_return=earned,
            premiums=float(euro_premiums + unit_premiums),
            benefits=flows.benefits + claims,
            expenses=flows.expenses + sales.acquisition_cost,
            subordinated_interest=items.subordinated_interest,
            tax=flows.tax,
            profit=flows.profit,
            dividends=dividends,
            reinsurance=ceded - commission,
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
