"""The release: every table of the quarter, published to DuckDB at once or not at all."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from climate_orsa.assets.stage import QUARTERS, RESOURCES, column_metadata, current_settings
from climate_orsa.store.lineage import RELEASE_TABLES
from climate_orsa.store.records import Manifest, code_version
from climate_orsa.tables import OPTIONAL, TABLES

PUBLISHED = [table for table in TABLES if table not in RELEASE_TABLES]


@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            table,
            deps=PUBLISHED if table == "releases" else ["releases"],
            description=TABLES[table].description,
            metadata=column_metadata(table),
            group_name="publication",
            code_version=code_version(),
            kinds={"duckdb"},
        )
        for table in RELEASE_TABLES
    ],
    partitions_def=QUARTERS,
    required_resource_keys=RESOURCES | {"warehouse"},
)
def publish(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[Any]]:
    """Record a release and switch results/orsa.duckdb to it."""
    quarter, resources = context.partition_key, context.resources
    resources.compute.progress("Publish", 0, 1)
    store = resources.project.store
    tables: dict[str, Manifest] = {
        table: store.latest(table, quarter)
        for table in PUBLISHED
        if table not in OPTIONAL or store.has_latest(table, quarter)
    }
    release, is_new = resources.warehouse.publish(quarter, tables, current_settings(context))
    for table in RELEASE_TABLES:
        metadata = {"release": release.number, "reused": not is_new}
        yield dg.MaterializeResult(table, metadata, data_version=dg.DataVersion(str(release.number)))
