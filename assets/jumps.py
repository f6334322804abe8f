"""The jump study."""

from pandas import DataFrame

from climate_orsa.assets.stage import Check, Run, Tables, needs, stage
from climate_orsa.models.equities.entities import company_facts, entity_facts
from climate_orsa.models.jumps.hazards import company_hazards, entity_hazards
from climate_orsa.models.jumps.report import jump_tables
from climate_orsa.parameters import jump_rules

MOMENTS = Check(
    "moments", "The paths have the closed-form moments.", "jump_moments", "moment", ("mean", "volatility")
)


@stage("jumps", ["hazard_rates", "entity_hazard_rates"], ["jump"])
def rate_hazards(
    run: Run,
    companies: DataFrame,
    esg_ratings: DataFrame,
    company_entities: DataFrame,
    sector_links: DataFrame,
) -> Tables:
    """Turn ratings into hazard rates and jump sizes, as they are and under stress."""
    needs(companies=companies, esg_ratings=esg_ratings)
    settings, facts = (
        run.settings.jump,
        company_facts(companies, esg_ratings, run.valuation_date.year, run.notify),
    )
    hazards = entity_hazards(
        entity_facts(facts, company_entities, run.notify), sector_links, settings, jump_rules(), run.notify
    )
    return {"hazard_rates": company_hazards(hazards, settings, jump_rules()), "entity_hazard_rates": hazards}


@stage(
    "jumps",
    [
        *("jump_var", "return_distributions", "risk_contributions", "rule_of_thumb", "adjusted_var"),
        *("what_if_results", "jump_moments", "jump_correlations", "jump_coverage"),
    ],
    ["jump", "valuation"],
    [MOMENTS],
)
def simulate_jumps(
    run: Run,
    equity_portfolio: DataFrame,
    companies: DataFrame,
    esg_ratings: DataFrame,
    entity_hazard_rates: DataFrame,
    sustainability_screen: DataFrame,
    monthly_returns: DataFrame,
    sector_links: DataFrame,
    what_ifs: DataFrame,
) -> Tables:
    """Simulate the equity portfolio for a year under every calibration, stress and correlation."""
    needs(hazard_rates=entity_hazard_rates, equity_portfolio=equity_portfolio)
    return jump_tables(
        portfolio=equity_portfolio,
        facts=company_facts(companies, esg_ratings, run.valuation_date.year, run.notify),
        hazards=entity_hazard_rates,
        screen=sustainability_screen,
        monthly_returns=monthly_returns,
        links=sector_links,
        limits=what_ifs,
        settings=run.settings,
        rules=jump_rules(),
        notify=run.notify,
        map_blocks=run.spread_out("Draw paths"),
    )
