"""The report and the workbook, written from the quarter's newest release."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from climate_orsa.assets.stage import QUARTERS, RESOURCES, current_settings
from climate_orsa.report.files import REPORT, WORKBOOK, code_fingerprint, write_files

FILES = {"report_html": REPORT, "results_xlsx": WORKBOOK}
"""By asset. They are not tables."""
_DESCRIPTIONS = {
    REPORT: "The ORSA report: one file that works offline and prints to A4.",
    WORKBOOK: "The workbook: a summary, the QRT layouts and the main tables.",
}


@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            asset,
            deps=["releases"],
            description=_DESCRIPTIONS[name],
            group_name="publication",
            code_version=code_fingerprint(),
            kinds={"plotly" if name == REPORT else "excel"},
            skippable=True,
        )
        for asset, name in FILES.items()
    ],
    can_subset=True,
    partitions_def=QUARTERS,
    required_resource_keys=RESOURCES,
)
def write_report(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[Any]]:
    """Write each file to results/<quarter>/, unless it is that of the release already."""
    context.resources.compute.progress("Write the report", 0, 1)
    selected = {
        name: asset for asset, name in FILES.items() if dg.AssetKey(asset) in context.selected_asset_keys
    }
    store, settings = context.resources.project.store, current_settings(context).report
    for file in write_files(store, context.partition_key, settings, list(selected)):
        metadata: dict[str, Any] = {
            "path": dg.MetadataValue.path(file.path),
            "release": file.release,
            "reused": file.reused,
        }
        yield dg.MaterializeResult(
            selected[file.path.name], metadata, data_version=dg.DataVersion(file.content)
        )
