"""Illustrative ratings and returns of the example's 400 fictional companies.

Returns come from a market factor and a carbon factor, both more volatile in 2020, and a factor for each
activity. Carbon betas drift around a level set by each company's exposure to the transition.
"""

import numpy as np
import pandas as pd
from numpy.random import Generator

from climate_orsa.classifications.nace import activity_span, matching_sectors
from climate_orsa.classifications.ratings import RATINGS
from climate_orsa.example.market import VALUATION_DATE
from climate_orsa.example.sectors import sectors
from climate_orsa.models.arrays import FloatArray

MONTHS = pd.date_range(end=VALUATION_DATE, periods=132, freq="ME")
RATED_YEARS = (2015, 2020, 2025)
_GROUPS = {
    "K64": "Banks",
    "K65": "Insurance",
    "C29": "Automobiles & Components",
    "H49": "Transportation",
    "H51": "Transportation",
}


def _letters(rng: Generator, count: int, centre: FloatArray | float) -> list[str]:
    return [RATINGS[grade] for grade in np.clip(rng.normal(centre, 0.9, count).round(), 0, 6).astype(int)]


def _ratings(
    rng: Generator, companies: pd.DataFrame, intensity: FloatArray, physical: FloatArray
) -> pd.DataFrame:
    """One company in twenty is not rated."""
    count, rated = len(companies), rng.random(len(companies)) > 0.05
    years = [
        companies[["company_id"]].assign(
            year=year,
            carbon_intensity=(intensity * 1.03 ** (2025 - year) * rng.lognormal(0, 0.1, count)).round(3),
        )
        for year in RATED_YEARS
    ]
    years[-1] = years[-1].assign(
        environment_rating=_letters(rng, count, 2.0),
        physical_score=np.clip(rng.normal(0.25 + 0.45 * physical, 0.08), 0, 1).round(2),
        emissions=(years[-1]["carbon_intensity"] * companies["market_cap"] / 5e4).round(),
        social_rating=_letters(rng, count, 2.2),
        governance_rating=_letters(rng, count, 2.8),
        brown_revenue_share=np.clip(intensity / 40 * rng.lognormal(0, 0.5, count), 0, 1).round(2),
        controversial_weapons=rng.random(count) < 0.01,
        environmental_controversy=rng.random(count) < 0.08,
        social_controversy=rng.random(count) < 0.08,
    )
    return pd.concat(year[rated] for year in years)


def _returns(rng: Generator, companies: pd.DataFrame, carbon_beta: FloatArray) -> dict[str, pd.DataFrame]:
    """One company in ten is listed late."""
    count, turmoil = len(companies), np.where(MONTHS.year == 2020, 1.8, 1.0)
    market, carbon, noise = rng.standard_normal((3, len(MONTHS))) * turmoil
    market, carbon = 0.006 + 0.055 * (market - market.mean()), 0.022 * (carbon - carbon.mean())
    risk_free = np.where(MONTHS.year < 2023, -0.0003, 0.0025)
    betas = carbon_beta + np.cumsum(rng.normal(0, 0.03, (len(MONTHS), count)), axis=0)
    own = rng.standard_normal((len(MONTHS), count)) * rng.uniform(0.035, 0.075, count)
    activity, names = companies["nace"].factorize()
    own += rng.normal(0, 0.03, (len(MONTHS), len(names)))[:, activity]
    values = risk_free[:, None] + np.outer(market, rng.normal(1, 0.2, count)) + betas * carbon[:, None] + own
    first = rng.integers(0, 110, count) * (rng.random(count) < 0.1)
    dates = pd.Index(MONTHS.strftime("%Y-%m-%d"), name="date")
    wide = pd.DataFrame(values, dates, companies["company_id"]).where(
        np.arange(len(MONTHS))[:, None] >= first
    )
    return {
        "stock_returns": wide.stack().dropna().round(5).reset_index(name="return"),
        "market_factor": pd.DataFrame(
            {"date": dates, "market_excess": market.round(5), "risk_free": risk_free}
        ),
        "reference_factor": pd.DataFrame({"date": dates, "bmg": (0.6 * carbon + 0.014 * noise).round(5)}),
    }


def _entities(companies: pd.DataFrame) -> pd.DataFrame:
    """Some oil companies also make chemicals and renewable power."""
    parts = pd.DataFrame(
        [
            ("fuels", "Energy", 0.7, "brown", None, None),
            ("chemicals", "Materials", 0.2, "grey", 9.0, "D"),
            ("renewables", "Utilities", 0.1, "green", 0.3, "A"),
        ],
        columns=[
            "entity",
            "gics_sector",
            "revenue_share",
            "activity",
            "carbon_intensity",
            "environment_rating",
        ],
    )
    return (
        companies.loc[companies["gics_sector"] == "Energy", ["company_id"]].head(5).merge(parts, how="cross")
    )


def study_tables(rng: Generator, issuers: pd.DataFrame) -> dict[str, pd.DataFrame]:
    table, count = sectors(), len(issuers)
    own = table.iloc[
        [matching_sectors(activity_span(code), list(table.index))[0] for code in issuers["nace"]]
    ]
    # Power companies gain from the transition in the scenarios, but they are heavy emitters today.
    exposure = own["transition"].mask(own.index == "D35", 0.5).clip(lower=0).to_numpy()
    companies = issuers.assign(
        industry_group=issuers["nace"].map(_GROUPS), market_cap=rng.lognormal(23.3, 0.9, count).round(-6)
    )
    companies["enterprise_value"] = (companies["market_cap"] * rng.uniform(1.1, 1.7, count)).round(-6)
    intensity = (0.15 + 28 * exposure**1.3) * rng.lognormal(0, 0.5, count)
    links = [
        ("Energy", "Materials", "related"),
        ("Energy", "Utilities", "related"),
        ("Banks", "Insurance", "related"),
        ("Energy", "Transportation", "one_way"),
    ]
    limits = [
        ("no fossil fuels", "Energy", 0),
        ("sustainable only", "not sustainable", 0),
        ("limits", "each company", 0.005),
        ("limits", "Materials", 0.04),
    ]
    return _returns(rng, companies, 2.2 * (exposure - exposure.mean())) | {
        "companies": companies,
        "esg_ratings": _ratings(rng, companies, intensity, own["physical"].to_numpy()),
        "company_entities": _entities(companies),
        "sector_links": pd.DataFrame(links, columns=["source", "target", "kind"]),
        "what_ifs": pd.DataFrame(limits, columns=["what_if", "target", "limit"]),
    }
