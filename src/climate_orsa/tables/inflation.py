"""Computed tables of the recalibration of inflation."""

from climate_orsa.tables.columns import SCENARIO, choice, column, integer, number, table, text

_AR, _MA = integer("Autoregressive order.", 0, 4), integer("Moving-average order.", 0, 4)

SCENARIO_INFLATION = table(
    "scenario_inflation",
    "scenario_macro after recalibration, with each step beside it. The projection reads this.",
    {
        "scenario": SCENARIO,
        "year": integer("Calendar year.", 1990, 2200),
        "inflation": number("Over the calendar year, as used.", -0.5, 1),
        "basis": choice(
            "Where `inflation` comes from. `as_given` is the scenario's own figure.",
            ("as_given", "observed", "forecast", "loess", "arma"),
        ),
        "interpolated": number("The scenario, linear between its years, flat before.", presence="blanks"),
        "overlaid": number("The same with the observed and forecast years.", presence="blanks"),
        "loess": number("LOESS of the overlaid path.", presence="blanks"),
        "arma": number("ARMA's prediction of the overlaid path from the years before.", presence="blanks"),
    },
    key=["scenario", "year"],
)

INFLATION_MODELS = table(
    "inflation_models",
    "The ARMA models tried on each recalibrated scenario.",
    {
        "scenario": SCENARIO,
        "ar_order": _AR,
        "ma_order": _MA,
        "converged": column("boolean", "Whether the likelihood was maximised. If not, the rest is blank."),
        "chosen": column("boolean", "Whether this model gives scenario_inflation its `arma`."),
        "criterion": number("Value of inflation.criterion. The lowest wins.", presence="blanks"),
        "mean": number("Long-run mean, which R prints as the intercept.", presence="blanks"),
        "volatility": number("Standard deviation of the innovations.", 0, presence="blanks"),
        "ar": text("Autoregressive coefficients, from the first lag.", "blanks"),
        "ma": text("Moving-average coefficients, from the first lag.", "blanks"),
    },
    key=["scenario", "ar_order", "ma_order"],
)

INFLATION_TESTS = table(
    "inflation_tests",
    "Stationarity tests of each recalibrated scenario.",
    {
        "scenario": SCENARIO,
        "series": choice("The overlaid path, or what ARMA leaves of it.", ("overlaid", "arma_residuals")),
        "test": choice(
            "The null hypothesis of `kpss` is stationarity. That of the others is a unit root.",
            ("adf", "kpss", "phillips_perron"),
        ),
        "lags": integer("Lagged differences for `adf`, autocovariances for the others.", 0, 100, "blanks"),
        "statistic": number("For `phillips_perron`, Z-tau.", presence="blanks"),
        "p_value": number("For `kpss`, held between 0.01 and 0.1, where its table ends.", 0, 1, "blanks"),
        "conclusion": choice(
            "At inflation.significance.",
            (
                "stationary",
                "unit_root_not_rejected",
                "not_stationary",
                "stationarity_not_rejected",
                "not_computed",
            ),
        ),
        "note": text("Why the test was not computed, or that its p-value is only a bound.", "blanks"),
    },
    key=["scenario", "series", "test"],
)

INFLATION_ERRORS = table(
    "inflation_errors",
    "How far each model is from the overlaid path.",
    {
        "scenario": SCENARIO,
        "sample": choice(
            "Fitted on all the years, or predicting each of the last from those before it.",
            ("in_sample", "out_of_sample"),
        ),
        "model": choice(
            "`last_year` repeats the year before, as a yardstick.", ("loess", "arma", "last_year")
        ),
        "error": choice("The mean of the first is the MAE, of the second the MSE.", ("absolute", "squared")),
        "years": integer("Number of errors.", 1, 300),
        "minimum": number("Smallest.", 0),
        "first_quartile": number("A quarter are smaller.", 0),
        "median": number("Half are smaller.", 0),
        "mean": number("Average.", 0),
        "third_quartile": number("A quarter are larger.", 0),
        "maximum": number("Largest.", 0),
    },
    key=["scenario", "sample", "model", "error"],
)
