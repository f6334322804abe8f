"""Against published figures. CNP Vita Assicura's are from its 2024 SFCR, in thousands of euros."""

import numpy as np
import pytest

from climate_orsa.models.curves.curve import Curve
from climate_orsa.models.solvency import aggregation, capital, default
from climate_orsa.models.solvency.aggregation import Charge
from climate_orsa.models.solvency.market import spread_stress, symmetric_adjustments
from climate_orsa.models.solvency.risks import Risks
from insurers import RULES, bond, exposures, holding

CNP_MARKET = {
    "interest": 172_772, "equity": 200_205, "property": 79_706, "spread": 307_698, "concentration": 3_069,
    "currency": 48_529,
}  # fmt: skip
CNP_LIFE = {
    "mortality": 51_184, "longevity": 14_735, "disability": 985, "expense": 75_968, "lapse": 441_940,
    "catastrophe": 10_450,
}  # fmt: skip


def published(amount):
    return pytest.approx(amount, abs=2)


def test_scr_matches_cnp_vita_sfcr_2024():
    equity = aggregation.equity_risk({"type_1": 73_552, "type_2": 125_653, "infrastructure": 13_388}, RULES)
    market, life = aggregation.market_risk(CNP_MARKET, True, RULES), aggregation.life_risk(CNP_LIFE, RULES)
    net = aggregation.basic_scr({"market": market, "default": 53_518, "life": life}, RULES)
    gross = aggregation.basic_scr({"market": 1_067_691, "default": 53_518, "life": 857_937}, RULES)
    adjustment = capital.provisions_adjustment(gross, net, 966_394)
    assert [equity, market, life, net, gross] == published([200_205, 576_753, 496_048, 867_945, 1_545_451])
    assert adjustment == published(-677_506)
    assert gross + 92_321 + adjustment - 188_067 == published(772_198)
    assert aggregation.market_risk(CNP_MARKET, False, RULES) == published(658_913)


def test_mcr_and_own_funds_match_cnp_vita_sfcr_2024():
    linear = capital.linear_mcr(14_430_272e3, 966_394e3, 6_490_511e3, 178_070e3, 6_313_578e3, RULES)
    mcr = capital.minimum_capital(linear, 772_198e3, RULES)
    eligible, for_mcr = capital.eligible_own_funds(
        capital.Tiers(1_763_031e3, tier_2=455_175e3), 772_198e3, mcr, RULES
    )
    amounts = np.array([linear, mcr, eligible.tier_2, sum(eligible), for_mcr]) / 1e3
    assert amounts == published([537_260, 347_489, 386_099, 2_149_130, 1_832_529])


def test_default_risk_matches_the_solvency2sf_example():
    losses, chances = np.array([1e6, 1e6, 10e6, 4.5e6]), np.array(RULES.default.probability)[[6, 4, 1, 1]]
    type_1, type_2 = (
        default.type_1_default(losses, chances, RULES.default),
        default.type_2_default(1e6, 5e5, RULES.default),
    )
    assert [type_1, type_2] == pytest.approx([882_053.151628, 600_000], abs=1e-5)
    assert default.default_risk(type_1, type_2, RULES.default) == pytest.approx(1_389_915.680451, abs=1e-5)


@pytest.mark.parametrize(("chance", "multiple"), [(0.0005, 3), (0.012, 5)])
def test_one_bank_costs_a_multiple_of_its_bernoulli_deviation(chance, multiple):
    charge = default.type_1_default(np.array([100.0]), np.array([chance]), RULES.default)
    assert charge == pytest.approx(multiple * 100 * np.sqrt(chance * (1 - chance)))
    assert default.type_1_default(np.array([100.0]), np.array([0.042]), RULES.default) == 100


@pytest.mark.parametrize(("scr", "margin"), [([100, 80, 60, 40, 20], 16.811713), ([100] * 30, 117.602648)])
def test_risk_margin_on_a_flat_curve(scr, margin):
    assert capital.risk_margin(np.array(scr), Curve.flat(0.03), RULES) == pytest.approx(margin, abs=1e-6)


@pytest.mark.parametrize(
    ("table", "step", "duration", "stress"),
    [
        ("corporate", 3, 8.5, 0.1775),
        ("corporate", 0, 0.2, 0.009),
        ("corporate", 1, 10, 0.085),
        ("corporate", 4, 20, 0.465),
        ("corporate", 6, 100, 1.0),
        ("corporate", 7, 18, 0.235 + 8 * 0.012),
        ("covered", 1, 22, 0.045 + 17 * 0.005),
        ("sovereign", 2, 12, 0.094),
    ],
)
def test_spread_stress_follows_articles_176_and_180(table, step, duration, stress):
    found = spread_stress(np.array([duration]), np.array([step]), getattr(RULES.spread, table), RULES.spread)
    assert found == pytest.approx([stress])


def test_only_eea_states_in_their_own_currency_are_exempt():
    cases = [("FR", "EUR"), ("PL", "PLN"), ("XA", "USD"), ("PL", "EUR"), ("US", "USD"), ("FR", "USD")]
    rows = exposures(
        [bond(1, 5, country=country, currency=money, credit_quality_step=1) for country, money in cases]
    )
    assert list(Risks.of(rows, RULES).treatment) == ["exempt"] * 3 + ["corporate", "sovereign", "corporate"]


def test_concentration_adds_up_a_names_lines_and_rounds_its_step_up():
    rows = exposures(
        [
            bond(30, 5, asset_class="corporate_bond", company_id="X", credit_quality_step=2),
            bond(10, 6, asset_class="corporate_bond", company_id="X", credit_quality_step=3),
            bond(100, 7, asset_class="corporate_bond", company_id="X", credit_quality_step=0, covered=True),
            holding("property", 150),
            bond(710, 5),
            holding("cash", 500),
            holding("equity", 500, segment="unit_linked"),
        ]
    )
    value = rows["market_value"].to_numpy()
    charge = value @ Risks.of(rows, RULES).concentration_stresses(value, RULES)
    assert charge == pytest.approx(np.hypot(0.27 * (40 - 15), 0.12 * (150 - 100)))


def test_the_worst_net_shock_decides_the_gross_one():
    shocks = {"interest_up": Charge(100, 10), "interest_down": Charge(30, 20), "property": Charge(40, 0)}
    modules = aggregation.module_charges(
        shocks | {"lapse_up": Charge(9, 1), "mass_lapse": Charge(5, 2)}, 0, RULES
    )
    assert modules["market"].gross == pytest.approx(np.sqrt(30**2 + 40**2 + 30 * 40))
    assert modules["lapse"] == (5, 2)


@pytest.mark.parametrize(
    ("bscr", "provisions", "premiums", "charge"),
    [(1e3, 1e4, 100, 45), (1e3, 0, 1000, 40 + 16), (100, 1e4, 0, 30)],
)
def test_operational_risk_follows_article_204(bscr, provisions, premiums, charge):
    assert capital.operational_risk(bscr, provisions, premiums, 500, 8, RULES) == pytest.approx(charge + 2)


def test_adjustments_are_limited_by_what_can_absorb():
    assert capital.provisions_adjustment(100, 30, discretionary=50) == -50
    assert capital.provisions_adjustment(30, 100, discretionary=50) == 0
    assert capital.tax_adjustment(100, 10, 0.25, recoverability=0) == -10
    assert capital.tax_adjustment(100, -10, 0.25, recoverability=0.4) == -10
    assert capital.tax_adjustment(100, 90, 0.25, recoverability=0) == -25


def test_tier_limits_follow_article_82():
    eligible, for_mcr = capital.eligible_own_funds(capital.Tiers(80, 30, 20, 40), 100, 40, RULES)
    assert eligible == pytest.approx((80, 20, 30, 15))
    assert for_mcr == pytest.approx(108)


def test_symmetric_adjustment_follows_article_172():
    flat = symmetric_adjustments(np.ones(5), 0.05, RULES.equity)
    assert flat[[0, 3, 4]] == pytest.approx([0.05, -0.04, -0.04])
    growing = symmetric_adjustments(np.exp(0.1 * np.arange(5)), 0.0, RULES.equity)
    assert growing[4] == pytest.approx(0.5 * (0.3 / (1 - np.exp(-0.3)) - 1.08), abs=1e-5)
    assert symmetric_adjustments(np.array([1, 0.5]), 0.0, RULES.equity)[1] == -0.10
