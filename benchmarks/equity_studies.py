"""Speed and memory of the equity studies, each beside its baseline. Run it with `make bench`."""

import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits
from timing import seconds

from climate_orsa.classifications.gics import GICS_SECTORS
from climate_orsa.models.carbon.betas import PRIOR, beta_table
from climate_orsa.settings import CarbonSettings

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from portfolios import company, eurostoxx, study_of
from statsmodels_regression import StateSpaceRegression

BASELINE_STOCKS = 25
CASE = ("systematic_specific", "stressed")


def history(stocks: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    rng, months = np.random.default_rng(0), pd.date_range("2010-01-31", periods=132, freq="ME", name="date")
    market, carbon = rng.normal(0, 0.045, (2, 132, 1))
    betas = rng.normal(0, 0.5, stocks) + np.cumsum(rng.normal(0, 0.05, (132, stocks)), axis=0)
    names = pd.Index(map(str, range(stocks)), name="company_id")
    returns = pd.DataFrame(market + betas * carbon + rng.normal(0, 0.05, (132, stocks)), months, names)
    return returns, pd.DataFrame(
        {"date": months, "market_excess": market[:, 0], "bmg": carbon[:, 0], "risk_free": 0.0}
    )


def betas() -> None:
    returns, factor = history(500)
    x = factor.assign(one=1.0)[["one", "market_excess", "bmg"]].to_numpy()

    def fit_some() -> None:
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            for y in returns.to_numpy().T[:BASELINE_STOCKS]:
                StateSpaceRegression(y, x, PRIOR.mean, PRIOR.variance * 0.05**2).fit(disp=False)

    baseline = seconds(fit_some, 1) * 500 / BASELINE_STOCKS
    print(f"Betas, 500 stocks, 132 months. statsmodels, from {BASELINE_STOCKS} stocks: {baseline:.1f} s")
    for variances in ("pooled", "per_stock"):
        ours = seconds(partial(beta_table, returns, factor, CarbonSettings(variances=variances), print))
        print(f"  {variances}: {ours:.2f} s, {baseline / ours:.0f} times faster")


def jumps() -> None:
    study = study_of(eurostoxx(), 1000)
    whole, rng = study.model, np.random.default_rng(0)

    def draw() -> None:
        for _, paths in whole.blocks(100_000):
            rng.standard_normal((2 * paths * whole.steps, 49), np.float32)

    baseline = seconds(draw)
    print(f"Jumps, 100,000 paths, 49 stocks, 25 steps. Drawing their normals: {baseline:.2f} s")
    one = replace(whole, jumps={CASE: whole.jumps[CASE]}, copulas={"moderate": whole.copulas["moderate"]})
    for label, model in (
        ("one stressed, correlated scenario and no jumps", one),
        ("all 16 scenarios", whole),
    ):
        study.model = model
        ours = seconds(partial(study.simulate, 100_000))
        print(f"  {label}: {ours:.2f} s, {ours / baseline:.1f} times the draws")


def large() -> str:
    start = time.perf_counter()
    returns, factor = history(2000)
    beta_table(returns, factor, CarbonSettings(), print)
    rows = [company(name, gics_sector=GICS_SECTORS[int(name) % 11], volatility_10d=0.06) for name in returns]
    study = study_of(rows, 10_000)
    study.var_table(), study.contribution_table(), study.moment_table()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return f"2,000 stocks, betas and 10,000 jump paths: {time.perf_counter() - start:.0f} s, {peak:.1f} GB"


if __name__ == "__main__":
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        print(fresh.submit(large).result())
    with threadpool_limits(1):
        betas()
        jumps()
