"""The files that are drawn from a release for people to read, with a record of their hashes."""

import re
from pathlib import Path

from climate_orsa.store.files import digest, write_atomically
from climate_orsa.store.objects import Store
from climate_orsa.store.records import Release

_RECORD = re.compile(r"(?P<release>\d{6})-(?P<content>[0-9a-f]{64})-(?P<name>.+)")


def write_report(store: Store, release: Release, name: str, data: bytes) -> Path:
    """Write results/<quarter>/<name>. Its hash is recorded first, so that a crash leaves none unknown."""
    write_atomically(
        store.root / "reports" / release.quarter / f"{release.number:06}-{digest(data)}-{name}", b""
    )
    path = store.results / release.quarter / name
    write_atomically(path, data)
    return path


def report_hashes(store: Store, quarter: str, name: str) -> dict[str, int]:
    """Each hash that the file was ever written with, and the last release that it was drawn from."""
    records = (_RECORD.fullmatch(path.name) for path in sorted((store.root / "reports" / quarter).glob("*")))
    return {item["content"]: int(item["release"]) for item in records if item and item["name"] == name}
