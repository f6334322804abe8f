"""Records that carry their own hash, so that an altered byte shows.

A record's second line is its seal: the SHA-256 of all the lines after it. A reader that knows nothing of
seals takes it for one more field, and ignores it.
"""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic_core import to_json

from climate_orsa.errors import ResultError
from climate_orsa.store.files import digest
from climate_orsa.store.records import Manifest, Record, Release

Kind = TypeVar("Kind", bound=Record)

_SEALED = re.compile(rb'\{\n "seal": "([0-9a-f]{64})",\n(.*)', re.DOTALL)
_UNSEALED = (b'{\n "recipe": ', b'{\n "number": ')
"""How the records begin that were written before there were seals."""
_FLAGS = (("valuation", "quick"), ("project", "illustrative"))


class Damaged(ResultError):
    """A stored file that is not as it was written."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        return f"{self.path} {self.cause}. Restore it from a backup; `orsa verify` lists all that is damaged."


@dataclass(frozen=True)
class Stored(Generic[Kind]):
    record: Kind
    seal: str | None
    pin: str
    """The hash by which a release holds this record to what it says."""
    pins: dict[str, str]
    """Those that it holds, by path within the store."""


def sealed(record: Record, **more: Any) -> bytes:
    body = to_json(record.model_dump(mode="json") | more, indent=1).removeprefix(b"{\n")
    return b'{\n "seal": "%s",\n%s' % (digest(body).encode(), body)


def _canonical_digest(fields: dict[str, Any]) -> str:
    return digest(json.dumps(fields, sort_keys=True).encode())


def _read(path: Path, kind: type[Kind]) -> tuple[Stored[Kind], dict[str, Any]]:
    try:
        data = path.read_bytes()
    except (FileNotFoundError, ValueError) as error:
        raise Damaged(path, "is missing") from error
    match = _SEALED.fullmatch(data)
    if not (digest(match[2]).encode() == match[1] if match else data.startswith(_UNSEALED)):
        raise Damaged(path, "was altered: it does not match its seal")
    try:
        fields = json.loads(data)
        record = kind.model_validate(fields)
    except ValueError as error:
        raise Damaged(path, "was altered: it cannot be read") from error
    if not match:
        return Stored(record, None, digest(data), {}), fields
    # Without the time of computing, so that a lost manifest that is computed again mends its releases.
    pin = _canonical_digest({name: fields[name] for name in fields.keys() - {"seal", "computed"}})
    return Stored(record, match[1].decode(), pin, fields.get("pins", {})), fields


def read_manifest(path: Path) -> Stored[Manifest]:
    stored, fields = _read(path, Manifest)
    # The recipe as written comes first: today's may have gained fields.
    if path.stem != _canonical_digest(fields["recipe"]) and path.stem != stored.record.recipe.fingerprint:
        raise Damaged(path, "was altered: its recipe does not have the hash in its name")
    return stored


def read_release(path: Path) -> Stored[Release]:
    stored, _ = _read(path, Release)
    if path.stem != f"{stored.record.number:06}":
        raise Damaged(path, f"was altered or renamed: it records release {stored.record.number}")
    settings = stored.record.settings
    if not stored.seal and any(key not in settings.get(section, {}) for section, key in _FLAGS):
        raise Damaged(path, "was altered: its settings are incomplete")
    return stored
