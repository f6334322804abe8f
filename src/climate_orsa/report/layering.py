"""Laying out a graph from left to right, so that no link passes behind a box (after Sugiyama, 1981)."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

SWEEPS = 12
WAYPOINT_SIZE = 0.2
"""The room that a passing link takes, against a box's."""


class Spot(NamedTuple):
    """The box `name`, or in an earlier column than its own, where the links to it pass."""

    column: int
    name: str


class Layers(NamedTuple):
    boxes: dict[str, Spot]
    routes: list[list[Spot]]
    """For each link, a spot in every column from its source to its end."""
    heights: dict[Spot, float]
    """From 0 at the top to 1."""


def without_shortcuts(reads: Mapping[str, set[str]]) -> dict[str, set[str]]:
    """Drop the links that a longer chain implies. Each name comes after all that it reads."""
    upstream: dict[str, set[str]] = {}
    for name in TopologicalSorter(reads).static_order():
        upstream[name] = reads[name].union(*(upstream[source] for source in reads[name]))
    return {name: reads[name].difference(*(upstream[source] for source in reads[name])) for name in upstream}


def layers(reads: Mapping[str, set[str]], first: Collection[str]) -> Layers:
    """Only the names in `first` take the first column."""
    reads, boxes = without_shortcuts(reads), dict[str, Spot]()
    for name, sources in reads.items():
        after = max((boxes[source].column for source in sources), default=0)
        boxes[name] = Spot(0 if name in first else after + 1, name)
    routes = [
        [
            boxes[source],
            *(Spot(column + 1, name) for column in range(boxes[source].column, boxes[name].column)),
        ]
        for name in sorted(reads)
        for source in sorted(reads[name])
    ]
    linked = defaultdict[Spot, list[Spot]](list)
    for left, right in sorted({pair for route in routes for pair in pairwise(route)}):
        linked[left].append(right)
        linked[right].append(left)
    spots, heights = sorted({*boxes.values(), *linked}), dict[Spot, float]()
    columns = [[spot for spot in spots if spot.column == place] for place in range(spots[-1].column + 1)]

    def spread(column: list[Spot]) -> None:
        sizes = [1 if boxes[spot.name] == spot else WAYPOINT_SIZE for spot in column]
        for row, spot in enumerate(column):
            heights[spot] = (sum(sizes[:row]) + sizes[row] / 2) / sum(sizes)

    for column in columns:
        spread(column)
    for column in [*columns, *columns[::-1]] * SWEEPS:
        column.sort(key=lambda spot: fmean(heights[other] for other in linked[spot] or [spot]))
        spread(column)
    return Layers(boxes, routes, heights)
