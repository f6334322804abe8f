"""What the smoothers and the tests ask of a yearly series."""

import numpy as np

from climate_orsa.models.arrays import FloatArray

DECIMALS = 12
"""Rates that agree to this many decimals are the same rate."""


class Infeasible(Exception):
    """A model or a test cannot be computed on this series. The message says why."""


def is_constant(series: FloatArray) -> bool:
    return bool(np.ptp(series) < 10.0**-DECIMALS)


def standardised(series: FloatArray) -> FloatArray:
    """With mean 0 and variance 1, the scale that optimisers and rank tests expect."""
    if is_constant(series):
        raise Infeasible("the series is constant")
    return np.asarray((series - series.mean()) / series.std(), float)
