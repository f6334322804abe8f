"""The continuous part of each company's price: its drift, volatility and correlations."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from climate_orsa.errors import Skipped
from climate_orsa.models.arrays import BoolArray, FloatArray
from climate_orsa.models.jumps.correlation import repaired
from climate_orsa.settings import JumpSettings

FEWEST_MONTHS = 24


class Diffusion(NamedTuple):
    """By company, over one step."""

    mean: FloatArray
    volatility: FloatArray
    root: FloatArray
    """Of the correlation matrix."""
    on_default: BoolArray

    @property
    def log_drift(self) -> FloatArray:
        return self.mean - self.volatility**2 / 2

    def covariance_with(self, weights: FloatArray) -> FloatArray:
        """Of each company's return with the portfolio's."""
        return self.volatility * (self.root @ (self.root.T @ (self.volatility * weights)))


def _history_root(history: pd.DataFrame) -> pd.DataFrame:
    """R, by company, such that R R' is the covariance. With no gaps, that is the sample covariance.

    Each company is regressed on the average return over its own months, and that average then speaks for all
    the months. Pairwise covariances would not form a valid matrix, and repairing them dilutes the market.
    """
    market = history.mean(axis=1)
    overlap = history.notna().mul(market, axis=0).where(history.notna())
    common, own = overlap - overlap.mean(), history - history.mean()
    slope = (common * own).sum() / (common**2).sum()
    residuals = (own - common * slope).fillna(0.0) / np.sqrt(history.count() - 1)
    return pd.DataFrame(np.column_stack([slope * market.std(), residuals.T]), history.columns, dtype=float)


def diffusion_of(
    companies: pd.DataFrame, returns: pd.DataFrame, steps: int, settings: JumpSettings
) -> Diffusion:
    """What `companies` states, else the history in `returns` [month, company], else the sector's median."""
    companies, months = companies.set_index("company_id"), 12 / steps
    history = returns.reindex(columns=companies.index).astype(float)
    history = history.loc[:, (history.count() >= FEWEST_MONTHS) & (history.std() > 0)]
    root = _history_root(history)
    deviation = np.sqrt((root**2).sum(axis=1))
    stated = pd.DataFrame(
        {
            "mean": companies["mean_10d"].fillna(history.mean() * months),
            "volatility": companies["volatility_10d"].fillna(deviation * np.sqrt(months)),
        }
    )
    if stated["volatility"].isna().all():
        raise Skipped(f"no company held has {FEWEST_MONTHS} months of stock_returns or a volatility_10d")
    filled = stated.fillna(stated.groupby(companies["gics_sector"]).transform("median")).fillna(
        stated.median()
    )
    mean = filled["mean"].fillna(0.0).to_numpy() * (settings.drift == "historical")
    correlation = _correlations(
        root.div(deviation, axis=0).reindex(companies.index), settings.return_correlation
    )
    on_default = stated["volatility"].isna().to_numpy()
    return Diffusion(mean, filled["volatility"].to_numpy(), repaired(correlation).root, on_default)


def _correlations(root: pd.DataFrame, constant: float | None) -> FloatArray:
    """A company with no history has the median correlation with the market, and no other tie."""
    if constant is None and len(root) > 1 and root[0].isna().all():
        raise Skipped("correlations need stock_returns, or the setting jump.return_correlation")
    loadings = root.fillna({0: root[0].median()}).fillna(0.0).to_numpy(float)
    matrix = loadings @ loadings.T if constant is None else np.full((len(root), len(root)), constant)
    np.fill_diagonal(matrix, 1.0)
    return np.asarray(matrix, float)
