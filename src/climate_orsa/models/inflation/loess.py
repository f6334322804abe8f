"""Locally quadratic LOESS (Cleveland and Devlin 1988): R's `loess` with `surface = "direct"`."""

import math

import numpy as np

from climate_orsa.models.arrays import FloatArray
from climate_orsa.models.inflation.series import Infeasible

FEWEST_NEIGHBOURS = 6
"""The farthest neighbours weigh nothing: of five years three count, and a parabola passes through them."""


def neighbours(count: int, span: float) -> int:
    """How many of `count` years each local fit takes. The margin keeps 0.29 x 100 from falling to 28."""
    taken = math.floor(count * span + 1e-5)
    if taken >= FEWEST_NEIGHBOURS:
        return taken
    remedy = "Give more years"
    if count >= FEWEST_NEIGHBOURS:
        remedy = f"Raise inflation.span to {math.ceil(100 * FEWEST_NEIGHBOURS / count) / 100:g}"
    raise Infeasible(
        f"a span of {span:g} takes {taken} of the {count} years, and needs {FEWEST_NEIGHBOURS}. {remedy}"
    )


def _local_fit(series: FloatArray, position: int, taken: int) -> float:
    """Value at `position` of a parabola fitted to the `taken` nearest years, with tricube weights."""
    offset = np.arange(len(series)) - position
    distance = offset / np.sort(np.abs(offset))[taken - 1]
    weight = np.clip(1 - np.abs(distance) ** 3, 0, None) ** 3
    return float(np.polynomial.polynomial.polyfit(distance, series, 2, w=np.sqrt(weight))[0])


def loess(series: FloatArray, span: float) -> FloatArray:
    """The smoothed value of each of consecutive years."""
    taken = neighbours(len(series), span)
    return np.array([_local_fit(series, position, taken) for position in range(len(series))])


def loess_forecasts(series: FloatArray, span: float, start: int) -> FloatArray:
    """Each value from `start` on, extrapolated from earlier years with as many neighbours as `loess` has."""
    taken = min(neighbours(len(series), span), start)
    if taken < FEWEST_NEIGHBOURS:
        raise Infeasible(f"it has {start} years to learn from, and needs {FEWEST_NEIGHBOURS}")
    return np.array([_local_fit(series[:end], end, taken) for end in range(start, len(series))])
