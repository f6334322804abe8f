"""Inflation: scenarios brought up to date with observed and forecast years."""

from pandas import DataFrame

from climate_orsa.assets.stage import Run, Tables, stage
from climate_orsa.models.inflation.recalibration import recalibrate


@stage(
    "curves",
    ["scenario_inflation", "inflation_models", "inflation_tests", "inflation_errors"],
    ["central", "inflation", "projection"],
)
def recalibrate_inflation(
    run: Run, scenario_macro: DataFrame, inflation_updates: DataFrame, scenarios: DataFrame
) -> Tables:
    """Lay observed and forecast inflation over each scenario, smooth it, and compare the smoothers."""
    settings = run.settings
    return recalibrate(
        scenarios,
        scenario_macro,
        inflation_updates,
        run.timeline,
        settings.central,
        settings.inflation,
        run.notify,
    )
