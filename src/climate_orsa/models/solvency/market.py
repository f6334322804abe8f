"""The size of the market shocks (Delegated Regulation, Arts 165 to 187)."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from climate_orsa.models.arrays import FloatArray, IntArray
from climate_orsa.models.curves.curve import MATURITIES, Curve
from climate_orsa.models.solvency.rules import EquityRules, Rules, SpreadRules, SpreadTable

UNRATED = 7
"""Stands for no rating where credit quality steps run from 0 to 6."""


def shocked_curves(
    basic: Curve, rules: Rules, extend: Callable[[Curve, float], Curve] | None = None
) -> tuple[Curve, Curve]:
    """The basic curve after the rise and after the fall (Arts 166 and 167).

    From 2027 it is the market's rates that are shocked. `basic` must then hold those, and `extend` must
    extrapolate them, given a shift of the UFR.
    """
    shocks, rate = rules.interest, basic.spot

    def by_maturity(figures: list[float] | None) -> FloatArray:
        return np.interp(MATURITIES, shocks.maturities, figures) if figures else np.zeros(len(rate))

    if not (shocks.floor and shocks.floor_maturities):
        rise = np.maximum(by_maturity(shocks.up) * abs(rate), shocks.minimum_rise)
        return Curve(rate + rise), Curve(rate - by_maturity(shocks.down) * np.maximum(rate, 0))
    if extend is None:
        raise ValueError(f"The {rules.name} shocks need an extrapolation: use curves.regimes.RegimeCurves.")
    up = extend(Curve(rate * (1 + by_maturity(shocks.up)) + by_maturity(shocks.up_shift)), shocks.ufr_shift)
    down = extend(
        Curve(rate * (1 - by_maturity(shocks.down)) - by_maturity(shocks.down_shift)), -shocks.ufr_shift
    )
    return up, Curve(np.maximum(down.spot, np.interp(MATURITIES, shocks.floor_maturities, shocks.floor)))


def spread_stress(duration: FloatArray, step: IntArray, table: SpreadTable, rules: SpreadRules) -> FloatArray:
    """Share of value lost by bonds of these modified durations and credit quality steps (Arts 176, 180)."""
    duration, starts = np.maximum(duration, rules.minimum_duration), np.array(rules.band_starts)
    band = np.searchsorted(starts, duration) - 1
    stress = np.array(table.base)[step, band] + np.array(table.slope)[step, band] * (duration - starts[band])
    return np.asarray(np.minimum(stress, 1.0))


def symmetric_adjustments(prices: FloatArray, today: float, rules: EquityRules) -> FloatArray:
    """The adjustment at each date of a yearly price index (Art. 172).

    Before its first date the index is taken to have grown at the steady rate that gives `today`'s value.
    """
    months_back = np.arange(12 * rules.adjustment_years + 1) / 12

    def adjustment(date: int, past_growth: float) -> float:
        times = date - months_back
        logs = np.interp(times, np.arange(len(prices)), np.log(prices)) + past_growth * np.minimum(times, 0)
        average = np.trapezoid(np.exp(logs), months_back) / rules.adjustment_years
        return float(rules.adjustment_weight * (prices[date] / average - 1 - rules.adjustment_offset))

    past_growth = brentq(lambda growth: adjustment(0, growth) - today, -1, 1)
    path = [today, *(adjustment(date, past_growth) for date in range(1, len(prices)))]
    return np.clip(path, -rules.adjustment_corridor, rules.adjustment_corridor)
