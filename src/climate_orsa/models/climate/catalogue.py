"""Which scenarios are projected, and whether their tables reach over the projection."""

from collections.abc import Sequence

import pandas as pd

from climate_orsa.errors import InputError, Problem, problems_at, refuse, suggestion
from climate_orsa.models.timeline import CENTRAL


def scenario_catalogue(
    equity: pd.DataFrame,
    others: Sequence[pd.DataFrame],
    ngfs: pd.DataFrame,
    wanted: Sequence[str] | None,
    overlays: Sequence[str] = (),
) -> pd.DataFrame:
    """`central`, the scenarios of `scenario_equity`, then those chosen from the NGFS files.

    A name that appears in one of the `others` alone is refused: it is most likely misspelt. `overlays` are
    the names that have shocks or liability paths, which are enough to make a scenario.
    """
    new = [name for name in overlays if name not in set(ngfs["scenario"])]
    own = list(dict.fromkeys([CENTRAL, *equity["scenario"], *new]))
    refuse(
        problem
        for table in others
        for problem in problems_at(
            table[~table["scenario"].isin(own)].drop_duplicates("scenario"),
            "scenario",
            lambda row: f"'{row.scenario}' has no paths in scenario_equity.{suggestion(row.scenario, own)}",
        )
    )
    clashes = ngfs[ngfs["scenario"].isin(own)].drop_duplicates("scenario")
    refuse(problems_at(clashes, "scenario", lambda row: f"'{row.scenario}' is also in scenario_equity."))
    from_ngfs = ngfs.drop_duplicates("scenario")[["scenario", "model", "variant"]].assign(source="ngfs")
    catalogue = pd.concat([pd.DataFrame({"scenario": own, "source": "tables"}), from_ngfs], ignore_index=True)
    if wanted is None:
        return catalogue
    names = list(catalogue["scenario"])
    if unknown := [name for name in wanted if name not in names]:
        raise InputError(
            f"projection.scenarios: there is no '{unknown[0]}'. Choose from: {', '.join(names)}."
        )
    return catalogue[catalogue["scenario"].isin([CENTRAL, *wanted])]


def require_years(rows: pd.DataFrame, path: Sequence[str], first: float | None, last: float) -> None:
    """Refuse any path that does not reach from `first` to `last`: scenarios are never extrapolated."""
    years = rows.groupby(list(path), dropna=False)["year"]
    problems: list[Problem] = []
    if first is not None:
        starts = rows.loc[years.idxmin()]
        problems += problems_at(
            starts[starts["year"] > first],
            "year",
            lambda row: f"this path of '{row.scenario}' starts in {row.year}. It must start by {int(first)}.",
        )
    ends = rows.loc[years.idxmax()]
    problems += problems_at(
        ends[ends["year"] < last],
        "year",
        lambda row: (
            f"this path of '{row.scenario}' ends in {row.year}. Extend it or lower projection.end_year."
        ),
    )
    refuse(problems)
