"""The parts of a report. Every string in them is plain text, which the template escapes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple

from climate_orsa.report.palette import Stroke

Tone = Literal["", "good", "warning", "bad"]


class Cell(NamedTuple):
    text: str
    tone: Tone = ""
    stroke: Stroke | None = None
    """A scenario's line, drawn before its name."""
    bar: float | None = None
    """A share, drawn beside the text."""


class Row(NamedTuple):
    cells: Sequence[str | Cell]
    style: Literal["", "total", "part"] = ""


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"
    title: str
    headers: Sequence[str | Cell]
    rows: Sequence[Row]
    note: str = ""
    text_columns: int = 1
    """How many come first. The others hold numbers."""
    half: bool = False
    printed_rows: int | None = None
    """A longer table scrolls on screen, and is cut here on paper."""
    style: Literal["", "hashes"] = ""


@dataclass(frozen=True)
class Chart:
    kind: ClassVar[str] = "chart"
    title: str
    figure: dict[str, Any]
    """Plotly's `data` and `layout`."""
    legend: Sequence[Cell] = ()
    note: str = ""
    half: bool = False


@dataclass(frozen=True)
class Text:
    kind: ClassVar[str] = "text"
    text: str
    title: str = ""
    tone: Tone = ""


@dataclass(frozen=True)
class Bullets:
    kind: ClassVar[str] = "bullets"
    title: str
    items: Sequence[str]


@dataclass(frozen=True)
class RiskMap:
    kind: ClassVar[str] = "risk_map"
    title: str
    columns: Sequence[str]
    rows: Sequence[tuple[str, Sequence[tuple[str, Sequence[Cell]]]]]
    """A label, then each square's criticality and risks."""
    note: str


class Node(NamedTuple):
    name: str
    lines: Sequence[str]
    detail: str
    x: float
    y: float
    width: float
    height: float
    content: str
    """The hash of an input file; empty for a stage."""


class Link(NamedTuple):
    source: str
    stage: str
    path: str
    """As SVG writes it."""


@dataclass(frozen=True)
class Graph:
    kind: ClassVar[str] = "graph"
    title: str
    nodes: Sequence[Node]
    links: Sequence[Link]
    size: tuple[float, float]
    note: str


Block = Table | Chart | Text | Bullets | RiskMap | Graph


class Section(NamedTuple):
    anchor: str
    title: str
    lead: str
    blocks: Sequence[Block]
