"""A term structure on whole years, and the four that Solvency II needs at each date."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from climate_orsa.models.arrays import FloatArray

MATURITIES = np.arange(1, 151)
_YEARS = np.append(0.0, MATURITIES)


@dataclass(frozen=True, eq=False)
class Curve:
    """Annually compounded zero rates for 1 to 150 years, with constant forwards in between."""

    spot: FloatArray

    @classmethod
    def flat(cls, rate: float) -> "Curve":
        return cls(np.full(len(MATURITIES), rate))

    @classmethod
    def from_forwards(cls, forwards: FloatArray) -> "Curve":
        """From the continuously compounded forward rate of each of the 150 years."""
        return cls(np.expm1(np.cumsum(forwards) / MATURITIES))

    def continuous_forwards(self) -> FloatArray:
        return -np.diff(self._log_discount)

    @cached_property
    def _log_discount(self) -> FloatArray:
        return np.concatenate([[0.0], -MATURITIES * np.log1p(self.spot)])

    def discount(self, years: ArrayLike) -> FloatArray:
        return np.asarray(np.exp(np.interp(np.asarray(years, float), _YEARS, self._log_discount)), float)

    def forwards(self) -> FloatArray:
        """One-year forward rates; the first is the one-year spot rate."""
        return np.expm1(self.continuous_forwards())

    def spot_in(self, years: float, maturities: ArrayLike) -> FloatArray:
        """Zero rates that this curve implies for a date `years` from now."""
        terms = np.asarray(maturities, float)
        return np.asarray((self.discount(years) / self.discount(years + terms)) ** (1 / terms) - 1, float)


@dataclass(frozen=True)
class CurveSet:
    """`up` and `down` are the basic curve after the standard formula's shocks."""

    basic: Curve
    with_va: Curve
    up: Curve
    down: Curve

    def plus_va(self, curve: Curve) -> Curve:
        """A curve with the unshocked effect of the volatility adjustment added, as EIOPA adds it."""
        return Curve(curve.spot + (self.with_va.spot - self.basic.spot))
