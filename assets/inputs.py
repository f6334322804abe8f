"""The input tables. They share one step, so that a run reports the problems of all of them at once."""

import dagster as dg

from climate_orsa.assets.stage import (
    QUARTERS,
    RESOURCES,
    Events,
    Tables,
    asset_out,
    materialise,
    outputs,
    start,
)
from climate_orsa.errors import InputError, Problem, refuse
from climate_orsa.readers.tables import read_table
from climate_orsa.store.records import Manifest, Recipe
from climate_orsa.tables import INPUTS


def _read(context: dg.AssetExecutionContext, table: str) -> tuple[Manifest, bool]:
    project, (run, recorded) = context.resources.project, start(context, ["reading"])
    files = project.inputs.read(table, run.quarter)
    copies = {name: project.store.put_input(data) for name, data in files.items()}

    def compute() -> Tables:
        return {table: read_table(table, files, run.valuation_date, run.settings.reading, run.notify)}

    return materialise(
        project.store, Recipe(stage=table, quarter=run.quarter, files=copies, settings=recorded), run, compute
    )


@dg.multi_asset(
    outs={table: asset_out(table, "inputs", is_required=False) for table in INPUTS},
    can_subset=True,
    partitions_def=QUARTERS,
    required_resource_keys=RESOURCES,
)
def read_inputs(context: dg.AssetExecutionContext) -> Events:
    """Read and validate the quarter's files, and keep a copy of each."""
    selected = [table for table in INPUTS if dg.AssetKey(table) in context.selected_asset_keys]
    results: list[tuple[Manifest, bool]] = []
    problems: list[Problem] = []
    for done, table in enumerate(selected):
        context.resources.compute.progress("Read inputs", done, len(selected))
        try:
            results.append(_read(context, table))
        except InputError as error:
            problems += error.problems
    refuse(problems)
    for manifest, reused in results:
        yield from outputs(context.resources.project.store, manifest, reused)
