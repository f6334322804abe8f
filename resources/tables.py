"""The IO manager. Assets hand each other manifests; a table is read from the store only if it is needed."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress

import dagster as dg

from climate_orsa.errors import InputError, ResultError
from climate_orsa.resources.event_log import kept_open
from climate_orsa.resources.project import Project
from climate_orsa.resources.turns import recorded_turn
from climate_orsa.store.records import Manifest
from climate_orsa.store.sweep import sweep

PARTITION_TAG = "dagster/partition"


class TableIOManager(dg.IOManager):
    """A step gets what its own run computed. Only a table from outside the run is taken as last computed."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._computed: dict[tuple[str, str], Manifest] = {}

    def handle_output(self, context: dg.OutputContext, obj: Manifest) -> None:
        store, table = self._project.store, context.asset_key.path[-1]
        self._computed[table, obj.recipe.quarter] = obj
        with suppress(InputError, ResultError, OSError, ValueError):  # Not there yet, or damaged.
            if store.latest(table, obj.recipe.quarter) == obj:
                return
        store.set_latest(table, obj)

    def load_input(self, context: dg.InputContext) -> Manifest:
        key = context.asset_key.path[-1], context.asset_partition_key
        return self._computed.get(key) or self._project.store.latest(*key)


def table_io_manager(project: Project) -> dg.IOManagerDefinition:
    """Every run has one from its start to its end, so this also sweeps and holds the quarter's turn."""

    def tables(context: dg.InitResourceContext) -> Iterator[TableIOManager]:
        with ExitStack() as stack:
            sweep(project.store, project.home)
            stack.enter_context(kept_open(context.instance))
            if quarter := context.run and context.run.tags.get(PARTITION_TAG):
                stack.enter_context(recorded_turn(project, quarter, context))
            yield TableIOManager(project)

    # Dagster takes a generator here, as for any resource, although its annotation does not say so.
    return dg.IOManagerDefinition(tables)  # type: ignore[arg-type]
