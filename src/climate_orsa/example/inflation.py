"""Illustrative inflation: a made-up surge in 2022 that has died down by the valuation date."""

import pandas as pd

_OBSERVED = {2020: 0.005, 2021: 0.016, 2022: 0.05, 2023: 0.032, 2024: 0.022, 2025: 0.02}
_FORECAST = {2026: 0.019, 2027: 0.02}


def inflation_updates() -> pd.DataFrame:
    rows = [
        (year, inflation, kind, "Illustrative")
        for kind, path in (("observed", _OBSERVED), ("forecast", _FORECAST))
        for year, inflation in path.items()
    ]
    return pd.DataFrame(rows, columns=["year", "inflation", "kind", "source"])
