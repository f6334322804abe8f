"""Colours. A scenario keeps its own throughout, and nothing else takes it."""

from collections.abc import Sequence
from typing import NamedTuple


class Stroke(NamedTuple):
    colour: str
    dash: str = "solid"


INK, MUTED, GRID = "#16222e", "#566573", "#e4e9ed"
DEEP, TEAL, PALE, GREY = "#0d4f56", "#2f9094", "#9fd0cd", "#9aa6b1"
LOSS = "#9c5a1c"
PLAIN = (Stroke(DEEP), Stroke(TEAL, "dash"), Stroke(GREY), Stroke(LOSS, "dot"))
"""For series that are not scenarios."""
DIVERGING = ((0.0, "#c98a3d"), (0.5, "#f7f7f5"), (1.0, "#4aa5a4"))
"""Brown for harm and teal for gain, light enough to carry dark figures."""

# The ten colours of Petroff (2021), chosen to stay apart under colour-vision deficiencies.
_COLOURS = (
    *("#3f90da", "#ffa90e", "#832db6", "#bd1f01", "#92dadd"),
    *("#a96b59", "#e76300", "#b9ac70", "#94a4a2", "#717581"),
)
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def scenario_strokes(scenarios: Sequence[str]) -> dict[str, Stroke]:
    """`central`, the first, is black. After five others the dash changes too."""
    central, *others = scenarios
    return {central: Stroke(INK)} | {
        name: Stroke(_COLOURS[place % len(_COLOURS)], _DASHES[place // 5 % len(_DASHES)])
        for place, name in enumerate(others)
    }
