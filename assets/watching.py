"""Which settings a stage reads, found by watching it read them."""

from collections.abc import Iterable, Iterator
from typing import Any, SupportsIndex

from climate_orsa.settings import Section, Settings

Reads = dict[str, set[str]]
"""The keys that were read, by section."""


class _WatchedSection:
    """Stands in for a section. Any use of it as a whole, such as a copy or a pickle, reads every key."""

    __slots__ = ("_read", "_section")

    def __init__(self, section: Section, read: set[str]) -> None:
        self._section, self._read = section, read

    def _whole(self) -> Section:
        self._read.update(vars(self._section))
        return self._section

    def __getattr__(self, name: str) -> Any:
        if name in (values := self._section.__dict__):
            self._read.add(name)
            return values[name]
        own: Any = vars(type(self._section)).get(name)
        if hasattr(own, "__get__") and not name.startswith(("_", "model_")):
            return own.__get__(self, type(self._section))  # A property or method reads through us.
        attribute = getattr(self._section, name)  # Asking for one that is not there reads nothing.
        self._whole()
        return attribute

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self._section)

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        return iter(self._whole())

    def __eq__(self, other: object) -> bool:
        return self._whole() == (other._whole() if isinstance(other, _WatchedSection) else other)

    def __hash__(self) -> int:
        return hash(self._whole())

    def __repr__(self) -> str:
        return repr(self._whole())

    def __str__(self) -> str:
        return str(self._whole())

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        return self._whole().__reduce_ex__(protocol)


def watched(settings: Settings, sections: Iterable[str]) -> tuple[Settings, Reads]:
    """A copy of the settings, and the record of what is read from these of its sections."""
    copy, reads = settings.model_copy(), Reads({name: set() for name in sections})
    vars(copy).update({name: _WatchedSection(getattr(settings, name), reads[name]) for name in reads})
    return copy, reads
