"""The nested projection: each scenario year by year, with a full assessment at every date."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from climate_orsa.errors import InputError, Notify
from climate_orsa.models.alm.company import Company, management_of, match_unit_linked, opening_company
from climate_orsa.models.alm.policies import Behaviour, check_behaviour
from climate_orsa.models.alm.portfolio import EQUITY
from climate_orsa.models.alm.rules import FrenchRules
from climate_orsa.models.alm.valuation import Basis
from climate_orsa.models.arrays import FloatArray
from climate_orsa.models.climate.paths import ScenarioPaths
from climate_orsa.models.climate.rates import central_inflation
from climate_orsa.models.curves.curve import Curve
from climate_orsa.models.lookthrough.returns import Returns, exposure_returns
from climate_orsa.models.projection.assessment import Assessment, Row, Task, assess, check_row
from climate_orsa.models.projection.real_world import RealWorld, YearResult
from climate_orsa.models.scenarios.generator import RiskNeutralModel, draw
from climate_orsa.models.scenarios.sampling import ROUNDING
from climate_orsa.models.solvency.market import symmetric_adjustments
from climate_orsa.models.solvency.risks import Risks
from climate_orsa.models.solvency.rules import Rules
from climate_orsa.models.timeline import Timeline
from climate_orsa.settings import Settings

MapTasks = Callable[[Callable[[Task], Assessment], Sequence[Task]], Iterable[Assessment]]
PLAUSIBLE_COVER = 0.8
"""Least ratio of the general account's book value to euro provisions that is not taken for a unit error."""


@dataclass(frozen=True)
class Insurer:
    """The tables of the same names."""

    exposures: pd.DataFrame
    nace_gics: pd.DataFrame
    model_points: pd.DataFrame
    new_business: pd.DataFrame
    mortality: pd.DataFrame
    lapse_rates: pd.DataFrame
    balance_sheet: pd.DataFrame


class NestedProjection:
    """All scenarios start from the same market, so `today`, the basic curve, is the first of each."""

    def __init__(
        self,
        insurer: Insurer,
        today: Curve,
        model: RiskNeutralModel,
        scenario_macro: pd.DataFrame,
        timeline: Timeline,
        rules: Rules,
        french: FrenchRules,
        settings: Settings,
        notify: Notify,
    ) -> None:
        self._nace_gics, self._timeline, self._rules = insurer.nace_gics, timeline, rules
        self._settings, self._notify = settings, notify
        points, self._sales = insurer.model_points, _as_model_points(insurer.new_business)
        if self._sales.empty:
            notify("There is no new_business table: the portfolio runs off.")
        if timeline.valuation_date.replace(year=timeline.end_year) > rules.last_day:
            notify(f"The {rules.name} rules end on {rules.last_day}, but are used for later dates too.")
        for table in (points, self._sales):
            check_behaviour(table, insurer.mortality, insurer.lapse_rates)
        self._exposures = match_unit_linked(
            insurer.exposures, points, settings.alm.unit_linked_tolerance, notify
        )
        behaviour = Behaviour.of(insurer.mortality, insurer.lapse_rates)
        self.opening = opening_company(
            self._exposures, points, behaviour, insurer.balance_sheet, today, french
        )
        _check_opening(self.opening, self._sales)
        self._risks = Risks.of(self._exposures, rules)

        valuation = settings.valuation
        management = management_of(
            self.opening.portfolio, today, settings.alm, french, rules.life.lapse_down_limit
        )
        draws = draw(model, valuation.paths_used, valuation.horizon, valuation.seed)
        self.basis = Basis(model, draws, management, settings.alm.competitor_margin)
        times = timeline.times[0] + np.arange(len(timeline.times) + valuation.horizon)
        self._central_inflation = central_inflation(scenario_macro, times, settings.central)

    def run(self, scenarios: Sequence[ScenarioPaths], map_tasks: MapTasks = map) -> dict[str, pd.DataFrame]:
        """The tables `solvency`, `scr_modules`, `valuations`, `valuation_checks` and `accounts`."""
        projected = [self.real_world(paths) for paths in scenarios]
        later = [task for tasks, _ in projected for task in tasks[1:]]
        today, *rest = map_tasks(assess, [projected[0][0][0], *later])
        assessments = iter(rest)
        tables: dict[str, list[Row]] = {name: [] for name in (*Assessment._fields, "accounts")}
        for paths, (tasks, results) in zip(scenarios, projected, strict=True):
            accounts = [
                _accounts_row(task, result) for task, result in zip(tasks, [None, *results], strict=True)
            ]
            for date, year in enumerate(self._timeline.years):
                key = {"scenario": paths.name, "year": year}
                for name, rows in (next(assessments) if date else today)._asdict().items():
                    tables[name] += [key | row for row in rows]
                tables["accounts"].append(key | accounts[date])
                if date:
                    tables["valuation_checks"].append(key | _roll_forward(accounts[date - 1], accounts[date]))
        frames = {name: pd.DataFrame(rows) for name, rows in tables.items()}
        valuation, illustrative = self._settings.valuation, self._settings.project.illustrative
        frames["solvency"][["paths", "quick", "illustrative"]] = (
            valuation.paths_used,
            valuation.quick,
            illustrative,
        )
        return frames

    def real_world(self, paths: ScenarioPaths) -> tuple[list[Task], list[YearResult]]:
        """What is to be assessed at each date of one scenario, and the years in between."""
        settings, risks = self._settings, self._risks
        returns = exposure_returns(
            self._exposures, paths, self._nace_gics, settings.lookthrough.gics_method, self._notify
        )
        default_rate = np.array(self._rules.default.probability)[risks.step] * (risks.treatment != "exempt")
        companies, results = RealWorld(
            opening=self.opening,
            exposures=self._exposures,
            new_business=self._sales,
            paths=paths,
            returns=returns,
            credit_loss=default_rate * settings.projection.loss_given_default,
            basis=self.basis,
            payout_ratio=settings.projection.payout_ratio,
        ).project()
        adjustments = self._symmetric_adjustments(returns)
        return [
            Task(
                company,
                paths.curves[date],
                self._expected_inflation(paths, date),
                adjustments[date],
                risks,
                self.basis,
                self._rules,
                settings,
            )
            for date, company in enumerate(companies)
        ], results

    def _expected_inflation(self, paths: ScenarioPaths, date: int) -> FloatArray:
        """A valuation does not know the scenario's future: it expects the gap to `central` to fade."""
        ahead = np.arange(1, self.basis.horizon + 1)
        gap = paths.inflation[date] - self._central_inflation[date] if date else 0.0
        return (
            self._central_inflation[date + ahead]
            + gap * self._settings.valuation.inflation_persistence**ahead
        )

    def _symmetric_adjustments(self, returns: Returns) -> FloatArray:
        """The price of the insurer's own equity stands in for EIOPA's index."""
        portfolio, settings = self.opening.portfolio, self._settings
        equity = portfolio.value * (portfolio.slots.kind == EQUITY)
        growth = returns.grown(np.zeros(len(equity), np.int64), equity)[0] / (
            1 + settings.generator.dividend_yield
        )
        return symmetric_adjustments(
            np.cumprod([1.0, *growth]), settings.rules.symmetric_adjustment, self._rules.equity
        )


def _as_model_points(new_business: pd.DataFrame) -> pd.DataFrame:
    names = {
        "euro_premium": "euro_reserve",
        "unit_linked_premium": "unit_linked_reserve",
        "term": "remaining_term",
    }
    return new_business.rename(columns=names).assign(seniority=0)


def _check_opening(company: Company, sales: pd.DataFrame) -> None:
    provisions = company.points["euro_reserve"].sum() + company.vintages.sum()
    if company.portfolio.book_value < PLAUSIBLE_COVER * provisions:
        raise InputError(
            f"The euro segment of holdings has a book value of {company.portfolio.book_value:,.0f}, against "
            f"euro provisions of {provisions:,.0f}. Check that holdings is complete and in the same unit."
        )
    buys_units = company.points["switch_to_units"].any() or sales[
        ["unit_linked_reserve", "switch_to_units"]
    ].any(axis=None)
    if buys_units and not company.portfolio.unit_linked_value:
        raise InputError("Premiums or switches go to units, but holdings has no unit_linked assets to buy.")


def _accounts_row(task: Task, result: YearResult | None) -> Row:
    company, portfolio = task.company, task.company.portfolio
    equity, property_, bond_funds = portfolio.pool_value
    return {
        "bonds": portfolio.bonds.prices(task.curves.basic).sum(),
        "equity": equity,
        "property": property_,
        "bond_funds": bond_funds,
        "cash": portfolio.cash,
        "unit_linked": portfolio.unit_linked_value,
        "book_value": portfolio.book_value,
        "euro_reserves": company.points["euro_reserve"].sum(),
        "profit_sharing_reserve": company.vintages.sum(),
        "capitalisation_reserve": company.items.capitalisation_reserve,
        "statutory_equity": company.statutory_equity,
        "credited_rate": company.items.credited_rate,
    } | (result._asdict() if result else dict.fromkeys(YearResult._fields))


def _roll_forward(before: Row, after: Row) -> Row:
    """Closing investments are the opening ones plus returns and premiums, less all that was paid out."""
    classes = ("bonds", "equity", "property", "bond_funds", "cash", "unit_linked")
    opening, closing = (sum(row[name] for name in classes) for row in (before, after))
    paid = sum(after[name] for name in ("benefits", "expenses", "subordinated_interest", "tax", "dividends"))
    expected = opening + after["investment_return"] + after["premiums"] - paid
    return check_row("roll_forward", (closing - expected) / opening, 100 * ROUNDING)
