"""What Dagster shows of a table: its schema, row count, first rows, key figures and plot."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import dagster as dg
import pyarrow as pa
import pyarrow.compute as pc

from climate_orsa.assets.highlights import headlines, plot
from climate_orsa.store.objects import Store
from climate_orsa.store.records import Manifest, code_version
from climate_orsa.tables import SOURCE_COLUMNS, TABLES
from climate_orsa.tables.columns import facts

PREVIEW_ROWS, CELL_WIDTH = 5, 60


def column_metadata(table: str) -> dict[str, Any]:
    columns = [
        dg.TableColumn(
            name, facts(column)["kind"], column.description, dg.TableColumnConstraints(column.nullable)
        )
        for name, column in TABLES[table].columns.items()
    ]
    return {"dagster/column_schema": dg.TableSchema(columns)}


def asset_out(table: str, group: str, *, is_required: bool = True, version: str | None = None) -> dg.AssetOut:
    return dg.AssetOut(
        description=TABLES[table].description,
        metadata=column_metadata(table),
        group_name=group,
        code_version=version or code_version(),
        is_required=is_required,
    )


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = " ".join(value.split()).replace("`", "'").replace("|", "\\|")
    # As code, so that what a user's file holds is never taken for markup.
    return f"`{text[:CELL_WIDTH]}{'…' * (len(text) > CELL_WIDTH)}`" if text else ""


def _markdown(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> dg.MarkdownMetadataValue:
    lines = [header, ["---"] * len(header), *(map(_cell, row) for row in rows)]
    return dg.MetadataValue.md("\n".join(f"| {' | '.join(line)} |" for line in lines))


def _figures(rows: pa.Table) -> Iterator[tuple[Any, ...]]:
    for name, values in zip(rows.column_names, rows.columns, strict=True):
        if name in SOURCE_COLUMNS or values.null_count == len(values):
            continue
        extremes = (None, None, None)
        if not (pa.types.is_large_string(values.type) or pa.types.is_string(values.type)):
            low, high = pc.min_max(values).as_py().values()
            extremes = (low, pc.mean(values).as_py() if pa.types.is_floating(values.type) else None, high)
        yield name, values.null_count, pc.count_distinct(values).as_py(), *extremes


def table_metadata(table: str, rows: pa.Table) -> dict[str, Any]:
    metadata: dict[str, Any] = {"dagster/row_count": len(rows)}
    if not len(rows):
        return metadata | {"preview": dg.MetadataValue.text("The table is empty.")}
    metadata |= headlines(table, rows)
    if chart := plot(table, rows):
        metadata["plot"] = dg.MetadataValue.md(chart)
    first = (row.values() for row in rows.slice(0, PREVIEW_ROWS).to_pylist())
    return metadata | {
        "preview": _markdown(rows.column_names, first),
        "key figures": _markdown(
            ["column", "blank", "distinct", "lowest", "mean", "highest"], _figures(rows)
        ),
    }


def outputs(store: Store, manifest: Manifest, reused: bool) -> Iterator[dg.Output[Manifest]]:
    for table, content in manifest.tables.items():
        metadata = table_metadata(table, store.arrow(content)) | {"reused": reused}
        if manifest.notices:
            metadata["notices"] = dg.MetadataValue.text("\n".join(manifest.notices))
        yield dg.Output(manifest, table, metadata, dg.DataVersion(content))
