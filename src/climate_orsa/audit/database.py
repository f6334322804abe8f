"""Checking the published database: its bytes against its name, and its rows against the releases."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import duckdb
import pyarrow as pa

from climate_orsa.audit.findings import Findings
from climate_orsa.errors import ResultError, some
from climate_orsa.store.databases import (
    DATABASE,
    Database,
    databases,
    pending_logs,
    published_database,
    released_tables,
)
from climate_orsa.store.files import file_digest
from climate_orsa.store.lineage import RELEASE_TABLES
from climate_orsa.store.objects import Store, release_name
from climate_orsa.store.records import Release

_MEND = "`orsa run` builds it again."


def _same_rows(name: str, held: pa.Table, stored: pa.Table) -> bool:
    """Another version may have added blank columns, or have described its releases in fewer."""
    if len(held) != len(stored):
        return False
    for column in {*held.column_names, *stored.column_names}:
        if column not in stored.column_names:
            same = held[column].null_count == len(held)
        elif column not in held.column_names:
            same = name in RELEASE_TABLES
        else:
            try:
                same = held[column].equals(stored[column].cast(held[column].type))
            except pa.ArrowException:
                same = False
        if not same:
            return False
    return True


def _differing_tables(path: Path, stored: dict[str, pa.Table]) -> Iterator[str]:
    """It reads a copy, which no other program's lock can refuse."""
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copyfile(path, Path(folder) / DATABASE)
        with duckdb.connect(copy, read_only=True, config={"enable_external_access": False}) as connection:
            tables = {name for (name,) in connection.sql("select table_name from duckdb_tables()").fetchall()}
            views = connection.sql("select view_name from duckdb_views() where not internal").fetchall()
            yield from sorted({*(stored.keys() - tables), *(name for (name,) in views)})
            for name in sorted(tables):
                quoted = name.replace('"', '""')
                held = pa.table(connection.sql(f'from "{quoted}"'))
                if not _same_rows(name, held, stored.get(name, pa.table({}))):
                    yield name


def _check_rows(store: Store, database: Database, releases: Sequence[Release], findings: Findings) -> bool:
    held, stored = [release for release in releases if release.number <= database.release], None
    if len(held) == database.release:
        with suppress(ResultError):
            stored = released_tables(store, held)
    if stored is None:
        findings.unchecked.append(f"The rows of {DATABASE}: a release that it is built from is damaged.")
        return False
    try:
        differing = list(_differing_tables(database.path, stored))
    except duckdb.Error as error:
        findings.damaged.append(f"{DATABASE} cannot be read: {str(error).splitlines()[0]} {_MEND}")
        return False
    if differing:
        findings.damaged.append(f"{DATABASE} does not hold what the releases do, in {some(differing)}.")
    return not differing


def _check_currency(
    store: Store, database: Database, releases: Sequence[Release], findings: Findings
) -> None:
    newest = max((release.number for release in releases), default=0)
    if database.release > newest and not (store.root / release_name(database.release)).exists():
        findings.damaged.append(
            f"store/{release_name(database.release)} is missing, and {DATABASE} holds it."
        )
    elif database.release < newest:
        behind = f"{DATABASE} is still that of release {database.release}, and the newest is {newest}"
        if any(item.release == newest for item in databases(store)):
            findings.notes.append(f"{behind}: its publication was cut short. `orsa run` finishes it.")
        else:
            findings.damaged.append(f"{behind}. {_MEND}")


def _is_altered(database: Database) -> bool:
    try:
        return database.content is not None and file_digest(database.path) != database.content
    except FileNotFoundError:  # A live run has swept it.
        return False


def check_database(store: Store, releases: Sequence[Release], findings: Findings) -> None:
    link, database = store.results / DATABASE, published_database(store)
    altered = [item for item in databases(store) if _is_altered(item)]
    for item in altered:
        name = DATABASE if item == database else f"store/databases/{item.path.name}"
        findings.damaged.append(
            f"{name} was altered: it does not have the hash that it was built with. {_MEND}"
        )
    if database is None:
        if link.is_file():
            findings.damaged.append(f"{DATABASE} was altered: it is not the one in store/databases. {_MEND}")
        elif releases or link.is_symlink():
            findings.damaged.append(f"{DATABASE} is missing. {_MEND}")
        return
    for log in pending_logs(store, database):
        name = log.relative_to(store.results).as_posix()
        findings.damaged.append(
            f"{name} holds changes that were made to {DATABASE} after it was built. {_MEND}"
        )
    _check_currency(store, database, releases, findings)
    if database in altered or not _check_rows(store, database, releases, findings):
        return
    if database.content:
        findings.intact["databases"] += 1
    else:
        findings.unchecked.append(
            f"The bytes of {DATABASE}, from before databases had a hash. Its rows are those stored."
        )
