"""How numbers and names are written, on the page and in the workbook."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

BLANK, MINUS = "\N{EN DASH}", "\N{MINUS SIGN}"


@dataclass(frozen=True)
class Format:
    """Called with a number, gives its text."""

    scale: float = 1
    decimals: int = 0
    suffix: str = ""
    signed: bool = False

    def __call__(self, value: Any) -> str:
        if pd.isna(value):
            return BLANK
        shown = round(float(value) * self.scale, self.decimals)
        sign = MINUS if shown < 0 else "+" * (self.signed and shown > 0)
        return f"{sign}{abs(shown):,.{self.decimals}f}{self.suffix}"


WHOLE, DECIMAL = Format(), Format(1, 2)
MILLIONS, MILLIONS_CHANGE = Format(1e-6, 1), Format(1e-6, 1, signed=True)
RATIO, PERCENT, RATE = Format(100, 0, "%"), Format(100, 1, "%"), Format(100, 2, "%")
PERCENT_CHANGE, RATE_CHANGE = Format(100, 1, "%", signed=True), Format(100, 3, "%", signed=True)
POINTS, POINTS_CHANGE = Format(100, 1), Format(100, 1, signed=True)


def euros(value: float) -> str:
    shown = Format(1e-6, 0 if abs(value) >= 1e8 else 1)(value)
    return f"{MINUS * shown.startswith(MINUS)}€{shown.removeprefix(MINUS)}m"


def points(change: float) -> str:
    return f"{POINTS(abs(change))} points"


def ratio(value: float, *thresholds: float, decimals: int = 0) -> str:
    """With more decimals where rounding would put it on the wrong side of 100% or of a threshold."""

    def misleads(shown: float) -> bool:
        return any((shown < round(100 * level, 9)) != (value < level) for level in (1, *thresholds))

    while decimals < 6 and misleads(round(100 * float(value), decimals)):
        decimals += 1
    return Format(100, decimals, "%")(value)


def level(threshold: float) -> str:
    """A threshold or a confidence, with all its digits."""
    return f"{100 * threshold:.6g}%"


def named(name: str) -> str:
    """A user's name for something, in a sentence."""
    return f"“{name}”"


def words(name: str) -> str:
    """One of our own identifiers, as a label."""
    return name.replace("_", " ").capitalize()


def listed(items: Iterable[str], most: int = 99) -> str:
    names = list(items)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
