"""Input tables of the equity studies: companies, their ratings and their returns."""

from climate_orsa.models.equities.portfolio import EVERY_COMPANY, EVERY_SECTOR, UNSUSTAINABLE
from climate_orsa.tables.columns import aliased, choice, column, integer, number, rate, table, text

_COMPANY = aliased(text("As in holdings and fund positions."), "symbol", "ticker", "stock", "isin")
_DATE = aliased(column("date", "End of the period, or a month such as 2025-12.", months=True), "month")
_SECTOR = {
    "gics_sector": column("gics", "The GICS sector."),
    "industry_group": text("GICS industry group: the jump study's sector, where given.", "optional"),
}
_RATED = {
    "carbon_intensity": number(
        "Emissions over revenue, in the unit of jump.intensity_limits.", 0, presence="optional"
    ),
    "environment_rating": column("rating", "Within its sector. Blank: the transition rating.", "optional"),
    "transition_rating": column("rating", "Blank: the environment rating.", "optional"),
    "physical_rating": column("rating", "Of physical climate risk.", "optional"),
}

COMPANIES = table(
    "companies",
    "The companies that the equity studies know. They need not all be held.",
    {
        "company_id": _COMPANY,
        **_SECTOR,
        "market_cap": number("Market capitalisation. In euros, if it is used for the footprint.", 1e-9),
        "enterprise_value": number(
            "In euros, for the footprint. Blank: the market cap.", 1e-9, presence="optional"
        ),
        "country": column("country", "Main location, for the physical stress.", "optional"),
        "nace": column(
            "nace_list",
            "Its main NACE code; or several, as in `B06; C19`, of which the worst counts.",
            "optional",
        ),
        "index_weight": number(
            "In the index of implied_vols. If no row has one, the market cap.", 0, presence="optional"
        ),
        "mean_10d": rate("Expected ten-day return. Blank: from stock_returns.", -0.1, 0.1, "optional"),
        "volatility_10d": rate("Ten-day volatility. Blank: from stock_returns.", 0, 0.5, "optional"),
    },
    key=["company_id"],
)

ESG_RATINGS = table(
    "esg_ratings",
    "Scores and ratings by year. Ratings run from A to G, or from AAA to CCC, which are read as A to G.",
    {
        "company_id": _COMPANY,
        "year": aliased(integer("Year of the data.", 1990, 2100), "rating_year"),
        **_RATED,
        "physical_score": number("From 0 (safest) to 1. It wins over physical_rating.", 0, 1, "optional"),
        "emissions": number("Tonnes of CO2 equivalent a year.", 0, presence="optional"),
        "environment_score": number("Any provider's, for carbon.score.", presence="optional"),
        "social_rating": column("rating", "For the screen, as are the next five.", "optional"),
        "governance_rating": column("rating", "Of governance.", "optional"),
        "brown_revenue_share": rate("Unless company_entities gives every activity.", 0, 1, "optional"),
        "controversial_weapons": column("boolean", "Whether it is involved in any.", "optional"),
        "environmental_controversy": column("boolean", "Over biodiversity, pollution or water.", "optional"),
        "social_controversy": column("boolean", "Whether it has one.", "optional"),
        "other_columns": text(
            "Filled by the reader: the file's other columns as JSON, for carbon.score.", "optional"
        ),
    },
    key=["company_id", "year"],
    keeps_others="other_columns",
)

STOCK_RETURNS = table(
    "stock_returns",
    "Total returns, monthly or more frequent. Prices, and a column for each company, are read too.",
    {
        "date": _DATE,
        "company_id": _COMPANY,
        "return": aliased(rate("Over the period.", -1, 1e6, usual=(0.002, 1e6)), "returns"),
    },
    key=["date", "company_id"],
)

MARKET_FACTOR = table(
    "market_factor",
    "The equity market, monthly or more frequent. Kenneth French's factor files are read as published.",
    {
        "date": _DATE,
        "market_excess": rate(
            "Return over the period, less the risk-free one.", -0.6, 0.6, usual=(0.002, 0.6)
        ),
        "risk_free": rate("Return over the period.", -0.01, 0.03),
    },
    key=["date"],
)

REFERENCE_FACTOR = table(
    "reference_factor",
    "An outside brown-minus-green series, such as CARIMA's, to compare the factor with.",
    {"date": _DATE, "bmg": rate("Return over the period.", -0.6, 0.6, usual=(0.002, 0.6))},
    key=["date"],
)

COMPANY_ENTITIES = table(
    "company_entities",
    "The parts of companies that are active in several sectors. Blank ratings are the company's.",
    {
        "company_id": _COMPANY,
        "entity": text("The part's name."),
        **_SECTOR,
        "revenue_share": rate("A company's shares add up to 1.", 1e-6, 1, adds_up=["company_id"]),
        "activity": choice("For the screen.", ("green", "grey", "brown"), "optional"),
        **_RATED,
    },
    key=["company_id", "entity"],
)

SECTOR_LINKS = table(
    "sector_links",
    "Dependencies between GICS sectors, industry groups or companies, for the jump study.",
    {
        "source": text("A sector, group or company."),
        "target": text("Another."),
        "kind": choice(
            "`related` ones have correlated jumps. A `one_way` target adds the source's hazard rate.",
            ("related", "one_way"),
        ),
    },
    key=["source", "target", "kind"],
)

WHAT_IFS = table(
    "what_ifs",
    "Exclusion lists and exposure limits to try on the equity portfolio.",
    {
        "what_if": text("Rows with the same name apply together."),
        "target": text(
            f"A company, sector or group; or `{EVERY_COMPANY}`, `{EVERY_SECTOR}` or `{UNSUSTAINABLE}`."
        ),
        "limit": rate("Largest share of the equity portfolio; 0 excludes.", 0, 1),
    },
    key=["what_if", "target"],
)
