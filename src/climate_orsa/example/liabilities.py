"""Illustrative liabilities of the fictional insurer: three generations of savings contracts."""

from itertools import product

import numpy as np
import pandas as pd
from numpy.random import Generator

EURO_RESERVES = 6.2e9
PROFIT_SHARING_RESERVE = 0.04 * EURO_RESERVES
EURO_PREMIUMS, UNIT_LINKED_PREMIUMS = 400e6, 130e6
AVERAGE_POLICY = 55_000

_TERMS = ["guaranteed_rate", "euro_fee", "unit_linked_fee", "commission_rate", "expense_per_policy"]
_PRODUCTS = pd.DataFrame(
    [
        ("heritage", 0.12, 0.0, (22, 27, 32), 0.0150, 0.0060, 0.0, 0.0020, 70),
        ("classic", 0.40, 0.6, (9, 13, 18), 0.0025, 0.0075, 0.0105, 0.0030, 80),
        ("multi", 0.48, 1.4, (1, 4, 7), 0.0, 0.0080, 0.0110, 0.0035, 85),
    ],
    columns=["product", "share", "appetite_for_units", "seniorities", *_TERMS],
).set_index("product")
_AGES = {38: 0.08, 49: 0.17, 59: 0.28, 69: 0.29, 80: 0.18}
_SWITCHES = {"switch_to_units": 0.004, "switch_to_euro": 0.015}


def model_points(rng: Generator, unit_linked_assets: float) -> pd.DataFrame:
    rows = [
        {
            "product": terms.Index,
            "sex": sex,
            "age": age + seniority // 4,
            "seniority": seniority,
            "size": terms.share * _AGES[age] * rng.lognormal(0, 0.2),
            "units": terms.appetite_for_units * (100 - age),
        }
        for terms in _PRODUCTS.itertuples()
        for seniority, age, sex in product(terms.seniorities, _AGES, "FM")
    ]
    points = pd.DataFrame(rows).join(_PRODUCTS[_TERMS], on="product")
    size, units = points.pop("size"), points.pop("units")
    euro, linked = EURO_RESERVES * size / size.sum(), unit_linked_assets * size * units / (size @ units)
    return points.assign(
        model_point_id=[f"MP{number:02}" for number in range(1, len(points) + 1)],
        policies=((euro + linked) / AVERAGE_POLICY).round(),
        euro_reserve=euro.round(),
        unit_linked_reserve=linked.round(),
        **{name: rate * (units > 0) for name, rate in _SWITCHES.items()},
    )


def new_business() -> pd.DataFrame:
    cohorts = pd.DataFrame(product("FM", [48, 68]), columns=["sex", "age"])
    return cohorts.assign(
        model_point_id=[f"NB{number}" for number in range(1, len(cohorts) + 1)],
        product="multi",
        policies=round((EURO_PREMIUMS + UNIT_LINKED_PREMIUMS) / AVERAGE_POLICY / len(cohorts)),
        euro_premium=EURO_PREMIUMS / len(cohorts),
        unit_linked_premium=UNIT_LINKED_PREMIUMS / len(cohorts),
        acquisition_cost_rate=0.01,
        **_PRODUCTS.loc["multi", _TERMS],
        **_SWITCHES,
    )


def mortality() -> pd.DataFrame:
    """A Gompertz-Makeham law whose deaths peak at 91 for women and 87 for men."""
    table = pd.DataFrame(product("FM", range(18, 116)), columns=["sex", "age"])
    force = 0.0003 + np.exp((table["age"] + 0.5 - table["sex"].map({"F": 91, "M": 87})) / 9.5) / 9.5
    return table.assign(death_rate=(1 - np.exp(-force)).round(6))


def lapse_rates() -> pd.DataFrame:
    """Surrenders peak after eight years, when French tax on them falls."""
    shape = {0: 0.02, 4: 0.03, 7: 0.03, 8: 0.07, 10: 0.05, 20: 0.04}
    scales = {"heritage": 0.7, "classic": 1.0, "multi": 1.1}
    rows = [
        (name, year, round(rate * scale, 4)) for name, scale in scales.items() for year, rate in shape.items()
    ]
    return pd.DataFrame(rows, columns=["product", "seniority", "lapse_rate"])


def balance_sheet() -> pd.DataFrame:
    items = {f"profit_sharing_reserve_{age}": PROFIT_SHARING_RESERVE / 8 for age in range(1, 9)} | {
        "capitalisation_reserve": 75e6,
        "credited_rate": 0.025,
        "tax_losses": 0,
        "restricted_tier_1": 40e6,
        "tier_2": 160e6,
        "tier_3": 0,
        "subordinated_interest": 9e6,
        "receivables": 60e6,
        "overdue_receivables": 2e6,
        "other_liabilities": 220e6,
        "euro_premiums": 395e6,
        "euro_premiums_prior": 380e6,
    }
    return pd.DataFrame(items.items(), columns=["item", "value"])
