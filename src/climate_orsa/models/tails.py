"""Value at risk and expected shortfall of a sample."""

import math
from typing import NamedTuple

import numpy as np

from climate_orsa.models.arrays import FloatArray


def tail_count(confidence: float, size: int) -> int:
    """The value at risk is the loss of this rank, counting the worst as 1.

    Rounded first: in floating point (1 - 0.995) * 5000 is just over 25.
    """
    return max(math.ceil(round((1 - confidence) * size, 9)), 1)


class Tail(NamedTuple):
    var: float
    var_error: float
    expected_shortfall: float
    expected_shortfall_error: float


def tail_of(losses: FloatArray, confidence: float) -> Tail:
    """From independent losses sorted worst first. The errors are Monte Carlo standard errors."""
    size, rank = len(losses), tail_count(confidence, len(losses))
    spread = math.sqrt(rank * confidence)  # Standard deviation of the number of losses beyond the quantile.
    above, below = max(rank - 1 - math.ceil(2 * spread), 0), min(rank - 1 + math.ceil(2 * spread), size - 1)
    excess = losses[:rank].astype(float) - losses[rank - 1]
    excess_variance = (excess**2).sum() / size - (excess.sum() / size) ** 2
    return Tail(
        var=float(losses[rank - 1]),
        var_error=float(losses[above] - losses[below]) * spread / max(below - above, 1),
        expected_shortfall=float(losses[rank - 1] + excess.mean()),
        expected_shortfall_error=float(np.sqrt(excess_variance * size) / rank),
    )
