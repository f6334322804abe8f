"""Running the main job, or Dagster's UI, on a project."""

import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple, NoReturn

import dagster as dg
import pandas as pd
from dagster._core.errors import DagsterAssetCheckFailedError
from filelock import FileLock, Timeout

from climate_orsa.assets.report import FILES
from climate_orsa.assets.stage import QUARTERS
from climate_orsa.errors import InputError, ResultError
from climate_orsa.pipelines import definitions
from climate_orsa.resources.compute import Progress
from climate_orsa.resources.project import Project
from climate_orsa.store.files import write_atomically
from climate_orsa.store.lineage import RELEASE_TABLES
from climate_orsa.store.sweep import sweep
from climate_orsa.tables import OPTIONAL

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def dagster_home(project: Project) -> Path:
    """Where Dagster keeps the project's run history. A dagster.yaml that is there already is left alone."""
    home = project.root / ".dagster"
    if not (home / "dagster.yaml").exists():
        write_atomically(home / "dagster.yaml", (files(__package__) / "dagster.yaml").read_bytes())
    return home


def input_quarter(project: Project, quarter: str | None) -> str:
    """The quarter asked for, or the latest that has inputs."""
    quarter = project.inputs.chosen(quarter)
    known = QUARTERS.get_partition_keys()
    if quarter not in known:
        raise InputError(f"{quarter} is outside the quarters {known[0]} to {known[-1]}.")
    return quarter


class Outcome(NamedTuple):
    solvency: pd.DataFrame | None
    notices: list[str]
    release: int | None
    is_new: bool


@contextmanager
def _turn(home: Path, progress: Progress | None) -> Iterator[None]:
    """One run of a project at a time. A killed run's lock goes with its process."""
    lock = FileLock(home / "run.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        if progress:
            progress("Wait for another run of this project", 0, 1)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def run_quarter(
    project: Project,
    quarter: str,
    overrides: Sequence[str] = (),
    select: Sequence[str] = (),
    progress: Progress | None = None,
    analysis: bool = False,
) -> Outcome:
    """Compute what is out of date and, unless tables are selected, publish."""
    sweep(project.store, project.root / ".dagster")
    store, home = project.store, dagster_home(project)
    project.settings(quarter, overrides)  # A wrong setting is reported before a run is recorded.
    select = [*select, *(OPTIONAL if analysis and select else ())]
    job = definitions.build_definitions(project.root, overrides, select, progress).resolve_job_def(
        definitions.ANALYSIS_JOB if analysis and not select else definitions.MAIN_JOB
    )
    with _turn(home, progress), dg.DagsterInstance.from_config(str(home)) as instance:
        earlier = len(store.releases())
        try:
            job.execute_in_process(_QUIET, instance, partition_key=quarter)
        except DagsterAssetCheckFailedError as error:
            failed = "\n".join(store.latest("valuation_checks", quarter).failed_checks)
            raise ResultError(
                f"{failed}\nNothing was published. For leakage, try more valuation.paths."
            ) from error
        keys = {key.path[-1] for key in job.asset_layer.selected_asset_keys}
        tables = sorted(keys - {*RELEASE_TABLES, *FILES})
        notices = [notice for table in tables for notice in store.latest(table, quarter).notices]
        release = None if select else [item for item in store.releases() if item.quarter == quarter][-1]
        return Outcome(
            solvency=project.table("solvency", quarter) if "solvency" in tables else None,
            notices=[*(release.notices if release else project.inputs.unread(quarter)), *notices],
            release=release.number if release else None,
            is_new=len(store.releases()) > earlier,
        )


def serve_ui(project: Project, port: int) -> NoReturn:
    """Become Dagster's web server and daemon, reachable from this machine alone."""
    environment = os.environ | {
        "DAGSTER_HOME": str(dagster_home(project)),
        definitions.PROJECT_VARIABLE: str(project.root),
    }
    # `dagster dev` starts its daemon and web server by name, so they must be on the path.
    environment["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), environment.get("PATH", "")])
    arguments = ["dev", "--module-name", definitions.__name__, "--attribute", "defs", "--host", "127.0.0.1"]
    # Dagster stops by sending itself SIGINT, which a process started in the background inherits as ignored.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.chdir(project.root)
    os.execve(sys.executable, [sys.executable, "-m", "dagster", *arguments, "--port", str(port)], environment)
