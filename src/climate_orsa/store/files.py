"""Writing a file so that a crash leaves either the old content or the new."""

import hashlib
import os
import re
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

if sys.platform != "win32":
    import fcntl

_TEMPORARY = re.compile(r"\..+\.[0-9a-f]{32}\.tmp")
_ABANDONED_AFTER_SECONDS = 24 * 3600


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_temporary(path: Path) -> bool:
    return _TEMPORARY.fullmatch(path.name) is not None


def temporary_beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")


def flush(path: Path) -> None:
    """Force a file, or a folder's list of names, to disk. Windows has no way to do so for a folder."""
    if path.is_dir() and os.name == "nt":
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _lock(file: BinaryIO) -> bool | None:
    """Whether the file was free, and is now ours until it is closed. None where there are no such locks."""
    if sys.platform == "win32":
        return None
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        return None
    return True


@contextmanager
def _claimed_temporary(path: Path) -> Iterator[Path]:
    """An empty file beside `path`. Its lock, which dies with the process, tells a sweep to leave it."""
    while True:
        temporary = temporary_beside(path)
        try:
            with temporary.open("xb") as claim:
                if (locked := _lock(claim)) is None:
                    claim.close()  # Windows does not rename an open file.
                if locked is not False and temporary.exists():  # Else a sweep came before the lock.
                    yield temporary
                    return
        finally:
            temporary.unlink(missing_ok=True)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """A full disk is reported without a file's name. This gives it one."""
    try:
        yield
    except OSError as error:
        if error.errno and not error.filename:
            error.filename = str(path)
        raise


def write_atomically(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with naming(path), _claimed_temporary(path) as temporary:
        temporary.write_bytes(data)
        flush(temporary)
        temporary.replace(path)
    flush(path.parent)


def remove_if_abandoned(temporary: Path) -> None:
    """Remove a temporary file of `write_atomically`, unless its writer is alive. Without locks, age tells."""
    with suppress(OSError):
        with temporary.open("r+b") as file:
            if free := _lock(file):
                temporary.unlink()
        if free is None and time.time() - temporary.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
            temporary.unlink()
