"""The example's market data. The curve is EIOPA's; the volatilities are illustrative."""

from datetime import date
from itertools import product

import numpy as np
import pandas as pd

from climate_orsa.models.curves.curve import Curve
from climate_orsa.models.curves.smith_wilson import SmithWilson, par_swaps

QUARTER, VALUATION_DATE = "2025Q4", date(2025, 12, 31)
UFR, VOLATILITY_ADJUSTMENT = 0.033, 0.0014
_PAR_SWAPS = {
    1: 2.076, 2: 2.1621, 3: 2.2795, 4: 2.380, 5: 2.469, 6: 2.551, 7: 2.632, 8: 2.700, 9: 2.7631, 10: 2.827,
    11: 2.879, 12: 2.927, 13: 2.9779, 15: 3.043, 20: 3.133,
}  # fmt: skip
"""In percent, after the credit risk adjustment, as implied by EIOPA's publication for that date."""


def euro_curve() -> Curve:
    return SmithWilson(UFR).fit(par_swaps(list(_PAR_SWAPS), np.array(list(_PAR_SWAPS.values())) / 100)).curve


def risk_free_curve() -> pd.DataFrame:
    return pd.DataFrame({"maturity": range(1, 21), "spot_rate": euro_curve().spot[:20].round(5)})


def swaption_vols() -> pd.DataFrame:
    """A smooth surface: low for short options on short swaps, highest near ten years, falling beyond."""
    grid = pd.DataFrame(
        product([1, 2, 3, 5, 7, 10, 15, 20], [1, 2, 5, 10, 15, 20]), columns=["expiry", "tenor"]
    )
    middle = grid["expiry"] + grid["tenor"] / 2
    basis_points = 73 - 26 * np.exp(-middle / 3.5) - 0.42 * middle
    return grid.assign(normal_volatility=(basis_points / 1e4).round(6))


def implied_vols() -> pd.DataFrame:
    maturity = np.array([1, 2, 3, 5, 7, 10, 15, 20])
    return pd.DataFrame(
        {"maturity": maturity, "implied_volatility": (0.205 - 0.05 * np.exp(-maturity / 6)).round(4)}
    )
