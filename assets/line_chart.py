"""A small line chart as an SVG image in Markdown.

Every run stores each chart in Dagster's event log, so it has to cost a millisecond and a few kilobytes.
"""

import base64
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from html import escape

Points = Sequence[tuple[float, float]]

COLOURS = (
    *("#222222", "#0072b2", "#e69f00", "#d55e00", "#009e73", "#cc79a7"),
    *("#56b4e9", "#8c564b", "#999999", "#6a3d9a", "#b2b200", "#f781bf"),
)
_WIDTH, _HEIGHT, _LEFT, _TOP, _BOTTOM, _LEGEND = 720, 320, 64, 40, 274, 190
_NAME_WIDTH = 24


def _ticks(values: Sequence[float], smallest_step: float = 0.0) -> list[float]:
    """About six round numbers that span the values."""
    low, high = min(values), max(values)
    if math.isclose(low, high, rel_tol=1e-6, abs_tol=1e-12):
        low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
    rough = max((high - low) / 7, smallest_step)
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * multiple for multiple in (1, 2, 5, 10) if unit * multiple >= rough)
    return [step * count for count in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def _scale(ticks: Sequence[float], start: float, end: float) -> Callable[[float], float]:
    return lambda value: round(start + (end - start) * (value - ticks[0]) / (ticks[-1] - ticks[0]), 1)


def _label(value: float, percent: bool) -> str:
    if percent:
        return f"{100 * value:g}%"
    return f"{value / 1e6:,g}m" if abs(value) >= 1e6 else f"{value:,g}"


def _text(x: float, y: float, text: str, anchor: str = "start", more: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}"{more}>{escape(text)}</text>'


def _shapes(title: str, x_label: str, lines: Mapping[str, Points], percent: bool) -> Iterator[str]:
    right = _WIDTH - (_LEGEND if any(lines) else 30)
    xs, ys = zip(*(point for points in lines.values() for point in points), strict=True)
    x_ticks, y_ticks = _ticks(xs, 1), _ticks(ys)
    across, up = _scale(x_ticks, _LEFT, right), _scale(y_ticks, _BOTTOM, _TOP)
    yield f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="white"/>'
    yield _text(_LEFT, 22, title, more=' font-size="15" font-weight="bold"')
    for tick in y_ticks:
        yield f'<path d="M{_LEFT} {up(tick)}H{right}" stroke="#ddd"/>'
        yield _text(_LEFT - 8, up(tick) + 4, _label(tick, percent), "end")
    yield from (_text(across(tick), _BOTTOM + 18, f"{tick:g}", "middle") for tick in x_ticks)
    yield _text((_LEFT + right) / 2, _BOTTOM + 37, x_label, "middle")
    for row, ((name, points), colour) in enumerate(zip(lines.items(), COLOURS, strict=False)):
        path = " ".join(f"{across(x):g},{up(y):g}" for x, y in sorted(points))
        yield f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>'
        if name:
            height = _TOP + 4 + 20 * row
            yield f'<path d="M{right + 14} {height}h16" stroke="{colour}" stroke-width="3"/>'
            yield _text(right + 36, height + 4, name[:_NAME_WIDTH] + "…" * (len(name) > _NAME_WIDTH))


def line_chart(title: str, x_label: str, lines: Mapping[str, Points], percent: bool) -> str:
    """One line for each name, up to the number of COLOURS. A single line named '' has no legend."""
    image = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" '
        f'font-family="sans-serif" font-size="12">{"".join(_shapes(title, x_label, lines, percent))}</svg>'
    )
    return f"![{title}](data:image/svg+xml;base64,{base64.b64encode(image.encode()).decode()})"
