"""Climate scenarios: which there are, and their curves, inflation and equity indices."""

from pandas import DataFrame

from climate_orsa.assets.stage import Run, Tables, stage
from climate_orsa.models.climate.catalogue import scenario_catalogue
from climate_orsa.models.climate.equity import equity_table
from climate_orsa.models.climate.ngfs import choose_runs, deviations
from climate_orsa.models.climate.paths import curve_sets
from climate_orsa.models.climate.rates import curve_tables, inflation_table, liquid_rates
from climate_orsa.models.curves.market import market_curve
from climate_orsa.models.timeline import CENTRAL
from climate_orsa.parameters import eiopa_equity_shocks, solvency_rules


@stage("scenarios", ["scenarios", "ngfs_deviations"], ["ngfs", "projection"])
def list_scenarios(
    run: Run,
    scenario_equity: DataFrame,
    scenario_rates: DataFrame,
    scenario_macro: DataFrame,
    scenario_spreads: DataFrame,
    ngfs: DataFrame,
) -> Tables:
    """Join the scenarios of the tables with those of the NGFS files."""
    runs = choose_runs(ngfs, run.settings.ngfs, run.notify)
    others = [scenario_rates, scenario_macro, scenario_spreads]
    scenarios = scenario_catalogue(scenario_equity, others, runs, run.settings.projection.scenarios)
    runs = runs[runs["scenario"].isin(scenarios["scenario"])]
    return {
        "scenarios": scenarios,
        "ngfs_deviations": deviations(runs, run.timeline, run.settings.ngfs, run.notify),
    }


@stage("curves", ["yield_curves", "curve_parameters"], ["curve", "projection", "rules"])
def fit_curves(
    run: Run,
    risk_free_curve: DataFrame,
    scenario_rates: DataFrame,
    scenarios: DataFrame,
    ngfs_deviations: DataFrame,
) -> Tables:
    """Fit today's curve, then fill, rebase, extrapolate and shock each scenario's."""
    settings, timeline = run.settings.curve, run.timeline
    market = market_curve(risk_free_curve, settings, run.notify)
    liquid = liquid_rates(scenarios, scenario_rates, ngfs_deviations, market, timeline, settings, run.notify)
    curves, parameters = curve_tables(liquid, market, timeline, solvency_rules(run.settings.rules.regime))
    return {"yield_curves": curves, "curve_parameters": parameters}


@stage("curves", ["inflation_curves"], ["central", "projection"])
def fill_inflation(
    run: Run, scenario_macro: DataFrame, scenarios: DataFrame, ngfs_deviations: DataFrame
) -> Tables:
    """Give each scenario an inflation rate for every year."""
    table = inflation_table(
        scenarios, scenario_macro, ngfs_deviations, run.timeline, run.settings.central, run.notify
    )
    return {"inflation_curves": table}


@stage("curves", ["equity_indices"], ["central", "projection"])
def fill_indices(
    run: Run,
    scenario_equity: DataFrame,
    scenarios: DataFrame,
    ngfs_deviations: DataFrame,
    yield_curves: DataFrame,
) -> Tables:
    """Give each scenario its equity indices for every year."""
    premium = run.settings.central.equity_premium
    returns = [curves.basic.spot[0] + premium for curves in curve_sets(yield_curves, CENTRAL)[:-1]]
    equity = equity_table(
        scenarios, scenario_equity, ngfs_deviations, returns, eiopa_equity_shocks(), run.timeline, run.notify
    )
    return {"equity_indices": equity}
