"""Illustrative energy pathways and shares of gross value added. They are ours, not a published model's."""

from itertools import product

import numpy as np
import pandas as pd

YEARS = np.arange(2025, 2061, 5)
REGION, TOTAL = "EU 28", "Primary Energy"
FOSSIL, RENEWABLE = f"{TOTAL}|Fossil", f"{TOTAL}|Non-Biomass Renewables"
_FOSSIL_LEFT = {
    "Current Policies": [1, 0.88, 0.78, 0.70, 0.63, 0.57, 0.53, 0.50],
    "orderly": [1, 0.76, 0.54, 0.36, 0.23, 0.14, 0.10, 0.08],
    "delayed": [1, 0.88, 0.62, 0.34, 0.20, 0.13, 0.09, 0.07],
    "sudden": [1, 0.52, 0.30, 0.18, 0.11, 0.08, 0.06, 0.05],
}
_REPLACED = {"Illustrative, flexible": 0.55, "Illustrative, rigid": 0.3}
"""By model: the share of the lost fossil energy that renewables make up."""
_SHARES = {
    "FR": (0.020, 0.006), "DE": (0.028, 0.011), "NL": (0.038, 0.007), "AT": (0.021, 0.014),
    "BE": (0.029, 0.005), "ES": (0.026, 0.013), "IT": (0.030, 0.009),
}  # fmt: skip


def sovereign_tables() -> dict[str, pd.DataFrame]:
    rows = []
    for (model, replaced), (scenario, left) in product(_REPLACED.items(), _FOSSIL_LEFT.items()):
        fossil = 45 * np.array(left)
        renewable = 7 + replaced * (45 - fossil)
        for variable, values in {
            FOSSIL: fossil,
            RENEWABLE: renewable,
            TOTAL: fossil + renewable + 10,
        }.items():
            rows += [
                (model, scenario, REGION, variable, "EJ/yr", *point)
                for point in zip(YEARS, values.round(2), strict=True)
            ]
    shares = [
        (country, REGION, *part)
        for country, parts in _SHARES.items()
        for part in zip((FOSSIL, RENEWABLE), parts, strict=True)
    ]
    candidates = [("core", "DE", 0.4), ("core", "NL", 0.3), ("core", "AT", 0.3), ("home", "FR", 1.0)]
    return {
        "energy_pathways": pd.DataFrame(
            rows, columns=["model", "scenario", "region", "variable", "unit", "year", "value"]
        ),
        "gva_shares": pd.DataFrame(shares, columns=["country", "region", "variable", "share"]),
        "sovereign_candidates": pd.DataFrame(candidates, columns=["portfolio", "target", "weight"]),
    }
