"""Speed and memory of the sovereign study at the scale of the paper. Run it with `make bench`."""

import resource
import sys
import time
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from climate_orsa.classifications.countries import EEA_OR_OECD
from climate_orsa.models.curves.curve import Curve
from climate_orsa.models.sovereign.book import SovereignBook
from climate_orsa.models.sovereign.pathways import Pathways
from climate_orsa.models.sovereign.study import country_table, sovereign_tables
from climate_orsa.parameters import climafin_shocks
from climate_orsa.settings import SovereignSettings

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from insurers import TODAY, ignore, table

BONDS, HOLDERS, LINES, MODELS, SCENARIOS = 10_746, 1_576, 150_000, 6, 4
VARIABLES = [f"Primary Energy|{name}" for name in ("Coal", "Oil", "Gas", "Solar", "Wind")]
COUNTRIES = sorted(EEA_OR_OECD)


def holdings(rng: np.random.Generator) -> pd.DataFrame:
    maturity, coupon = rng.uniform(0.1, 30, BONDS), rng.uniform(0, 0.05, BONDS)
    terms = {"country": rng.choice(COUNTRIES, BONDS), "maturity": maturity, "coupon_rate": coupon}
    bonds = pd.DataFrame(terms | {"coupon_frequency": rng.choice([1, 1, 2, 4], BONDS)}).rename(index=str)
    bonds["market_value"] = np.exp((coupon - 0.035) * maturity * 0.7)
    lines = bonds.iloc[np.append(np.arange(BONDS), rng.integers(0, BONDS, LINES - BONDS))].reset_index(
        names="asset_id"
    )
    holder = rng.integers(0, HOLDERS, LINES).astype(str)
    return lines.assign(
        holder=holder, nominal=1.0, asset_class="government_bond", instrument_id=None, spread_duration=np.nan
    )


if __name__ == "__main__":
    rng, settings, curve = np.random.default_rng(0), SovereignSettings(), Curve.flat(0.03)
    names = [settings.baseline, *map(str, range(SCENARIOS))]
    keys = product(map(str, range(MODELS)), names, ["World"], VARIABLES, range(2025, 2101, 5))
    energy = pd.DataFrame(keys, columns=["model", "scenario", "region", "variable", "year"])
    energy = table("energy_pathways", energy.assign(value=rng.uniform(5, 10, len(energy))))
    shares = pd.DataFrame(
        product(COUNTRIES, ["World"], VARIABLES, [0.01]), columns=["country", "region", "variable", "share"]
    )
    exposures, start = holdings(rng), time.perf_counter()

    book, pathways = SovereignBook.of(exposures, curve), Pathways(energy, shares, settings)
    tables = sovereign_tables(
        book, pathways, table("sovereign_candidates"), curve, TODAY, settings, settings.paths, 0, ignore
    )
    country_table(tables["sovereign_impacts"], climafin_shocks())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(
        f"Sovereigns, {len(book.bonds):,} bonds, {len(book.holders):,} holders, "
        f"{len(tables['sovereign_var'])} runs: {time.perf_counter() - start:.1f} s, {peak:.1f} GB"
    )
