"""The input table of observed and forecast inflation."""

from climate_orsa.tables.columns import choice, integer, rate, table, text

INFLATION_UPDATES = table(
    "inflation_updates",
    "Observed and forecast inflation, laid over scenarios that have gone out of date.",
    {
        "year": integer("Calendar year.", 1990, 2200),
        "inflation": rate("Over the calendar year.", -0.1, 0.3, usual=(0.0009, 0.15)),
        "kind": choice(
            "An observed year must have ended by the valuation date, and come before any forecast.",
            ("observed", "forecast"),
        ),
        "source": text("Where the figure comes from, for the record.", "optional"),
    },
    key=["year"],
)
