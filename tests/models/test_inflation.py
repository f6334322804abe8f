from datetime import date

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF, KPSS, PhillipsPerron
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from scipy.stats import multivariate_normal
from skmisc.loess import loess as netlib_loess

from climate_orsa.errors import InputError
from climate_orsa.models.climate.rates import central_inflation, inflation_table
from climate_orsa.models.inflation.arma import Arma, arma_forecasts, best, candidates
from climate_orsa.models.inflation.comparison import compare, error_rows
from climate_orsa.models.inflation.loess import loess, loess_forecasts
from climate_orsa.models.inflation.recalibration import recalibrate
from climate_orsa.models.inflation.stationarity import conclusion, stationarity_tests
from climate_orsa.models.timeline import Timeline
from climate_orsa.settings import CentralSettings
from climate_orsa.settings.inflation import InflationSettings
from climate_orsa.tables import TABLES
from climate_orsa.tables.validation import conformed, validated

YEAR_END = Timeline(date(2025, 12, 31), 2050)
FLAT, HUMP = {2025: 0.02, 2050: 0.02}, {2025: 0.02, 2030: 0.03, 2040: 0.02, 2050: 0.025}
OBSERVED = {2021: 0.016, 2022: 0.053, 2023: 0.04, 2024: 0.025, 2025: 0.01}
SEEDS = st.integers(0, 10**6)


def noise(seed, count):
    return np.random.default_rng(seed).normal(0, 0.01, count)


def stored(name, rows, columns):
    frame = pd.DataFrame(rows, columns=columns)
    return conformed(frame.assign(source_file=f"{name}.csv", source_row=frame.index + 2), TABLES[name])


class Case:
    """A recalibration of `paths`, and the inflation that the projection then gets."""

    def __init__(self, paths, observed=OBSERVED, forecast=None, timeline=YEAR_END, only=None, **settings):
        rows = [(name, *point) for name, path in paths.items() for point in path.items()]
        self.macro = stored("scenario_macro", rows, ["scenario", "year", "inflation"])
        kinds = {"observed": observed, "forecast": forecast or {}}
        rows = [(*point, kind) for kind, path in kinds.items() for point in path.items()]
        updates = stored("inflation_updates", rows, ["year", "inflation", "kind"])
        names = [*dict.fromkeys(["central", *(only or paths)]), "Net Zero"]
        self.scenarios = pd.DataFrame({"scenario": names, "source": ["tables"] * len(names[1:]) + ["ngfs"]})
        self.timeline, self.notices = timeline, []
        chosen = InflationSettings(**{"max_ar": 1, "max_ma": 0} | settings)
        tables = recalibrate(
            self.scenarios, self.macro, updates, timeline, CentralSettings(), chosen, self.notices.append
        )
        self.tables = {name: validated(frame, TABLES[name]) for name, frame in tables.items()}
        self.table = self.tables["scenario_inflation"]

    def steps(self, name):
        return self.table[self.table["scenario"] == name].set_index("year")

    def curves(self, macro=None):
        key = {"scenario": "Net Zero", "variable": "inflation", "region": "FR"}
        ngfs = pd.DataFrame(key | {"year": self.timeline.years, "deviation": 0.004})
        macro = self.table if macro is None else macro
        table = inflation_table(self.scenarios, macro, ngfs, self.timeline, CentralSettings(), [].append)
        return table.pivot(index="year", columns="scenario", values="inflation")

    def says(self, words):
        return any(words in notice for notice in self.notices)


def netlib(series, span):
    """The C and Fortran code behind R's `loess`."""
    model = netlib_loess(np.arange(len(series), dtype=float), series, span=span, degree=2, surface="direct")
    model.fit()
    return model


@given(SEEDS, st.integers(20, 100), st.integers(30, 100))
def test_loess_matches_netlib(seed, count, percent):
    series = noise(seed, count)
    expected = netlib(series, percent / 100).outputs.fitted_values
    assert loess(series, percent / 100) == pytest.approx(expected, abs=1e-12)


def test_loess_forecasts_match_netlib_on_the_earlier_years_alone():
    series = noise(1, 31)
    expected = [netlib(series[:end], 9.5 / end).predict([float(end)]).values[0] for end in range(15, 31)]
    assert loess_forecasts(series, 0.3, 15) == pytest.approx(expected, abs=1e-12)


@given(st.lists(st.floats(-0.05, 0.05), min_size=3, max_size=3))
def test_loess_keeps_a_parabola_as_a_linear_smoother_would_not(coefficients):
    series = np.polyval(coefficients, np.linspace(-1, 1, 31))
    assert loess(series, 0.3) == pytest.approx(series, abs=1e-12)


def test_order_selection_recovers_a_simulated_ar2():
    series = 0.02 + lfilter([1], [1, -1.0, 0.5], noise(2, 500))
    fit = best(candidates(series, InflationSettings(criterion="bic", max_ma=1)))
    assert (fit.ar, fit.ma) == (pytest.approx((1.0, -0.5), abs=0.1), ())
    assert (fit.mean, fit.volatility) == pytest.approx((0.02, 0.01), abs=0.002)


def test_the_criterion_is_the_gaussian_likelihood_in_the_units_of_the_data():
    series = 0.02 + lfilter([1, 0.4], [1, -0.5], noise(3, 40))
    fit = best(candidates(series, InflationSettings(arma_order=[1, 1])))
    response = lfilter([1, *fit.ma], [1, -fit.ar[0]], np.eye(1, 500)[0])
    covariance = fit.volatility**2 * toeplitz(np.correlate(response, response, "full")[499:539])
    likelihood = multivariate_normal(np.full(40, fit.mean), covariance).logpdf(series)
    assert fit.criterion == pytest.approx(-2 * likelihood + 2 * 4 * 40 / (40 - 4 - 1), abs=1e-6)


def test_the_mean_is_not_used_as_an_intercept():
    predictions = Arma(0.02, (0.5,), (), 0.01, 0).predictions(np.array([0.04, 0.0, 0.02]))
    assert predictions == pytest.approx([0.02, 0.03, 0.01])


def test_arma_forecasts_do_not_see_the_year_they_predict():
    series, settings = lfilter([1], [1, -0.8], noise(4, 40)), InflationSettings(arma_order=[1, 0])
    changed = series + 0.05 * (np.arange(40) >= 30)
    before, after = (arma_forecasts(values, settings, 20) for values in (series, changed))
    assert list(before[:11]) == list(after[:11])
    assert after[11] > before[11]


@given(SEEDS, st.integers(15, 80), st.floats(0, 1))
def test_the_stationarity_tests_match_the_arch_package(seed, count, persistence):
    series = 0.02 + lfilter([1], [1, -persistence], noise(seed, count))
    rows = stationarity_tests(series, 0.05)
    for row, reference in zip(rows, (ADF, KPSS, PhillipsPerron), strict=True):
        expected = reference(series, lags=row["lags"], trend="c")
        assert row["statistic"] == pytest.approx(expected.stat, abs=1e-8)
        # arch has tables of its own. That of Dickey-Fuller is within 0.005 of MacKinnon's everywhere.
        if reference is not KPSS:
            assert row["p_value"] == pytest.approx(expected.pvalue, abs=0.005)


def test_the_tests_are_read_the_right_way_round():
    def conclusions(series):
        return [row["conclusion"] for row in stationarity_tests(series, 0.05)]

    assert conclusions(noise(5, 300)) == ["stationary", "stationarity_not_rejected", "stationary"]
    walk = noise(5, 300).cumsum()
    assert conclusions(walk) == ["unit_root_not_rejected", "not_stationary", "unit_root_not_rejected"]
    assert conclusion("kpss", 0.0249, 0.05) == "not_stationary"  # The p-value of Sun (2024), table 14.


@pytest.mark.parametrize(
    ("series", "count", "reason"),
    [
        (np.full(30, 0.02), 3, "constant"),
        (np.linspace(0, 0.03, 30), 2, "exactly"),
        (noise(6, 8), 3, "8 years"),
    ],
)
def test_a_test_that_cannot_be_computed_has_a_reason_and_no_figure(series, count, reason):
    rows = [row for row in stationarity_tests(series, 0.05) if row["conclusion"] == "not_computed"]
    assert len(rows) == count
    assert all(reason in row["note"] and "p_value" not in row for row in rows)


def test_errors_are_summarised_as_in_table_15():
    absolute, squared = error_rows(np.array([-1.0, 2, -3, 4, 10]), "loess", "in_sample")
    columns = ["minimum", "first_quartile", "median", "mean", "third_quartile", "maximum"]
    assert [absolute[name] for name in columns] == [1, 2, 3, 4, 4, 10]
    assert [squared[name] for name in columns] == [1, 4, 9, 26, 16, 100]


def test_on_pure_noise_loess_wins_in_sample_and_loses_out_of_sample():
    series = noise(7, 60)
    errors = pd.DataFrame(compare(series, InflationSettings(max_ar=0, max_ma=0)).errors)
    mse = errors[errors["error"] == "squared"].set_index(["sample", "model"])["mean"]
    assert mse["in_sample", "loess"] < mse["in_sample", "arma"] == pytest.approx(series.var(), rel=1e-4)
    held_out = np.mean((series[30:] - series[:30].mean()) ** 2)
    assert mse["out_of_sample", "loess"] > mse["out_of_sample", "arma"] == pytest.approx(held_out, rel=1e-4)
    assert mse["out_of_sample", "last_year"] == pytest.approx(np.mean((series[30:] - series[29:59]) ** 2))


@pytest.mark.parametrize("timeline", [YEAR_END, Timeline(date(2026, 3, 31), 2050)])
@pytest.mark.parametrize("paths", [{"central": HUMP, "hot": FLAT}, {"hot": HUMP}, {}])
def test_without_updates_the_curves_are_exactly_the_same(paths, timeline):
    case = Case(paths, observed={}, timeline=timeline)
    assert case.curves().equals(case.curves(case.macro))
    assert (list(case.tables), case.notices) == (["scenario_inflation"], [])


def test_a_scenario_that_is_not_named_passes_through_exactly():
    case = Case({"central": FLAT, "acpr_2023": HUMP}, recalibrate=["central"])
    assert case.curves()["acpr_2023"].equals(case.curves(case.macro)["acpr_2023"])
    assert case.curves().loc[2025, "central"] == OBSERVED[2025]
    assert set(case.tables["inflation_errors"]["scenario"]) == {"central"}


@pytest.mark.parametrize("method", ["loess", "arma", "none"])
def test_observed_years_stay_and_the_rest_take_the_method(method):
    steps = Case({"central": HUMP}, forecast={2026: 0.015}, method=method).steps("central")
    assert steps.loc[:2025, "inflation"].to_dict() == OBSERVED
    by_hand = np.array(
        [*OBSERVED.values(), 0.015, *np.interp(range(2027, 2051), *zip(*HUMP.items(), strict=True))]
    )
    expected = {"loess": netlib(by_hand, 0.3).outputs.fitted_values, "arma": steps["arma"], "none": by_hand}
    assert steps.loc[2026:2049, "inflation"].to_numpy() == pytest.approx(np.array(expected[method])[5:-1])


def test_smoothing_does_not_move_the_inflation_that_valuations_carry_past_the_table():
    case = Case({"central": HUMP}, method="arma")
    assert list(central_inflation(case.table, np.array([2050.0, 2100.0]), CentralSettings())) == [0.025] * 2
    longer = Case({"central": HUMP | {2070: 0.035}, "hot": FLAT})
    assert central_inflation(longer.table, np.array([2060.0]), CentralSettings()) == pytest.approx(0.03)


@pytest.mark.parametrize("method", ["loess", "arma"])
def test_one_path_written_three_ways_comes_out_identical(method):
    yearly = dict(
        zip(
            range(2025, 2051),
            np.interp(range(2025, 2051), *zip(*HUMP.items(), strict=True)).round(6),
            strict=True,
        )
    )
    paths = {"a": HUMP, "b": yearly, "c": HUMP | {2100: 0.05}, "flat": FLAT}
    curves = Case(paths, forecast={2026: 0.015}, method=method).curves()
    assert list(curves["a"]) == list(curves["b"]) == list(curves["c"])
    assert list(curves["flat"]) == list(curves["central"])


def test_a_path_does_not_depend_on_what_else_is_projected_or_how_far():
    paths = {"central": FLAT, "hot": HUMP, "short": {2025: 0.02, 2045: 0.03}}
    whole = Case(paths, timeline=Timeline(YEAR_END.valuation_date, 2045))
    part = Case(paths, only=["hot"], timeline=Timeline(YEAR_END.valuation_date, 2027))
    assert list(part.curves()["hot"]) == list(whole.curves()["hot"][:3])


def test_an_ngfs_scenario_keeps_its_deviation_from_the_recalibrated_central():
    curves = Case({}, forecast={2026: 0.04}, method="none").curves()
    assert list(curves.loc[2025:2027, "Net Zero"]) == pytest.approx([0.014, 0.044, 0.024])


def test_distant_forecasts_do_not_silently_wipe_out_a_scenario():
    paths, forecast = {"central": FLAT, "hot": HUMP}, dict.fromkeys(range(2026, 2046), 0.015)
    kept = Case(paths, forecast=forecast, method="none")
    assert list(kept.curves().loc[2030, ["central", "hot"]]) == pytest.approx([0.015, 0.025])
    assert not kept.says("differs from")
    replaced = Case(paths, forecast=forecast, method="none", forecasts="replace")
    assert list(replaced.curves().loc[2030, ["central", "hot"]]) == [0.015, 0.015]
    assert replaced.says("'hot' differs from central's: in 2030 the gap goes from 100 bp to 0 bp")


def test_a_march_valuation_mixes_the_observed_year_with_the_next():
    march = Timeline(date(2026, 3, 31), 2050)
    curves = Case({"central": FLAT}, forecast={2026: 0.03}, timeline=march, method="none").curves()
    assert list(curves.loc[2026:2027, "central"]) == pytest.approx([0.015, 0.0275])


def test_missing_years_are_reported():
    assert Case({"central": FLAT}, observed={2022: 0.05, 2024: 0.03}).says("lacks 2023, 2025")


def test_a_constant_path_stays_constant_and_is_not_tested():
    case = Case({"central": FLAT}, observed={2025: 0.02}, method="arma")
    assert set(case.table["inflation"]) == {0.02}
    assert set(case.tables["inflation_tests"]["conclusion"]) == {"not_computed"}


def test_a_short_table_can_be_overlaid_without_smoothing():
    case = Case(
        {"central": {2025: 0.02, 2027: 0.03}}, timeline=Timeline(date(2025, 12, 31), 2027), method="none"
    )
    assert list(case.curves()["central"]) == pytest.approx([0.01, 0.025, 0.03])
    assert case.says("no LOESS fit") and case.says("no ARMA fit")
    assert case.table[["loess", "arma"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"observed": {2025: 0.02, 2026: 0.02}, "timeline": Timeline(date(2026, 9, 30), 2050)},
            "inflation_updates.csv, row 3, kind: 2026 had not ended",
        ),
        ({"forecast": {2020: 0.02}}, "inflation_updates.csv, row 7, kind: 2020 is a forecast"),
        ({"forecast": {2051: 0.02}}, "inflation_updates.csv, row 7, year: 2051 is after 2050"),
        (
            {"timeline": Timeline(date(2025, 12, 31), 2055)},
            "scenario_macro.csv, row 3, year: .* ends in 2050",
        ),
        ({"span": 0.15}, "takes 4 of the 30 years, and needs 6. Raise inflation.span to 0.2"),
        ({"recalibrate": ["centrl"]}, "no 'centrl' in scenario_macro. Did you mean central"),
        ({"recalibrate": ["Net Zero"]}, "follows that of central"),
        ({"recalibrate": ["central"], "observed": {}}, "there is no inflation_updates table"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        Case({"central": FLAT}, **change)
