"""The IO manager. Assets hand each other manifests; a table is read from the store only if it is needed."""

import dagster as dg

from climate_orsa.resources.project import Project
from climate_orsa.store.records import Manifest


class TableIOManager(dg.IOManager):
    def __init__(self, project: Project) -> None:
        self._project = project

    def handle_output(self, context: dg.OutputContext, obj: Manifest) -> None:
        self._project.store.set_latest(context.asset_key.path[-1], obj)

    def load_input(self, context: dg.InputContext) -> Manifest:
        return self._project.store.latest(context.asset_key.path[-1], context.asset_partition_key)
