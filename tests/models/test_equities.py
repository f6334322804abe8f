import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from climate_orsa.errors import InputError
from climate_orsa.models.equities.entities import company_facts, entity_facts
from climate_orsa.models.equities.history import monthly_returns
from climate_orsa.models.equities.portfolio import equity_portfolio, what_if_weights
from climate_orsa.models.equities.sustainability import footprint_table, screen_table
from climate_orsa.settings import HistorySettings, ScreenSettings
from insurers import TODAY, bond, exposures, holding, ignore, table
from portfolios import company, facts_of

COMPANIES = table(
    "companies",
    {
        "company_id": list("abc"),
        "gics_sector": ["Energy", "Energy", "Financials"],
        "market_cap": [30, 10, 60],
    },
)


def test_equity_goes_to_its_company_or_else_its_sector_or_else_the_market():
    holdings = [
        holding("equity", 7, asset_id="a"),
        holding("fund", 100, asset_id="F", segment="unit_linked"),
        holding("fund", 10, asset_id="no data"),
        bond(500, 5, asset_class="corporate_bond", company_id="a"),
    ]
    lines = [
        {"company_id": "c"},
        {"instrument_id": "b", "company_id": "its group"},
        {"gics_sector": "Energy"},
        {"nace": "L6419"},
    ]
    positions = [
        {"fund_id": "F", "asset_class": "equity", "country": "FR", "weight": 0.25} | line for line in lines
    ]
    nace_gics = table("nace_gics", [{"nace": "K64", "gics_sector": "Financials"}])
    portfolio = equity_portfolio(exposures(holdings, positions), COMPANIES, nace_gics, ignore)
    np.testing.assert_allclose(
        portfolio[["identified", "sector_proxy", "market_proxy"]], [[7, 18.75, 3], [25, 6.25, 1], [25, 25, 6]]
    )
    assert portfolio["weight"].sum() == pytest.approx(1)


def returns_of(rows, notify=ignore, **settings):
    returns = table("stock_returns", pd.DataFrame(rows, columns=["date", "company_id", "return"]))
    return monthly_returns(returns, COMPANIES, TODAY, HistorySettings(**settings), notify)


def test_daily_returns_compound_and_nothing_after_the_valuation_date_is_used():
    notices, rows = (
        [],
        [
            ("2024-12-30", "a", 0.3),
            ("2025-12-01", "a", 0.1),
            ("2025-12-02", "a", -0.1),
            ("2026-01-02", "a", 0.5),
            ("2025-12-01", "z", 0.1),
        ],
    )
    assert returns_of(rows, notices.append, first_year=2025)[0].to_numpy().tolist() == [
        [pd.Timestamp(TODAY), "a", pytest.approx(-0.01)]
    ]
    assert "after the valuation date" in notices[0]
    assert notices[1].endswith("are left out: z.")


def test_an_impossible_return_sets_its_whole_series_aside():
    returns, anomalies = returns_of(
        [("2025-01-31", "a", 15.0), ("2025-02-28", "a", -0.94), ("2025-02-28", "b", 0.1)]
    )
    assert (returns["company_id"].tolist(), anomalies["return"].tolist()) == (["b"], [15.0])


def test_yearly_returns_are_not_taken_for_monthly_ones():
    with pytest.raises(InputError, match="monthly or more frequent"):
        returns_of([(f"{year}-12-31", "a", 0.1) for year in (2022, 2023, 2024)])


def test_each_rating_is_the_latest_known_at_the_valuation_date():
    rows = {
        "company_id": "a",
        "year": [2023, 2025, 2026],
        "transition_rating": ["C", None, "G"],
        "carbon_intensity": [1, 2, 3],
    }
    facts = company_facts(COMPANIES, table("esg_ratings", rows), 2025, ignore)
    assert facts.loc[0, ["transition_rating", "carbon_intensity"]].tolist() == ["C", 2]


def entities_of(rows, entities=()):
    return entity_facts(facts_of(rows), table("company_entities", entities), ignore)


def test_revenue_shares_must_add_up():
    with pytest.raises(InputError, match=r"the shares of a add up to 0\.8"):
        entities_of(
            [company("a")],
            [{"company_id": "a", "entity": "x", "gics_sector": "Energy", "revenue_share": 0.8}],
        )


CLEAN = {"brown_revenue_share": 0.15, "social_rating": "D", "governance_rating": "F"}
CLEAN |= dict.fromkeys(["controversial_weapons", "environmental_controversy", "social_controversy"], False)


@pytest.mark.parametrize(
    ("change", "failed"),
    [
        ({}, []),
        ({"brown_revenue_share": 0.16}, ["few_brown_revenues"]),
        ({"transition_rating": "E"}, ["good_practice"]),
        ({"governance_rating": "G"}, ["good_governance"]),
        ({"governance_rating": None}, ["good_governance"]),
        ({"carbon_intensity": 16.5}, ["not_worst_emitter"]),
        ({"carbon_intensity": 15.5}, []),
        ({"controversial_weapons": True}, ["no_weapons"]),
        ({"social_controversy": True}, ["no_controversy"]),
    ],
)
def test_a_company_is_sustainable_only_if_every_criterion_is_known_to_hold(change, failed):
    peers = [company(f"peer {number}", **CLEAN, carbon_intensity=float(number)) for number in range(19)]
    row = (
        screen_table(entities_of([company("a", **CLEAN | change), *peers]), ScreenSettings())
        .set_index("company_id")
        .loc["a"]
    )
    assert list(row.index[~row.fillna(False).astype(bool)]) == ([*failed, "sustainable"] if failed else [])


def test_one_entity_is_enough_to_fail_and_activities_give_the_brown_share():
    base = {"company_id": "a", "gics_sector": "Energy"}
    parts = [
        base | {"entity": "x", "revenue_share": 0.2, "activity": "brown"},
        base | {"entity": "y", "revenue_share": 0.8, "activity": "green", "environment_rating": "G"},
    ]
    row = screen_table(entities_of([company("a", **CLEAN)], parts), ScreenSettings()).iloc[0]
    assert row[["few_brown_revenues", "good_practice", "good_governance"]].tolist() == [False, False, True]


def test_the_footprint_is_the_owned_share_of_emissions_for_each_million_invested():
    rows = [
        company("a", emissions=5e5, enterprise_value=2e9, market_cap=1e9),
        company("b", emissions=1e4, market_cap=1e9),
        company("c", market_cap=1e9),
    ]
    holdings = [
        holding("equity", value, asset_id=name) for name, value in (("a", 2e6), ("b", 6e6), ("c", 2e6))
    ]
    holdings.append(bond(4e6, 5, asset_class="corporate_bond", company_id="a"))
    screen = pd.DataFrame({"company_id": list("abc"), "sustainable": [False, True, False]})
    footprint = footprint_table(exposures(holdings), facts_of(rows), screen).set_index("scope")
    columns = ["financed_emissions", "footprint", "covered_share", "sustainable_share"]
    np.testing.assert_allclose(
        footprint[columns], [[560, 70, 0.8, 0.6], [1000, 250, 1, 0], [1560, 130, 12 / 14, 6 / 14]]
    )


def tried(weights, *limits, notify=ignore):
    held = COMPANIES.assign(weight=weights, sustainable=[True, False, True])
    rows = [{"what_if": "x", "target": target, "limit": limit} for target, limit in limits]
    return what_if_weights(held, table("what_ifs", rows), notify).iloc[:, -1].tolist()


@pytest.mark.parametrize(
    ("limit", "weights"),
    [
        (("a", 0), [0, 0.6, 0.4]),
        (("Energy", 0.4), [0.25, 0.15, 0.6]),
        (("each sector", 0.6), [0.375, 0.225, 0.4]),
        (("each company", 0.35), [0.35, 0.35, 0.3]),
        (("not sustainable", 0), [5 / 7, 0, 2 / 7]),
    ],
)
def test_what_a_limit_takes_goes_pro_rata_to_the_rest(limit, weights):
    assert tried([0.5, 0.3, 0.2], limit) == pytest.approx(weights)


@given(st.lists(st.floats(0.01, 1), min_size=3, max_size=3), st.floats(0.34, 1))
def test_limits_hold_and_nothing_is_lost(sizes, limit):
    weights = tried(np.array(sizes) / sum(sizes), ("each company", limit))
    assert sum(weights) == pytest.approx(1)
    assert max(weights) <= limit + 1e-9


@pytest.mark.parametrize(
    ("limit", "message"),
    [(("each company", 0.3), "leave no company"), (("Enery", 0), "Did you mean Energy")],
)
def test_a_what_if_that_cannot_apply_is_reported(limit, message):
    notices = []
    assert tried([0.5, 0.3, 0.2], limit, notify=notices.append) == [0.5, 0.3, 0.2]
    assert message in notices[0]
