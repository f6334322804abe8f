"""Equity portfolios for the jump study."""

from pathlib import Path

import pandas as pd

from climate_orsa.models.equities.entities import company_facts, entity_facts
from climate_orsa.models.jumps.diffusion import diffusion_of
from climate_orsa.models.jumps.hazards import entity_hazards
from climate_orsa.models.jumps.study import JumpStudy
from climate_orsa.parameters import jump_rules
from climate_orsa.settings import JumpSettings
from insurers import ignore, table

_SECTORS = {
    "Consumer Discretionary": ("Automobiles", "Consumer", "Retailing"),
    "Financials": ("Banks", "Diversified", "Insurance"),
    "Industrials": ("Capital", "Transportation"),
    "Consumer Staples": ("Food", "Household"),
    "Health Care": ("Health", "Pharma"),
    "Information Technology": ("Semiconductors", "Software"),
    "Communication Services": ("Telecom",),
}


def eurostoxx():
    """The paper's portfolio, with the columns of `companies` and `esg_ratings` and a weight."""
    rows = pd.read_csv(Path(__file__).parent / "data" / "eurostoxx_companies.csv", comment="#")
    sectors = [
        next((name for name, starts in _SECTORS.items() if group.startswith(starts)), group)
        for group in rows["industry_group"]
    ]
    return rows.assign(company_id=rows["name"], gics_sector=sectors, country=rows["isin"].str[:2])


def company(name, **more):
    base = {
        "company_id": name,
        "gics_sector": "Energy",
        "weight": 1.0,
        "mean_10d": 0.0,
        "volatility_10d": 0.0,
    }
    return base | {"carbon_intensity": 3.0, "transition_rating": "C", "physical_rating": "C"} | more


def facts_of(rows):
    rows = pd.DataFrame(rows).assign(year=2025)
    return company_facts(
        table("companies", {"market_cap": 1.0} | dict(rows)), table("esg_ratings", rows), 2025, ignore
    )


def hazards_of(rows, entities=(), links=(), notify=ignore, **settings):
    parts = entity_facts(facts_of(rows), table("company_entities", entities), ignore)
    return entity_hazards(parts, table("sector_links", links), JumpSettings(**settings), jump_rules(), notify)


def study_of(rows, paths, entities=(), links=(), seed=1, **settings):
    settings = {"return_correlation": 0.45} | settings
    weights = pd.DataFrame(rows).set_index("company_id")[["weight"]]
    diffusion = diffusion_of(facts_of(rows), pd.DataFrame(), 25, JumpSettings(**settings))
    hazards = hazards_of(rows, entities, links, **settings)
    study = JumpStudy(
        weights / weights.sum(),
        diffusion,
        hazards,
        table("sector_links", links),
        JumpSettings(**settings),
        jump_rules(),
        seed,
    )
    study.simulate(paths)
    return study
