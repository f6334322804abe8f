"""Which of a package's source, data files and libraries some of its names can reach.

It is read from the source, without running it, and errs towards too much. A function or class brings its
whole file and all that it imports. Only constants, and the names in `declarative` folders, come one by one.
"""

import os
import re
import sys
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from climate_orsa.store.code_modules import Module, Piece
from climate_orsa.store.files import digest

_UNREADABLE = re.compile(r"\b(import_module|__import__|sys\.modules|pkgutil)\b|(?<![.\w])(eval|exec)\(")
"""Code that finds other code while it runs."""


@cache
def _quoted(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"""["'/]([\w.\-]+)(?=["'])""", text))


@cache
def _is_unreadable(text: str) -> bool:
    return any(word in text for word in ("import_", "modules", "pkgutil", "eval(", "exec(")) and bool(
        _UNREADABLE.search(text)
    )


@dataclass
class Reach:
    source: dict[str, str] = field(default_factory=dict)
    """By `module` for a whole file, `module:name` for a definition, `module:` for its import's effects."""
    files: dict[str, str] = field(default_factory=dict)
    """The hash of each data file, by its path in the package."""
    libraries: set[str] = field(default_factory=set)


class CodeGraph:
    def __init__(self, root: Path, declarative: Collection[str] = ()) -> None:
        self.name = root.name
        self._root, self._declarative = root, declarative
        self.modules: dict[str, Module] = {}
        self._data: dict[Path, bytes] = {}
        self._known: dict[str, list[tuple[str, Piece]]] = {}
        # In a checkout three subpackages are links.
        for folder, folders, names in os.walk(root, followlinks=True):
            folders[:] = [name for name in folders if name != "__pycache__" and not name.startswith(".")]
            for path in (Path(folder, name) for name in names if name[0] not in ".#" and name[-1] != "~"):
                if path.suffix == ".py":
                    name = self._dotted(path.with_suffix("")).removesuffix(".__init__")
                    self.modules[name] = Module(name, path)
                else:
                    self._data[path] = path.read_bytes().replace(b"\r\n", b"\n")

    def reach(self, names: Iterable[str], ignored: Collection[str] = ()) -> Reach:
        """From these dotted names, without entering the `ignored` names and modules."""
        found, waiting, seen = Reach(), list(names), set(ignored)
        while waiting:
            if (name := waiting.pop()) in seen:
                continue
            seen.add(name)
            if (top := name.partition(".")[0]) != self.name:
                found.libraries |= {top} - sys.stdlib_module_names
                continue
            if self._owner(name).name in ignored:
                continue
            if name not in self._known:
                self._known[name] = list(self._pieces(name))
            for label, piece in self._known[name]:
                if label not in found.source:
                    found.source[label] = piece.text
                    waiting += [self.name] if _is_unreadable(piece.text) else piece.uses
        found.files = self._files(found.source)
        return found

    def _dotted(self, path: Path) -> str:
        return ".".join((self.name, *path.relative_to(self._root).parts))

    def _owner(self, name: str) -> Module:
        while name not in self.modules:
            name = name.rpartition(".")[0]
        return self.modules[name]

    def _pieces(self, name: str) -> Iterator[tuple[str, Piece]]:
        module = self._owner(name)
        symbol = name.removeprefix(module.name)[1:]
        is_declarative = (module.name + ".").split(".")[1] in self._declarative
        if (is_declarative and module.has(symbol)) or module.has_constant(symbol):
            yield f"{module.name}:{symbol}", module.part(symbol)
            yield f"{module.name}:", module.effects
        else:
            yield module.name, module.whole
            if module.is_package and not module.has(symbol):  # Its modules are its attributes.
                inside = (other for other in self.modules if other.startswith(f"{module.name}."))
                yield f"{module.name}.*", Piece("", frozenset(inside))
        while module.name != self.name:
            module = self._owner(module.name.rpartition(".")[0])
            yield f"{module.name}:", module.effects

    def _files(self, source: dict[str, str]) -> dict[str, str]:
        """Those that the source names, or that such a file names in turn.

        In a subpackage that is used, the stem is name enough, and a file that none of its modules names is
        taken too: its name must be put together at run time.
        """
        packages = {self._owner(label.partition(":")[0]).package for label in source if label[-1] != ":"}
        words = set().union(*map(_quoted, source.values()))
        found: dict[Path, bytes] = {}
        while more := [
            path for path in self._data.keys() - found.keys() if self._is_used(path, words, packages)
        ]:
            for path in more:
                found[path] = self._data[path]
                words |= _quoted(found[path].decode(errors="replace"))
        return {path.relative_to(self._root).as_posix(): digest(data) for path, data in found.items()}

    def _is_used(self, path: Path, words: set[str], packages: set[str]) -> bool:
        package, names = self._owner(self._dotted(path.parent)).package, {path.name, path.stem}
        if package not in packages:
            return path.name in words
        beside = (module.text for module in self.modules.values() if module.package == package)
        return bool(names & words) or not any(path.stem in text and names & _quoted(text) for text in beside)
