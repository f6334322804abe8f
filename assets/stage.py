"""What makes a function of tables into Dagster assets: loading, reuse, validation, storage and metadata."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import dagster as dg
import pandas as pd

from climate_orsa.errors import Skipped
from climate_orsa.models.timeline import Timeline, quarter_end
from climate_orsa.resources.compute import Compute
from climate_orsa.settings import Settings
from climate_orsa.store.objects import Store
from climate_orsa.store.records import Manifest, Recipe, code_version
from climate_orsa.tables import TABLES
from climate_orsa.tables.columns import facts
from climate_orsa.tables.validation import conformed, validated

QUARTERS = dg.StaticPartitionsDefinition(
    [f"{year}Q{number}" for year in range(2016, 2051) for number in (1, 2, 3, 4)]
)
RESOURCES = frozenset({"project", "options", "compute"})
Tables = Mapping[str, pd.DataFrame]
Events = Iterator[dg.Output[Manifest] | dg.AssetCheckResult]


@dataclass(frozen=True)
class Run:
    """What a stage knows beside its tables. `settings` has only the sections that the stage declared."""

    quarter: str
    settings: Settings
    compute: Compute
    notices: list[str] = field(default_factory=list)

    @property
    def valuation_date(self) -> date:
        return quarter_end(self.quarter)

    @property
    def timeline(self) -> Timeline:
        return Timeline(self.valuation_date, self.settings.projection.end_year)

    def notify(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)


@dataclass(frozen=True)
class Check:
    """Passes if `passed` is true on all the rows of `table` whose `column` starts with one of `kinds`."""

    name: str
    description: str
    table: str
    column: str
    kinds: tuple[str, ...]
    blocking: bool = False

    def failure(self, frame: pd.DataFrame) -> str | None:
        rows = frame[frame[self.column].str.startswith(self.kinds)]
        if rows["passed"].all():
            return None
        return (
            f"{self.name}: {(~rows['passed']).sum()} of {len(rows)} tests failed; see the table {self.table}."
        )


def needs(**tables: pd.DataFrame) -> None:
    """Skip a study if any of these tables is empty."""
    if missing := [name for name, rows in tables.items() if rows.empty]:
        raise Skipped(f"there is no {' or '.join(missing)} data")


def current_settings(context: dg.AssetExecutionContext) -> Settings:
    settings: Settings = context.resources.project.settings(
        context.partition_key, context.resources.options.overrides
    )
    return settings


def start(context: dg.AssetExecutionContext, sections: Sequence[str]) -> tuple[Run, dict[str, Any]]:
    """The run, and the settings to put in its recipe. Reading any other section fails, so none is missed."""
    settings = current_settings(context)
    for section in set(Settings.model_fields) - {*sections, "compute"}:
        del settings.__dict__[section]
    recorded = {section: getattr(settings, section).model_dump(mode="json") for section in sections}
    return Run(context.partition_key, settings, context.resources.compute), recorded


def materialise(
    store: Store, recipe: Recipe, run: Run, compute: Callable[[], Tables], checks: Sequence[Check] = ()
) -> tuple[Manifest, bool]:
    """The recipe's manifest, and whether it was in the store already."""
    if store.has_manifest(recipe.fingerprint):
        manifest = store.manifest(recipe.fingerprint)
        if all(map(store.has_table, manifest.tables.values())):
            return manifest, True
    frames = {name: validated(frame, TABLES[name]) for name, frame in compute().items()}
    failures = [(check, failure) for check in checks if (failure := check.failure(frames[check.table]))]
    manifest = Manifest(
        recipe=recipe,
        tables={name: store.put_table(frame) for name, frame in frames.items()},
        notices=run.notices + [failure for check, failure in failures if not check.blocking],
        failed_checks=[failure for check, failure in failures if check.blocking],
    )
    store.put_manifest(manifest)
    return manifest, False


def load(store: Store, table: str, manifest: Manifest) -> pd.DataFrame:
    return conformed(store.frame(manifest.tables[table]), TABLES[table])


def column_metadata(table: str) -> dict[str, Any]:
    columns = [
        dg.TableColumn(
            name, facts(column)["kind"], column.description, dg.TableColumnConstraints(column.nullable)
        )
        for name, column in TABLES[table].columns.items()
    ]
    return {"dagster/column_schema": dg.TableSchema(columns)}


def asset_out(table: str, group: str, *, is_required: bool = True) -> dg.AssetOut:
    return dg.AssetOut(
        description=TABLES[table].description,
        metadata=column_metadata(table),
        group_name=group,
        code_version=code_version(),
        is_required=is_required,
    )


def outputs(store: Store, manifest: Manifest, reused: bool) -> Events:
    for table, content in manifest.tables.items():
        metadata: dict[str, Any] = {"dagster/row_count": store.row_count(content), "reused": reused}
        if manifest.notices:
            metadata["notices"] = dg.MetadataValue.text("\n".join(manifest.notices))
        yield dg.Output(manifest, table, metadata, dg.DataVersion(content))


def stage(
    group: str,
    tables: Sequence[str],
    settings: Sequence[str] = (),
    checks: Sequence[Check] = (),
    shared: Sequence[str] = (),
) -> Callable[[Callable[..., Tables]], dg.AssetsDefinition]:
    """Assets for `tables` from a function of a `Run` and of the tables that its parameters name.

    The `shared` tables, which several stages read, go to its `**` parameter.
    A table that the function leaves out is empty, and so are all of them if it raises `Skipped`.
    """

    def define(function: Callable[..., Tables]) -> dg.AssetsDefinition:
        name, (_, *named) = function.__name__, inspect.signature(function).parameters.values()
        sources = [*(item.name for item in named if item.kind != item.VAR_KEYWORD), *shared]

        @dg.multi_asset(
            name=name,
            description=function.__doc__,
            ins={source: dg.AssetIn() for source in sources},
            outs={table: asset_out(table, group) for table in tables},
            check_specs=[
                dg.AssetCheckSpec(
                    check.name,
                    asset=check.table,
                    description=check.description,
                    blocking=check.blocking,
                    partitions_def=QUARTERS,
                )
                for check in checks
            ],
            partitions_def=QUARTERS,
            required_resource_keys=RESOURCES,
        )
        def assets(context: dg.AssetExecutionContext, **upstream: Manifest) -> Events:
            store, (run, recorded) = context.resources.project.store, start(context, settings)
            run.compute.progress(name.replace("_", " ").capitalize(), 0, 1)
            contents = {source: upstream[source].tables[source] for source in sources}
            recipe = Recipe(stage=name, quarter=run.quarter, tables=contents, settings=recorded)

            def compute() -> Tables:
                results: Tables = {}
                try:
                    results = function(
                        run, **{source: load(store, source, upstream[source]) for source in sources}
                    )
                except Skipped as reason:
                    run.notify(f"Skipped {', '.join(tables[:2])}{' and more' * (len(tables) > 2)}: {reason}.")
                return {table: results.get(table, pd.DataFrame()) for table in tables}

            manifest, reused = materialise(store, recipe, run, compute, checks)
            yield from outputs(store, manifest, reused)
            for check in checks:
                failure = check.failure(load(store, check.table, manifest))
                severity = dg.AssetCheckSeverity.ERROR if check.blocking else dg.AssetCheckSeverity.WARN
                yield dg.AssetCheckResult(
                    passed=not failure,
                    asset_key=check.table,
                    check_name=check.name,
                    severity=severity,
                    description=failure,
                )

        return assets

    return define
