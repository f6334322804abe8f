"""The nested projection, which gives the solvency position for each scenario and year."""

from functools import partial

from pandas import DataFrame

from climate_orsa.assets.stage import Check, Run, Tables, stage
from climate_orsa.models.climate.paths import ScenarioPaths
from climate_orsa.models.projection.nested import NestedProjection
from climate_orsa.models.projection.opening import Insurer
from climate_orsa.models.scenarios.generator import RiskNeutralModel
from climate_orsa.parameters import french_rules, solvency_rules

_check = partial(Check, table="valuation_checks", column="check")
CHECKS = [
    _check(
        "leakage", "Assets equal the present value of all that they pay.", kinds=("leakage",), blocking=True
    ),
    _check(
        "roll_forward",
        "No value is lost or made in a real-world year.",
        kinds=("roll_forward",),
        blocking=True,
    ),
    _check("martingales", "Deflated prices average today's, at every date.", kinds=("martingale",)),
]


@stage(
    "solvency",
    ["solvency", "scr_modules", "valuations", "valuation_checks", "accounts"],
    ["project", "central", "lookthrough", "generator", "valuation", "alm", "projection", "rules"],
    CHECKS,
)
def project_solvency(
    run: Run,
    exposures: DataFrame,
    nace_gics: DataFrame,
    model_points: DataFrame,
    new_business: DataFrame,
    mortality: DataFrame,
    lapse_rates: DataFrame,
    balance_sheet: DataFrame,
    risk_neutral_model: DataFrame,
    equity_basket: DataFrame,
    scenario_macro: DataFrame,
    yield_curves: DataFrame,
    inflation_curves: DataFrame,
    equity_indices: DataFrame,
    spread_curves: DataFrame,
) -> Tables:
    """Project each scenario year by year, with a stochastic valuation and a full SCR at every date."""
    settings = run.settings
    scenarios = ScenarioPaths.all(yield_curves, inflation_curves, equity_indices, spread_curves)
    projection = NestedProjection(
        insurer=Insurer(
            exposures, nace_gics, model_points, new_business, mortality, lapse_rates, balance_sheet
        ),
        today=scenarios[0].curves[0].basic,
        model=RiskNeutralModel.from_table(risk_neutral_model, settings.generator, equity_basket),
        scenario_macro=scenario_macro,
        timeline=run.timeline,
        rules=solvency_rules(settings.rules.regime),
        french=french_rules(),
        settings=settings,
        notify=run.notify,
    )
    return projection.run(
        scenarios, partial(run.compute.map, settings=settings.compute, label="Value each date")
    )
