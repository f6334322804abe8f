"""Curves through market quotes, with a constant forward rate between them and after the last."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from climate_orsa.errors import InputError
from climate_orsa.models.curves.curve import MATURITIES, Curve


def through_zero_rates(maturities: ArrayLike, rates: ArrayLike) -> Curve:
    times = np.append(0.0, np.asarray(maturities, float))
    logs = times * np.log1p(np.append(0.0, np.asarray(rates, float)))
    last_forward = (logs[-1] - logs[-2]) / (times[-1] - times[-2])
    whole = np.interp(MATURITIES, times, logs) + last_forward * np.maximum(MATURITIES - times[-1], 0)
    return Curve(np.expm1(whole / MATURITIES))


def through_par_swaps(maturities: ArrayLike, rates: ArrayLike) -> Curve:
    """Annual coupons; rising whole-year maturities; `rates` are net of the credit risk adjustment."""
    forwards, start = np.zeros(len(MATURITIES)), 0

    def above_par(forward: float, start: int, end: int, rate: float) -> float:
        discount = np.exp(-np.cumsum([*forwards[:start], *[forward] * (end - start)]))
        return float(rate * discount.sum() + discount[-1] - 1)

    for end, rate in zip(np.asarray(maturities, int), np.asarray(rates, float), strict=True):
        try:
            forwards[start:] = brentq(above_par, -1, 1, (start, end, rate), xtol=1e-14)
        except ValueError as error:
            raise InputError(
                f"No curve reprices the {end}-year swap of risk_free_curve. Check it."
            ) from error
        start = end
    return Curve.from_forwards(forwards)
