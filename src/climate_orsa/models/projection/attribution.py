"""Why a scenario's ratio differs from `central`'s: the model is rerun with one driver at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from climate_orsa.errors import InputError, Notify
from climate_orsa.models.arrays import FloatArray
from climate_orsa.models.climate.paths import ScenarioPaths
from climate_orsa.models.projection.nested import MapTasks, NestedProjection
from climate_orsa.models.projection.reruns import positions

DRIVERS = ("rates", "inflation", "equity", "spreads", "property", "liabilities", "actions")
INTERACTION = "interaction"
_FIGURES = {"solvency_ratio": "ratio_change", "own_funds": "own_funds_change", "scr": "scr_change"}


def _alone(central: ScenarioPaths, paths: ScenarioPaths) -> Iterator[ScenarioPaths]:
    """`central` with each driver of `paths`. Property has its own line, so inflation leaves it in place."""
    central = replace(central, property_index=_prices(central))
    yield replace(central, curves=paths.curves)
    yield replace(central, inflation=paths.inflation)
    yield replace(central, sectors=paths.sectors, equity=paths.equity)
    yield replace(
        central, sovereign_spreads=paths.sovereign_spreads, corporate_spreads=paths.corporate_spreads
    )
    yield replace(central, property_index=_prices(paths))
    yield replace(central, liability_paths=paths.liabilities)
    yield central


def _prices(paths: ScenarioPaths) -> FloatArray:
    return np.cumprod([1.0, *paths.property_growth]) if paths.property_index is None else paths.property_index


def _same_until(date: int, one: ScenarioPaths, other: ScenarioPaths) -> bool:
    def series(paths: ScenarioPaths) -> Iterator[FloatArray]:
        yield np.array([curves.basic.spot for curves in paths.curves]).T
        yield from (paths.inflation, paths.equity, _prices(paths), *paths.liabilities)
        for name in ("sovereign_spreads", "corporate_spreads"):
            for key in getattr(one, name) | getattr(other, name):
                yield getattr(paths, name).get(key, np.zeros(len(paths.curves)))

    pairs = zip(series(one), series(other), strict=True)
    return all(np.array_equal(first[..., : date + 1], second[..., : date + 1]) for first, second in pairs)


def attribution(
    projection: NestedProjection,
    scenarios: Sequence[ScenarioPaths],
    years: Sequence[int],
    solvency: pd.DataFrame,
    notify: Notify,
    map_tasks: MapTasks = map,
) -> pd.DataFrame:
    """`central` comes first in `scenarios`. A driver that has not yet left it is zero, with no rerun."""
    (central, *others), projected = scenarios, sorted(solvency["year"].unique())
    if outside := [year for year in years if year not in projected]:
        raise InputError(f"analysis.years: {outside[0]} is not from {projected[0]} to {projected[-1]}.")
    dates = sorted({projected.index(year) for year in years})
    figures = solvency.set_index(["scenario", "year"])[list(_FIGURES)]
    binding = solvency.set_index(["scenario", "year"])["interest_shock"]
    usual, tables = projection.actions(central.name), []
    for paths in others:
        keys, tasks = [], []
        for driver, alone in zip(DRIVERS, _alone(central, paths), strict=True):
            actions = projection.actions(paths.name) if driver == "actions" else usual
            if moved := [d for d in dates if actions[:d] != usual[:d] or not _same_until(d, central, alone)]:
                by_date, _ = projection.real_world(alone, actions, moved[-1])
                tasks += [by_date[date] for date in moved]
                keys += [(projected[date], driver) for date in moved]
        rerun = dict(zip(keys, positions(tasks, notify, map_tasks).to_dict("records"), strict=True))
        for year in (projected[date] for date in dates):
            base = figures.loc[central.name, year]
            shocks = {row["interest_shock"] for (when, _), row in rerun.items() if when == year}
            if shocks | {binding[paths.name, year]} != {binding[central.name, year]}:
                notify(
                    f"The attribution of '{paths.name}' in {year} holds a jump in the SCR: with some drivers "
                    "the other interest shock binds. Read own_funds_change beside ratio_change."
                )
            alone_figures = [rerun.get((year, driver), base.to_dict()) for driver in DRIVERS]
            changes = pd.DataFrame(alone_figures, DRIVERS)[list(_FIGURES)] - base
            changes.loc[INTERACTION] = figures.loc[paths.name, year] - base - changes.sum()
            tables.append(changes.rename_axis("driver").reset_index().assign(scenario=paths.name, year=year))
    return pd.concat(tables, ignore_index=True).rename(columns=_FIGURES) if tables else pd.DataFrame()
