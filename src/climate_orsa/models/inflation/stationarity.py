"""ADF, KPSS and Phillips-Perron tests of stationarity about a constant. Lags follow R's `tseries`."""

import warnings
from typing import NamedTuple

import numpy as np

from climate_orsa.models.arrays import FloatArray
from climate_orsa.models.inflation.series import Infeasible, standardised

FEWEST_YEARS = 10
_KPSS_BOUNDS = {0.01: "The p-value is at most this.", 0.1: "The p-value is at least this."}


class Outcome(NamedTuple):
    lags: int
    statistic: float
    p_value: float


def _bandwidth(series: FloatArray) -> int:
    return int(4 * (len(series) / 100) ** 0.25)


def _require_noise(series: FloatArray, lags: int) -> None:
    """On straight lines a Dickey-Fuller regression is singular or exact, and its t-ratio is round-off."""
    windows = np.lib.stride_tricks.sliding_window_view(series, lags + 2)
    if np.linalg.matrix_rank(windows - windows.mean(axis=0), tol=1e-7) < lags + 2:
        raise Infeasible("the test's regression is singular or fits exactly")


def adf(series: FloatArray) -> Outcome:
    """Augmented Dickey-Fuller. The null hypothesis is a unit root."""
    from statsmodels.tsa.stattools import adfuller

    lags = int(np.cbrt(len(series) - 1))
    _require_noise(series, lags)
    result = adfuller(series, lags, "c", autolag=None, result_object=True)
    return Outcome(lags, float(result.statistic), float(result.pvalue))


def kpss(series: FloatArray) -> Outcome:
    """Kwiatkowski, Phillips, Schmidt and Shin. The null hypothesis is stationarity."""
    from statsmodels.tools.sm_exceptions import InterpolationWarning
    from statsmodels.tsa import stattools

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InterpolationWarning)  # The row's note says so instead.
        result = stattools.kpss(series, "c", _bandwidth(series), result_object=True)
    return Outcome(result.lags, float(result.statistic), float(result.pvalue))


def phillips_perron(series: FloatArray) -> Outcome:
    """Z-tau: the Dickey-Fuller t-ratio corrected by a Newey-West variance. The null is a unit root."""
    from statsmodels.tsa.adfvalues import mackinnonp

    _require_noise(series, 0)
    lags, count = _bandwidth(series), len(series) - 1
    before, after = series[:-1] - series[:-1].mean(), series[1:] - series[1:].mean()
    slope = before @ after / (before @ before)
    residuals = after - slope * before
    deviation = np.sqrt(residuals @ residuals / (count - 2))
    slope_error = deviation / np.sqrt(before @ before)
    variance, *covariances = (residuals[lag:] @ residuals[: count - lag] / count for lag in range(lags + 1))
    long_run = variance + 2 * np.dot(1 - np.arange(1, lags + 1) / (lags + 1), covariances)
    correction = (long_run - variance) / (2 * np.sqrt(long_run)) * count * slope_error / deviation
    statistic = float(np.sqrt(variance / long_run) * (slope - 1) / slope_error - correction)
    return Outcome(lags, statistic, float(mackinnonp(statistic, "c")))


def conclusion(test: str, p_value: float, significance: float) -> str:
    """A small p-value speaks against stationarity in KPSS, and for it in the other two."""
    if test == "kpss":
        return "not_stationary" if p_value < significance else "stationarity_not_rejected"
    return "stationary" if p_value < significance else "unit_root_not_rejected"


def stationarity_tests(series: FloatArray, significance: float) -> list[dict[str, object]]:
    """One row for each test. One that cannot be computed has its reason and no figures."""
    rows: list[dict[str, object]] = []
    for name, test in {"adf": adf, "kpss": kpss, "phillips_perron": phillips_perron}.items():
        try:
            if len(series) < FEWEST_YEARS:
                raise Infeasible(f"it has {len(series)} years, and needs {FEWEST_YEARS}")
            outcome = test(standardised(series))
        except Infeasible as reason:
            rows.append({"test": name, "conclusion": "not_computed", "note": f"Not computed: {reason}."})
        else:
            note = _KPSS_BOUNDS.get(outcome.p_value) if name == "kpss" else None
            verdict = conclusion(name, outcome.p_value, significance)
            rows.append({"test": name, **outcome._asdict(), "conclusion": verdict, "note": note})
    return rows
