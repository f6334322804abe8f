"""The input table in which the user describes the scenarios."""

from climate_orsa.models.board.rules import FREQUENCIES
from climate_orsa.tables.columns import choice, column, number, table, text

WARMING = number(
    "Highest global warming to 2100, in °C above the pre-industrial level.",
    1,
    8,
    "blanks",
    hint=" Write it in °C above the pre-industrial level: 1.8.",
)
FREQUENCY = choice(
    "Your judgement. In order: less than once in ten years; at least once in ten, in three, and each year.",
    FREQUENCIES,
    "blanks",
)

SCENARIO_DESCRIPTIONS = table(
    "scenario_descriptions",
    "Each climate scenario's warming, for the Article 45a check, and its frequency, for materiality.",
    {
        "scenario": text("Its name. An NGFS name with no variant describes every variant."),
        "warming": WARMING,
        "frequency": FREQUENCY,
        "long_term": column(
            "boolean", "False keeps a short-term scenario out of the Article 45a check.", "optional"
        ),
        "description": text("The narrative, in your words.", "optional"),
    },
    key=["scenario"],
)
