"""The nested projection: each scenario year by year, with a full assessment at every date."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from climate_orsa.errors import Notify
from climate_orsa.models.alm.portfolio import EQUITY
from climate_orsa.models.alm.rules import FrenchRules
from climate_orsa.models.arrays import FloatArray
from climate_orsa.models.climate.paths import ScenarioPaths
from climate_orsa.models.climate.rates import central_inflation
from climate_orsa.models.curves.curve import Curve
from climate_orsa.models.lookthrough.returns import Returns, exposure_returns
from climate_orsa.models.projection.assessment import Assessment, Row, Task, assess, check_row
from climate_orsa.models.projection.opening import Insurer, Opening
from climate_orsa.models.projection.real_world import RealWorld, YearResult
from climate_orsa.models.scenarios.generator import RiskNeutralModel
from climate_orsa.models.scenarios.sampling import ROUNDING
from climate_orsa.models.solvency.market import symmetric_adjustments
from climate_orsa.models.solvency.risks import Risks
from climate_orsa.models.solvency.rules import Rules
from climate_orsa.models.timeline import Timeline
from climate_orsa.settings import Settings

MapTasks = Callable[[Callable[[Task], Assessment], Sequence[Task]], Iterable[Assessment]]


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
        self._opening = Opening.of(insurer, today, rules, french, settings.alm, notify)
        if self._opening.sales.empty:
            notify("There is no new_business table: the portfolio runs off.")
        if timeline.valuation_date.replace(year=timeline.end_year) > rules.last_day:
            notify(f"The {rules.name} rules end on {rules.last_day}, but are used for later dates too.")
        self._risks, valuation = Risks.of(self._opening.exposures, rules), settings.valuation
        self.basis = self._opening.basis(model, valuation.paths_used, valuation.horizon, valuation.seed)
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
            self._opening.exposures, paths, self._nace_gics, settings.lookthrough.gics_method, self._notify
        )
        default_rate = np.array(self._rules.default.probability)[risks.step] * (risks.treatment != "exempt")
        companies, results = RealWorld(
            opening=self._opening.company,
            exposures=self._opening.exposures,
            new_business=self._opening.sales,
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
        portfolio, settings = self._opening.company.portfolio, self._settings
        equity = portfolio.value * (portfolio.slots.kind == EQUITY)
        growth = returns.grown(np.zeros(len(equity), np.int64), equity)[0] / (
            1 + settings.generator.dividend_yield
        )
        return symmetric_adjustments(
            np.cumprod([1.0, *growth]), settings.rules.symmetric_adjustment, self._rules.equity
        )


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
