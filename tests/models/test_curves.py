"""Published figures are from EIOPA's term-structure workbooks for 31 December 2022 and 2025."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from climate_orsa.errors import InputError
from climate_orsa.models.curves.curve import Curve, CurveSet
from climate_orsa.models.curves.market import market_curve
from climate_orsa.models.curves.scenario import forward_rates, scenario_rates
from climate_orsa.models.curves.smith_wilson import SmithWilson, par_swaps
from climate_orsa.models.solvency.market import shocked_curves
from climate_orsa.models.timeline import Timeline
from climate_orsa.readers.tables import read_file
from climate_orsa.settings import CurveSettings, ReadingSettings
from insurers import RULES, ignore, table

TERMS = np.array([1, 2, 5, 10, 14, 15, 20, 25, 30, 40, 50, 60, 90, 100, 150])


def percents(text):
    return np.array(text.split(), float) / 100


EIOPA = {
    2022: {
        "maturities": [*range(1, 13), 15, 20],
        "swaps": """3.176 3.293 3.205 3.156 3.135 3.115 3.097
            3.092 3.093 3.096 3.1025 3.090 3.037 2.827""",
        "settings": CurveSettings(ufr=0.0345, volatility_adjustment=0.0019),
        "alphas": (0.120275, 0.117071),
        "basic": """3.176 3.295 3.131 3.092 3.053 3.022 2.765
            2.695 2.730 2.853 2.959 3.037 3.174 3.201 3.284""",
        "with_va": """3.366 3.485 3.321 3.282 3.243 3.212 2.955
            2.872 2.887 2.976 3.058 3.120 3.229 3.251 3.317""",
    },
    2025: {
        "maturities": [*range(1, 14), 15, 20],
        "swaps": """2.076 2.1621 2.2795 2.380 2.469 2.551 2.632
            2.700 2.7631 2.827 2.879 2.927 2.9779 3.043 3.133""",
        "settings": CurveSettings(ufr=0.033, volatility_adjustment=0.0014),
        "alphas": (0.073632, 0.087300),
        "basic": """2.076 2.163 2.479 2.863 3.076 3.107 3.209
            3.259 3.285 3.305 3.310 3.311 3.309 3.308 3.305""",
        "with_va": """2.216 2.303 2.619 3.003 3.216 3.247 3.349
            3.393 3.406 3.403 3.390 3.378 3.353 3.348 3.332""",
    },
}


@pytest.mark.parametrize("year", EIOPA)
def test_par_swaps_give_eiopas_alphas_and_rates(year):
    case = EIOPA[year]
    quotes = table(
        "risk_free_curve", {"maturity": case["maturities"], "swap_rate": percents(case["swaps"]) + 0.001}
    )
    market = market_curve(quotes, case["settings"], ignore)
    assert (market.basic.alpha, market.with_va.alpha) == case["alphas"]
    assert market.basic.curve.spot[TERMS - 1] == pytest.approx(percents(case["basic"]), abs=0.501e-5)
    assert market.with_va.curve.spot[TERMS - 1] == pytest.approx(percents(case["with_va"]), abs=0.501e-5)


def test_interest_shocks_match_eiopas_for_2022():
    basic, with_va = (
        Curve(np.interp(range(1, 151), TERMS, percents(EIOPA[2022][kind]))) for kind in ("basic", "with_va")
    )
    curves = CurveSet(basic, with_va, *shocked_curves(basic, RULES))
    published = [
        (
            curves.up,
            """5.399 5.602 4.853 4.391 4.091 4.022 3.765
            3.695 3.730 3.853 3.959 4.037 4.174 4.201 4.284""",
        ),
        (
            curves.down,
            """0.794 1.153 1.691 2.133 2.198 2.206 1.963
            1.931 1.973 2.099 2.215 2.312 2.539 2.561 2.627""",
        ),
        (
            curves.plus_va(curves.up),
            """5.589 5.792 5.043 4.581 4.281 4.212 3.955
            3.872 3.887 3.976 4.058 4.120 4.229 4.251 4.317""",
        ),
        (
            curves.plus_va(curves.down),
            """0.984 1.343 1.881 2.323 2.388 2.396 2.153
            2.108 2.130 2.222 2.314 2.395 2.594 2.611 2.660""",
        ),
    ]
    for curve, rates in published:
        assert curve.spot[TERMS - 1] == pytest.approx(percents(rates), abs=1e-5)


def test_negative_rates_rise_by_a_point_and_do_not_fall():
    up, down = shocked_curves(Curve.flat(-0.004), RULES)
    assert up.spot == pytest.approx(0.006)
    assert down.spot == pytest.approx(-0.004)


@pytest.mark.parametrize("search_alpha", [False, True])
@pytest.mark.parametrize("day", ["20221231", "20230331", "20251231", "20260331"])
def test_twenty_liquid_rates_give_the_whole_published_curve(shared_data, day, search_alpha):
    path = shared_data / "eiopa" / f"EIOPA_RFR_{day}_Term_Structures.xlsx"
    quotes = read_file("risk_free_curve", path.name, path.read_bytes(), ReadingSettings()).rows.head(20)
    quotes = quotes.drop(columns=["alpha", "alpha_with_va"]) if search_alpha else quotes
    market = market_curve(quotes, CurveSettings(ufr=0.05, volatility_adjustment=0.01), ignore)
    for sheet, fit in (("RFR_spot_no_VA", market.basic), ("RFR_spot_with_VA", market.with_va)):
        rows = CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        assert fit.curve.spot == pytest.approx([row[2] for row in rows[10:160]], abs=0.5e-4)


@given(st.floats(-0.005, 0.06), st.floats(-0.01, 0.02), st.floats(0.025, 0.045))
def test_a_fitted_curve_reprices_its_swaps_and_converges_to_the_ufr(level, slope, ufr):
    maturities = np.array([1, 2, 3, 5, 10, 15, 20])
    rates = level + slope * (1 - np.exp(-maturities / 5))
    curve = SmithWilson(ufr).fit(par_swaps(maturities, rates)).curve
    discount = curve.discount(np.arange(1, 21))
    assert ((1 - discount) / discount.cumsum())[maturities - 1] == pytest.approx(rates, abs=1e-10)
    assert curve.forwards()[60:] == pytest.approx(ufr, abs=1.05e-4)


def test_a_curve_that_stops_short_of_the_last_liquid_point_is_refused():
    with pytest.raises(InputError, match="no rate at the last liquid point"):
        market_curve(
            table("risk_free_curve", {"maturity": [1, 10], "spot_rate": 0.02}), CurveSettings(), ignore
        )


MATURITIES = np.arange(1, 21)
SLOPED = 0.02 + 0.0005 * MATURITIES
MARKET = market_curve(
    table("risk_free_curve", {"maturity": MATURITIES, "spot_rate": SLOPED}), CurveSettings(), ignore
)


def filled(levels, valuation_date=date(2025, 12, 31), **settings):
    """A scenario of flat curves, whose forwards are flat too, up to maturity 10."""
    rows = [(year, maturity, level) for year, level in levels.items() for maturity in MATURITIES]
    rates = pd.DataFrame(rows, columns=["year", "maturity", "spot_rate"])
    return scenario_rates(rates, MARKET, Timeline(valuation_date, 2030).times, CurveSettings(**settings))[
        :, :10
    ]


def test_rebasing_by_maturity_starts_on_the_market_and_keeps_the_scenarios_moves():
    rates = filled({2020: 0.0, 2030: 0.01})
    assert rates[0] == pytest.approx(SLOPED[:10])
    assert rates[:, 4] - SLOPED[4] == pytest.approx(0.001 * np.arange(6), abs=2e-5)


def test_parallel_rebasing_moves_every_maturity_by_the_ten_year_gap():
    assert filled({2025: 0.001, 2030: 0.011}, rebase="parallel")[5] == pytest.approx(0.025 + 0.01)


def test_forward_filling_jumps_at_an_anchor_and_blending_does_not():
    levels = {2025: 0.01, 2030: 0.02}
    assert filled(levels, fill="forward")[:, 0] - SLOPED[0] == pytest.approx([0, 0, 0, 0, 0, 0.01], abs=1e-12)
    assert filled(levels)[:, 0] - SLOPED[0] == pytest.approx(0.002 * np.arange(6), abs=1e-12)


def test_a_march_valuation_reads_the_scenario_in_march():
    rates = filled({2025: 0.01, 2030: 0.02}, date(2026, 3, 31), fill="forward_blended", rebase="parallel")
    assert rates[:, 0] == pytest.approx(0.025 + 0.002 * np.arange(5), abs=1e-12)


def test_central_follows_todays_forwards():
    rates = forward_rates(MARKET, np.array([2025.0, 2026.0, 2027.0]))
    assert rates[2, 2] == pytest.approx(((1 + SLOPED[4]) ** 5 / (1 + SLOPED[1]) ** 2) ** (1 / 3) - 1)
