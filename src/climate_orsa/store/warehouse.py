"""Publication: a new DuckDB file for every release, and an atomic switch of `orsa.duckdb` to it."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from climate_orsa.store.databases import DATABASE as DATABASE
from climate_orsa.store.databases import build_database, is_intact, published_database
from climate_orsa.store.files import flush, naming, temporary_beside
from climate_orsa.store.objects import Store
from climate_orsa.store.records import Release
from climate_orsa.store.seals import Damaged
from climate_orsa.store.sweep import publication_lock, sweep, sweep_publications


def publish(
    store: Store, quarter: str, manifests: list[str], settings: dict[str, dict[str, Any]], notices: list[str]
) -> tuple[Release, bool]:
    """Release these manifests, unless they are the quarter's newest already. Says whether it is new.

    The database is built before the release is recorded, and switched to after. A crash in between leaves
    the old database in place, and the next publication puts it right, as it does one that was altered.
    """
    sweep(store)
    with publication_lock(store):
        releases, database = store.releases(), published_database(store)
        previous = next((old for old in reversed(releases) if old.quarter == quarter), None)
        if previous and _is_unchanged(store, previous, manifests, notices):
            if not (database and database.release >= releases[-1].number and is_intact(store, database)):
                _switch(store, releases)
            return previous, False
        # The number of a release whose record was lost is not given again: the gap is the evidence.
        last = max(releases[-1].number if releases else 0, database.release if database else 0)
        release = Release(
            number=last + 1, quarter=quarter, manifests=manifests, settings=settings, notices=notices
        )
        _switch(store, [*releases, release], record=True)
        return release, True


def _is_unchanged(store: Store, previous: Release, manifests: list[str], notices: list[str]) -> bool:
    """A recipe whose table was lost can give other numbers on another machine. They make a new release."""
    if (previous.manifests, previous.notices) != (manifests, notices):
        return False
    try:
        store.manifests(previous)
    except Damaged:
        return False
    return True


def _link_or_copy(store: Store, database: Path, temporary: Path) -> None:
    try:
        temporary.symlink_to(database.relative_to(store.results))
    except OSError:  # No links on this file system.
        shutil.copyfile(database, temporary)
        flush(temporary)


def _switch(store: Store, releases: Sequence[Release], *, record: bool = False) -> None:
    """All that takes room comes before the last release is recorded, so a full disk records none."""
    link = store.results / DATABASE
    temporary = temporary_beside(link)
    try:
        database = build_database(store, releases)
        with naming(link):
            _link_or_copy(store, database, temporary)
        if record:
            store.put_release(releases[-1])
        link.with_name(f"{DATABASE}.wal").unlink(missing_ok=True)
        temporary.replace(link)
        flush(store.results)
    finally:
        sweep_publications(store)
