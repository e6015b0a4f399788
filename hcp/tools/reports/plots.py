"""The cactus and scatter plots, as SVG that the page's style sheet colours."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape

from hcp.tools.reports import Scatter
from hcp.tools.text import escaped

_WIDTH, _HEIGHT = 540, 420
_LEFT, _RIGHT, _TOP, _BOTTOM = 78, 500, 30, 368  # the frame
_BEYOND = 16  # how far outside the frame the unsolved lie
_SHORTEST = 1e-4  # seconds; a logarithmic axis has no place for 0


@dataclass(frozen=True)
class _Axis:
    """Maps `low` to `high` onto the pixels `start` to `end`. On a log axis those are exponents."""

    low: int
    high: int
    start: int
    end: int
    step: int | None = None  # between the ticks of a linear axis

    @classmethod
    def logarithmic(cls, values: Iterable[float], start: int, end: int) -> _Axis:
        powers = [math.log10(max(value, _SHORTEST)) for value in values if value < math.inf] or [0]
        low = math.floor(min(powers))
        return cls(low, max(low + 1, math.ceil(max(powers))), start, end)

    @classmethod
    def counting(cls, most: int, start: int, end: int) -> _Axis:
        step = next(s * 10**e for e in range(12) for s in (1, 2, 5) if 6 * s * 10**e >= most)
        return cls(0, max(1, math.ceil(most / step)) * step, start, end, step)

    def pixel(self, value: float) -> int:
        if value == math.inf:
            return self.end + (_BEYOND if self.end > self.start else -_BEYOND)
        at = value if self.step else math.log10(max(value, _SHORTEST))
        return round(
            self.start + (at - self.low) / (self.high - self.low) * (self.end - self.start)
        )

    def ticks(self) -> list[tuple[int, str]]:
        marks = range(self.low, self.high + 1, self.step or 1)
        values = marks if self.step else [10**power for power in marks]
        return [(self.pixel(value), f"{value:,}") for value in values]


def cactus(times: dict[str, list[float]]) -> str:
    """Plot, for each solver, how many instances it settles within a given time for each."""
    x = _Axis.counting(max(map(len, times.values())), _LEFT, _RIGHT)
    y = _Axis.logarithmic((t for own in times.values() for t in own), _BOTTOM, _TOP)
    marks = []
    for i, own in enumerate(times.values()):
        pixels = dict.fromkeys((x.pixel(k), y.pixel(t)) for k, t in enumerate(sorted(own), 1))
        path = " ".join(f"{px},{py}" for px, py in pixels)
        marks.append(f'<polyline class="k{i}" points="{path}"/>')
        dotted = list(pixels) if len(own) <= 100 else list(pixels)[-1:]
        marks += [f'<circle class="k{i}" cx="{px}" cy="{py}" r="3"/>' for px, py in dotted]
    legend = {i: f"{name} ({len(own):,})" for i, (name, own) in enumerate(times.items())}
    body = _frame(x, y, "instances solved or proved infeasible", "seconds each") + marks
    return _figure("Cactus plot: further right is better", body, legend)


def scatter(plot: Scatter) -> str:
    xs, ys = [point.x for point in plot.points], [point.y for point in plot.points]
    x = _Axis.logarithmic(xs + ys * plot.diagonal, _LEFT, _RIGHT)
    y = _Axis.logarithmic(ys + xs * plot.diagonal, _BOTTOM, _TOP)
    body = _frame(x, y, plot.x, plot.y)
    if plot.diagonal:
        right, top = x.pixel(math.inf), y.pixel(math.inf)
        body += [
            f'<path class="guide" d="M{_LEFT} {_BOTTOM}L{_RIGHT} {_TOP}"/>',
            f'<path class="guide" d="M{_LEFT} {top}H{right}V{_BOTTOM}"/>',
            f'<text x="{_LEFT - 8}" y="{top + 2}" text-anchor="end">unsolved</text>',
            f'<text transform="translate({right + 18} {(_TOP + _BOTTOM) // 2}) rotate(-90)" '
            'text-anchor="middle">unsolved</text>',
        ]
    names: dict[tuple[int, int, int], list[str]] = {}
    for point in plot.points:
        place = plot.kinds.index(point.kind), x.pixel(point.x), y.pixel(point.y)
        names.setdefault(place, []).append(point.name)
    for (kind, px, py), (first, *others) in names.items():
        title = escape(escaped(first)) + f" and {len(others):,} more" * bool(others)
        body.append(
            f'<circle class="k{kind}" cx="{px}" cy="{py}" r="4"><title>{title}</title></circle>'
        )
    legend = {kind: plot.kinds[kind] for kind in sorted({place[0] for place in names})}
    return _figure(plot.title, body, legend)


def _frame(x: _Axis, y: _Axis, x_name: str, y_name: str) -> list[str]:
    parts = []
    for px, label in x.ticks():
        parts.append(f'<path class="grid" d="M{px} {_TOP}V{_BOTTOM}"/>')
        parts.append(f'<text x="{px}" y="{_BOTTOM + 19}" text-anchor="middle">{label}</text>')
    for py, label in y.ticks():
        parts.append(f'<path class="grid" d="M{_LEFT} {py}H{_RIGHT}"/>')
        parts.append(f'<text x="{_LEFT - 8}" y="{py + 4}" text-anchor="end">{label}</text>')
    across, down = (_LEFT + _RIGHT) // 2, (_TOP + _BOTTOM) // 2
    return [
        *parts,
        f'<text x="{across}" y="{_HEIGHT - 10}" text-anchor="middle">{x_name}</text>',
        f'<text transform="translate(14 {down}) rotate(-90)" text-anchor="middle">{y_name}</text>',
    ]


def _figure(title: str, body: list[str], legend: dict[int, str]) -> str:
    keys = "".join(f'<span class="key k{kind}">{name}</span>' for kind, name in legend.items())
    return (
        f"<figure><figcaption>{title}</figcaption>"
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{title}">'
        f"{''.join(body)}</svg><p>{keys}</p></figure>"
    )
