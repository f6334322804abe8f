"""Removing what a killed run or a full disk left behind, and nothing that a live run is writing."""

from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from climate_orsa.store.databases import DATABASE, databases, published_database
from climate_orsa.store.files import is_temporary, remove_if_abandoned
from climate_orsa.store.objects import Store


def publication_lock(store: Store) -> FileLock:
    return FileLock(store.root / "publication.lock")


def _is_next_link(store: Store, path: Path) -> bool:
    """The next `orsa.duckdb`, which the publication lock guards in place of a lock of its own."""
    return path.parent == store.results and path.name.startswith(f".{DATABASE}.")


def sweep_publications(store: Store) -> None:
    """For the holder of the publication lock. Databases can be rebuilt, and an open reader keeps its own.

    The published one stays, and so does one whose release was recorded but never switched to.
    """
    published, recorded = published_database(store), {path.stem for path in store.release_files()}
    kept = [
        item.path
        for item in databases(store)
        if item == published
        or (f"{item.release:06}" in recorded and (published is None or item.release > published.release))
    ]
    logs = [path.with_name(f"{path.name}.wal") for path in kept]
    links = [path for path in store.results.glob(".*") if is_temporary(path) and _is_next_link(store, path)]
    for path in {*(store.root / "databases").glob("*"), *links} - {*kept, *logs}:
        with suppress(OSError):
            path.unlink()


def sweep(store: Store, *others: Path) -> None:
    """Sweep the results, and the top level of the `others` folders. It never waits for another run."""
    found = [*store.results.rglob(".*.tmp"), *(path for folder in others for path in folder.glob(".*.tmp"))]
    for path in found:
        if is_temporary(path) and not _is_next_link(store, path):
            remove_if_abandoned(path)
    if store.root.is_dir():
        with suppress(TimeoutError), publication_lock(store).acquire(blocking=False):
            sweep_publications(store)
