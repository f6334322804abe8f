"""NGFS scenarios as deviations from `central`, from the results of the NiGEM model."""

import numpy as np
import pandas as pd

from climate_orsa.classifications.countries import REGIONS
from climate_orsa.errors import InputError, Notify, problems_at, refuse
from climate_orsa.models.arrays import FloatArray
from climate_orsa.models.climate.catalogue import require_years
from climate_orsa.models.timeline import Timeline
from climate_orsa.settings import NgfsSettings

HOME = "FR"
RETRACTED_PHASE = "v1.24"
"""NiGEM's version in Phase 5."""

_EQUITY_CHAINS = {
    "FR": ["France", "Europe", "Germany", "United Kingdom", "World", "United States"],
    "RoEU": ["Europe", "Germany", "France", "United Kingdom", "World", "United States"],
    "US": ["United States", "World", "Europe", "France"],
    "RoW": ["World", "Japan", "United Kingdom", "China", "United States", "Europe", "France"],
}
_EURO_CHAIN = ["Europe", "France", "Germany"]
COLUMNS = ["scenario", "variable", "region", "ngfs_region", "year", "deviation"]


def choose_runs(ngfs: pd.DataFrame, settings: NgfsSettings, notify: Notify) -> pd.DataFrame:
    """The rows of one model and of one variant for each scenario. Any but `transition` joins the name."""
    if ngfs.empty:
        return ngfs
    models = list(ngfs["model"].unique())
    chosen = [name for name in models if len(models) == 1 or settings.model.casefold() in name.casefold()]
    if len(chosen) != 1:
        raise InputError(f"ngfs.model '{settings.model}' must match exactly one of: {'; '.join(models)}.")
    if len(models) > 1:
        notify(f"The NGFS files hold {len(models)} models; ngfs.model selects {chosen[0]}.")
    runs = []
    for name, rows in ngfs[ngfs["model"] == chosen[0]].groupby("scenario", sort=False):
        variant = next((kind for kind in settings.variants if (rows["variant"] == kind).any()), None)
        if variant is None:
            notify(f"NGFS '{name}' is left out: it has none of the variants in ngfs.variants.")
            continue
        if variant != "transition" and RETRACTED_PHASE in chosen[0]:
            notify(
                f"NGFS '{name}' uses the {variant} variant of Phase 5, which rests on a damage function "
                "whose paper was retracted (NGFS statement of 3 December 2025)."
            )
        label = name if variant == "transition" else f"{name} ({variant})"
        runs.append(rows[rows["variant"] == variant].assign(scenario=label))
    return pd.concat(runs) if runs else ngfs.iloc[:0]


def deviations(
    runs: pd.DataFrame, timeline: Timeline, settings: NgfsSettings, notify: Notify
) -> pd.DataFrame:
    """Each difference from the NGFS baseline at each date, less its value at the valuation date."""
    chains = {("equity", region): _EQUITY_CHAINS[region] for region in REGIONS} | {
        ("inflation", HOME): [settings.home_region, "Europe"],
        ("policy_rate", HOME): _EURO_CHAIN,
        ("long_rate", HOME): _EURO_CHAIN,
    }
    times = timeline.times
    paths: list[tuple[object, ...]] = []
    for scenario, rows in runs.groupby("scenario", sort=False):
        for (variable, region), chain in chains.items():
            source, path = _first_available(rows, variable, chain)
            if source != chain[0]:
                notify(f"NGFS has no {variable} path for {chain[0]}: {source} stands in for {region}.")
            require_years(path, ["scenario"], times[0], times[-1])
            values = np.interp(times, path["year"], path["deviation"])
            if (variable, region) == ("equity", HOME) and abs(values[0]) >= 0.01:
                notify(
                    f"NGFS '{scenario}' has French equity {values[0]:+.1%} from its baseline at the "
                    "valuation date already. That part counts as priced in: only later changes are applied."
                )
            rebased = zip(timeline.years, values - values[0], strict=True)
            paths += [(scenario, variable, region, source, year, value) for year, value in rebased]
    return pd.DataFrame(paths, columns=COLUMNS)


def _first_available(rows: pd.DataFrame, variable: str, chain: list[str]) -> tuple[str, pd.DataFrame]:
    wanted = rows[rows["variable"] == variable]
    source = next((region for region in chain if (wanted["region"] == region).any()), "")
    if not source:
        cause = f"has no {variable} path for any of {', '.join(chain)}. Download one of those regions too."
        refuse(problems_at(rows.head(1), "region", lambda row: f"'{row.scenario}' {cause}"))
    return source, wanted[wanted["region"] == source].sort_values("year")


def deviation(table: pd.DataFrame, scenario: str, variable: str, region: str = HOME) -> FloatArray:
    """One path of the table that `deviations` returns."""
    rows = table[
        (table["scenario"] == scenario) & (table["variable"] == variable) & (table["region"] == region)
    ]
    return np.asarray(rows.sort_values("year")["deviation"], float)
