"""Where a project keeps each input table."""

import re
from collections.abc import Iterator
from pathlib import Path

from climate_orsa.errors import InputError, Problem, suggestion
from climate_orsa.tables import INPUTS
from climate_orsa.tables.columns import facts

COMMON = "common"
SETTINGS_FILE = "orsa.toml"


def _entries(folder: Path) -> list[Path]:
    """What a folder holds, but for hidden files, Office's lock files, notes and settings."""
    entries = sorted(folder.iterdir()) if folder.is_dir() else []
    ignored = (SETTINGS_FILE, "thumbs.db", "desktop.ini")
    return [
        path
        for path in entries
        if not path.name.startswith((".", "~$"))
        and path.suffix.lower() != ".md"
        and path.name.lower() not in ignored
    ]


def _files_under(folder: Path) -> Iterator[Path]:
    for path in _entries(folder):
        yield from _files_under(path) if path.is_dir() else [path]


class InputFolders:
    def __init__(self, root: Path) -> None:
        self._root, self._inputs = root, root / "inputs"

    def quarters(self) -> list[str]:
        return [path.name for path in _entries(self._inputs) if re.fullmatch(r"\d{4}Q[1-4]", path.name)]

    def read(self, table: str, quarter: str) -> dict[str, bytes]:
        """The table's files by path: the quarter's if it has any, else the common ones."""
        paths = self._paths(table, self._inputs / quarter) or self._paths(table, self._inputs / COMMON)
        if not paths and facts(INPUTS[table]).get("required"):
            cause = f"this table is missing. Add it here or in inputs/{COMMON}, or put its files in {table}/."
            raise InputError(Problem(cause, f"inputs/{quarter}/{table}.csv"))
        try:
            return {self._shown(path): path.read_bytes() for path in paths}
        except OSError as error:
            raise InputError(Problem(f"{error.strerror}.", self._shown(Path(error.filename)))) from error

    def unread(self, quarter: str) -> Iterator[str]:
        """A notice for each entry that is named after no table: a misspelt optional table looks like this."""
        for path in (*_entries(self._inputs / COMMON), *_entries(self._inputs / quarter)):
            if path.stem.lower() not in INPUTS:
                yield f"{self._shown(path)} is not read: it is no table.{suggestion(path.stem, INPUTS)}"

    def _paths(self, table: str, folder: Path) -> list[Path]:
        named = [path for path in _entries(folder) if path.stem.lower() == table]
        files = [path for path in named if not path.is_dir()]
        if len(files) > 1:
            raise InputError(Problem(f"{files[1].name} is the same table. Keep one.", self._shown(files[0])))
        return files + [file for path in named for file in _files_under(path)]

    def _shown(self, path: Path) -> str:
        return path.relative_to(self._root).as_posix()
