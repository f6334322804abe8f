"""Smith-Wilson fitting and extrapolation as EIOPA applies them (Directive 2009/138/EC, Art. 77a)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from climate_orsa.errors import InputError
from climate_orsa.models.arrays import FloatArray
from climate_orsa.models.curves.curve import MATURITIES, Curve

LOWEST_ALPHA = 0.05
CONVERGENCE_TOLERANCE = 1e-4
EARLIEST_CONVERGENCE = 60


class Instruments(NamedTuple):
    """`cash_flows[date, instrument]` are paid at `dates` and are worth `prices`."""

    dates: FloatArray
    cash_flows: FloatArray
    prices: FloatArray


class Fit(NamedTuple):
    curve: Curve
    alpha: float


def zero_coupons(maturities: ArrayLike, rates: ArrayLike) -> Instruments:
    dates = np.asarray(maturities, float)
    return Instruments(dates, np.eye(len(dates)), (1 + np.asarray(rates, float)) ** -dates)


def par_swaps(maturities: ArrayLike, rates: ArrayLike) -> Instruments:
    """Swaps with annual coupons and whole-year maturities; `rates` are net of the credit risk adjustment."""
    ends = np.asarray(maturities, float)
    dates = np.arange(1.0, ends.max() + 1)
    cash_flows = (dates[:, None] <= ends) * np.asarray(rates, float) + (dates[:, None] == ends)
    return Instruments(dates, cash_flows, np.ones(len(ends)))


def _kernel(times: FloatArray, dates: FloatArray, alpha: float) -> FloatArray:
    low, high = np.minimum.outer(times, dates), np.maximum.outer(times, dates)
    kernel: FloatArray = alpha * low - np.exp(-alpha * high) * np.sinh(alpha * low)
    return kernel


@dataclass(frozen=True)
class SmithWilson:
    ufr: float
    last_liquid_point: int = 20
    convergence_period: int = 40

    @property
    def liquid_maturities(self) -> FloatArray:
        return np.arange(1.0, self.last_liquid_point + 1)

    def fit(self, instruments: Instruments, alpha: float | None = None) -> Fit:
        """The curve that reprices the instruments, with alpha searched unless it is given."""
        alpha = self._search_alpha(instruments) if alpha is None else alpha
        years = MATURITIES.astype(float)
        correction = _kernel(years, instruments.dates, alpha) @ self._weights(instruments, alpha)
        prices = (1 + self.ufr) ** -years * (1 + correction)
        if not (prices > 0).all():
            raise InputError("A curve has negative discount factors. Check its rates and curve.ufr.")
        return Fit(Curve(prices ** (-1 / years) - 1), alpha)

    def extend(self, liquid_rates: FloatArray, alpha: float | None = None) -> Fit:
        """The curve through zero rates for every year up to the last liquid point."""
        return self.fit(zero_coupons(self.liquid_maturities, liquid_rates), alpha)

    def with_volatility_adjustment(self, basic: Fit, adjustment: float, alpha: float | None = None) -> Fit:
        """Add the adjustment to every liquid zero rate and extrapolate again (Art. 77d)."""
        if adjustment == 0:
            return basic
        return self.extend(basic.curve.spot[: self.last_liquid_point] + adjustment, alpha)

    def _weights(self, instruments: Instruments, alpha: float) -> FloatArray:
        """The vector that EIOPA publishes as Qb."""
        dates, cash_flows, prices = instruments
        discounted = ((1 + self.ufr) ** -dates)[:, None] * cash_flows
        system = discounted.T @ _kernel(dates, dates, alpha) @ discounted
        weights: FloatArray = discounted @ np.linalg.solve(system, prices - discounted.sum(axis=0))
        return weights

    def _converges(self, instruments: Instruments, alpha: float) -> bool:
        """Whether the forward intensity is close enough to the UFR at the convergence point."""
        point = max(self.last_liquid_point + self.convergence_period, EARLIEST_CONVERGENCE)
        weights = self._weights(instruments, alpha)
        level = 1 + alpha * instruments.dates @ weights
        tail = np.exp(-alpha * point) * np.sinh(alpha * instruments.dates) @ weights
        return bool(alpha * abs(tail) <= CONVERGENCE_TOLERANCE * (level - tail))

    def _search_alpha(self, instruments: Instruments) -> float:
        """The smallest alpha, to six decimals, that converges: a coarse scan, then bisection."""
        scan = range(round(LOWEST_ALPHA * 1e6), 1_000_001, 10_000)
        high = next((step for step in scan if self._converges(instruments, step / 1e6)), None)
        if high is None:
            raise InputError("A curve does not converge to the UFR. Check its rates and curve.ufr.")
        low = max(high - scan.step, scan.start - 1)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self._converges(instruments, middle / 1e6) else (middle, high)
        return high / 1e6
