"""A scenario's curve at each projection date: filling between its years, and rebasing (Sun 2024, 3.4.2)."""

import numpy as np
import pandas as pd

from climate_orsa.models.arrays import FloatArray
from climate_orsa.models.curves.curve import Curve
from climate_orsa.models.curves.market import MarketCurve
from climate_orsa.models.curves.smith_wilson import Fit, SmithWilson, zero_coupons
from climate_orsa.settings import CurveSettings

PARALLEL_MATURITY = 10


def forward_rates(market: MarketCurve, times: FloatArray) -> FloatArray:
    """Liquid zero rates [date, maturity] if today's forwards come true."""
    maturities = market.method.liquid_maturities
    return np.array([market.basic.curve.spot_in(time - times[0], maturities) for time in times])


def scenario_rates(
    rates: pd.DataFrame, market: MarketCurve, times: FloatArray, settings: CurveSettings
) -> FloatArray:
    """Liquid zero rates [date, maturity] from one scenario's rows of `scenario_rates`.

    A scenario that starts after the valuation date starts from the market curve, and needs no rebasing.
    """
    method = market.method
    anchors = {float(year): _anchor(rows, method) for year, rows in rates.groupby("year")}
    if min(anchors) > times[0]:
        anchors[float(times[0])] = market.basic.curve
    blended = settings.fill == "forward_blended"
    filled = np.array([_fill(anchors, time, method.liquid_maturities, blended) for time in times])
    gap = market.basic.curve.spot[: method.last_liquid_point] - filled[0]
    shift = gap if settings.rebase == "by_maturity" else gap[min(PARALLEL_MATURITY, len(gap)) - 1]
    rebased: FloatArray = filled + shift
    return rebased


def extrapolated(liquid_rates: FloatArray, market: MarketCurve) -> list[tuple[Fit, Fit]]:
    """The basic curve and the one with the volatility adjustment at each date. The first are today's."""
    return [(market.basic, market.with_va), *map(market.extend, liquid_rates[1:])]


def _anchor(rows: pd.DataFrame, method: SmithWilson) -> Curve:
    liquid = rows[rows["maturity"] <= method.last_liquid_point]
    return method.fit(zero_coupons(liquid["maturity"], liquid["spot_rate"])).curve


def _fill(anchors: dict[float, Curve], time: float, maturities: FloatArray, blended: bool) -> FloatArray:
    start = max(year for year in anchors if year <= time)
    rolled = anchors[start].spot_in(time - start, maturities)
    if not blended or time == start:
        return rolled
    end = min(year for year in anchors if year > time)
    gap = anchors[end].spot_in(0, maturities) - anchors[start].spot_in(end - start, maturities)
    return rolled + gap * (time - start) / (end - start)
