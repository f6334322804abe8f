"""The factor that turns an ordinary value at risk into one with jumps (equations 3.2, 3.3 and 4.4 to 4.6)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from climate_orsa.models.arrays import FloatArray
from climate_orsa.models.jumps.diffusion import Diffusion
from climate_orsa.models.tails import tail_count


def median_ratio(with_jumps: FloatArray, without: FloatArray) -> float:
    """Equation 4.4, over the horizons at which there is a loss without jumps."""
    return float(np.median(with_jumps[without > 0] / without[without > 0])) if (without > 0).any() else np.nan


class Thumb(NamedTuple):
    """1 + linear x + quadratic x², where x is the weighted ten-day hazard rate."""

    linear: float
    quadratic: float
    highest_hazard: float

    @classmethod
    def fit(cls, hazards: FloatArray, ratios: FloatArray) -> "Thumb":
        """Least squares on uncorrelated runs, through a ratio of 1 at no hazard."""
        linear, quadratic = np.linalg.lstsq(np.column_stack([hazards, hazards**2]), ratios - 1)[0]
        return cls(linear, quadratic, hazards.max())

    def factor(self, hazard: ArrayLike, average_correlation: float = 0.0) -> FloatArray:
        """Equation 4.6. Past the rates fitted it follows the tangent, if that rises: a parabola may turn."""
        inside = np.minimum(hazard, self.highest_hazard)
        slope = max(self.linear + 2 * self.quadratic * self.highest_hazard, 0.0)
        excess = self.linear * inside + self.quadratic * inside**2 + slope * np.subtract(hazard, inside)
        return np.asarray(1 + (1 + average_correlation) * excess)


def delta_normal_var(
    diffusion: Diffusion, weights: FloatArray, steps: FloatArray, confidence: float
) -> FloatArray:
    deviation = np.sqrt(weights @ diffusion.covariance_with(weights) * steps)
    return np.asarray(ndtri(confidence) * deviation - weights @ diffusion.mean * steps)


def historical_var(monthly: FloatArray, months: FloatArray, confidence: float) -> FloatArray:
    """The month's loss at that confidence. Its distance from the mean grows with the root of time."""
    surprise = np.sort(monthly)[tail_count(confidence, len(monthly)) - 1] - monthly.mean()
    return np.asarray(-(monthly.mean() * months + surprise * np.sqrt(months)))
