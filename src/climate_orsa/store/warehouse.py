"""Publication: a new DuckDB file for every release, and an atomic switch of `orsa.duckdb` to it."""

import shutil
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa
from filelock import FileLock

from climate_orsa.store.files import flush, temporary_beside
from climate_orsa.store.lineage import release_tables
from climate_orsa.store.objects import Store
from climate_orsa.store.records import Release
from climate_orsa.tables import TABLES
from climate_orsa.tables.validation import conformed

DATABASE = "orsa.duckdb"


def publish(
    store: Store, quarter: str, manifests: list[str], settings: dict[str, dict[str, Any]], notices: list[str]
) -> tuple[Release, bool]:
    """Release these manifests, unless they are the quarter's newest already. Says whether it is new.

    The database is built before the release is recorded, and switched to after. A crash in between leaves
    the old database in place, and the next publication puts it right.
    """
    with FileLock(store.root / "publication.lock"):
        releases = store.releases()
        release = Release(
            number=len(releases) + 1, quarter=quarter, manifests=manifests, settings=settings, notices=notices
        )
        previous = next((old for old in reversed(releases) if old.quarter == quarter), None)
        if previous and (previous.manifests, previous.notices) == (manifests, notices):
            link = store.results / DATABASE
            if not (link.exists() and link.resolve().name.startswith(_prefix(releases))):
                _switch(store, _build(store, releases))
            return previous, False
        database = _build(store, [*releases, release])
        store.put_release(release)
        _switch(store, database)
        return release, True


def _prefix(releases: Sequence[Release]) -> str:
    return f"{releases[-1].number:06}-"


def _tables(store: Store, history: Sequence[Release]) -> Iterator[tuple[str, pa.Table]]:
    for fingerprint in history[-1].manifests:
        yield from (
            (name, store.arrow(content)) for name, content in store.manifest(fingerprint).tables.items()
        )
    for name, frame in release_tables(store, history).items():
        yield name, pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()


def _build(store: Store, releases: Sequence[Release]) -> Path:
    """The name is never reused: a write-ahead log left beside an old file would spoil a new one."""
    parts: dict[str, list[pa.Table]] = defaultdict(list)
    for quarter in sorted({release.quarter for release in releases}):
        for name, table in _tables(store, [release for release in releases if release.quarter == quarter]):
            parts[name].append(table.add_column(0, "quarter", pa.repeat(quarter, len(table))))
    for name in TABLES.keys() - parts.keys():  # So that a query finds the table, if no rows.
        empty = pa.Table.from_pandas(conformed(pd.DataFrame(), TABLES[name]), preserve_index=False)
        parts[name].append(empty.add_column(0, "quarter", pa.array([], pa.string())))
    path = store.root / "databases" / f"{_prefix(releases)}{uuid.uuid4().hex}.duckdb"
    path.parent.mkdir(exist_ok=True)
    with duckdb.connect(path) as connection:
        for name, tables in parts.items():
            connection.from_arrow(pa.concat_tables(tables, promote_options="permissive")).create(name)
    flush(path)
    flush(path.parent)
    return path


def _switch(store: Store, database: Path) -> None:
    link = store.results / DATABASE
    temporary = temporary_beside(link)
    try:
        try:
            temporary.symlink_to(database.relative_to(store.results))
        except OSError:  # No links on this file system.
            shutil.copyfile(database, temporary)
            flush(temporary)
        link.with_name(f"{DATABASE}.wal").unlink(missing_ok=True)
        temporary.replace(link)
    finally:
        temporary.unlink(missing_ok=True)
    flush(store.results)
    # Databases can be rebuilt from the releases, so one is enough. An open reader keeps its own.
    for old in set(database.parent.iterdir()) - {database}:
        with suppress(OSError):
            old.unlink()
