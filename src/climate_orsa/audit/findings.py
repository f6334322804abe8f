"""What a verification found."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Findings:
    intact: Counter[str] = field(default_factory=Counter)
    """How many files of each kind match their hash."""
    damaged: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    """What there is no means to check. It has neither passed nor failed."""
    notes: list[str] = field(default_factory=list)
    seal: str | None = None
    """Of the last release that was checked."""
    release: int | None = None
