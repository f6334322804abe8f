"""The bonds that the real-world projection buys."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from climate_orsa.models.alm.portfolio import Bonds
from climate_orsa.models.arrays import FloatArray, IntArray
from climate_orsa.models.curves.curve import Curve

_ISSUE = ["issuer", "asset_class", "credit_quality_step", "currency", "covered", "country", "nace"]


@dataclass(frozen=True)
class Reinvestment:
    """Purchases go to today's issuers in today's proportions, so the credit mix is kept."""

    source: IntArray
    weight: FloatArray
    spread: FloatArray
    """At the valuation date: the duration-weighted mean of the issuer's class and credit quality step.

    One short bond says little about what its issuer would pay for fifteen years.
    """

    @classmethod
    def of(cls, exposures: pd.DataFrame, bonds: Bonds) -> "Reinvestment":
        rows = exposures.iloc[bonds.source].assign(source=bonds.source)
        state = rows["country"].where(rows["asset_class"] == "government_bond")
        peers = [rows["asset_class"], rows["credit_quality_step"], rows["currency"], rows["covered"], state]
        sensitivity = rows["market_value"] * rows["duration"]
        sums = pd.DataFrame({"spread": sensitivity * bonds.spread, "weight": sensitivity})
        sums = sums.groupby(peers, dropna=False).transform("sum")
        issues = (
            rows.assign(spread=sums["spread"] / sums["weight"])
            .groupby(_ISSUE, dropna=False, sort=False)
            .agg({"source": "first", "spread": "first", "market_value": "sum"})
        )
        weight = issues["market_value"] / issues["market_value"].sum()
        return cls(
            issues["source"].to_numpy(np.int64), weight.to_numpy(float), issues["spread"].to_numpy(float)
        )

    def buy(self, amount: float, years: int, curve: Curve, spread_change: FloatArray) -> Bonds:
        """Par bonds with annual coupons. `spread_change` is since the valuation date, by exposure."""
        spread, terms = self.spread + spread_change[self.source], np.arange(1, years + 1)
        discount = curve.discount(terms) * np.exp(-np.outer(spread, terms))
        coupon_rate = (1 - discount[:, -1]) / discount.sum(axis=1)
        nominal, ones = amount * self.weight, np.ones(len(spread))
        return Bonds(self.source, years * ones, nominal, coupon_rate, ones, nominal, spread)
