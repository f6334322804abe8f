"""Assessments made for a comparison, of which only the position is kept."""

from collections.abc import Sequence

import pandas as pd

from climate_orsa.errors import Notify
from climate_orsa.models.projection.assessment import Task, assess
from climate_orsa.models.projection.nested import MapTasks


def positions(tasks: Sequence[Task], notify: Notify, map_tasks: MapTasks = map) -> pd.DataFrame:
    """A row like those of `solvency` for each task."""
    rows = []
    for assessment in map_tasks(assess, tasks):
        rows += assessment.solvency
        if not all(row["passed"] for row in assessment.valuation_checks if row["check"] == "leakage"):
            notify("A valuation rerun for a comparison fails its leakage test. Try more valuation.paths.")
    return pd.DataFrame(rows)
