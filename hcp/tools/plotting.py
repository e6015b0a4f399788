"""Pictures of a graph and a walk in it. matplotlib is an extra, and loads only to draw."""

from __future__ import annotations

import os
import textwrap
import warnings
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np

from hcp.cities import Cities
from hcp.errors import InputError, MissingExtra
from hcp.formats.files import FilePath, atomic_write
from hcp.graph import Graph
from hcp.tools.text import escaped
from lpdp.base.arrays import Array

_KINDS = ("png", "svg", "pdf")
_WALK, _EDGE, _INK, _WALL, _END = "#d1495b", "#b4bcc6", "#22303f", "#dde2e8", "#00798c"
_TEXT = {"color": _INK, "parse_math": False, "usetex": False}  # users' text is no markup
_TITLE_COLUMNS, _TITLE_LINES, _LABEL_COLUMNS = 85, 4, 24
_INCHES, _DPI = 7.0, 150
_MOST_LABELS = 60  # more would hide the picture
_MOST_ARROWS = 300
_MOST_EDGES = 500_000  # a denser picture is a grey sheet, so the rest are left out
_MOST_VECTORS = 20_000  # larger layers are pixels even in SVG and PDF, to keep files small


def check_picture(path: FilePath) -> str:
    """Return the format that the suffix of `path` asks for, or raise if it cannot be drawn."""
    kind = os.path.splitext(path)[1].lower().lstrip(".")
    if kind not in _KINDS:
        raise InputError("a picture's name must end in .png, .svg or .pdf", path)
    if find_spec("matplotlib") is None:
        raise MissingExtra("drawing", "plot")
    return kind


def draw(
    graph: Graph | Cities,
    path: FilePath,
    walk: Sequence[int] = (),
    closed: bool = False,
    title: str = "",
) -> None:
    """Draw the graph, and over it `walk`, a list of positions."""
    kind = check_picture(path)
    from matplotlib.figure import Figure
    from matplotlib.patheffects import withStroke

    from hcp.tools.layout import places

    points = places(graph)
    width, height = np.ptp(points, axis=0) if graph.n else (1, 1)
    shape = float(np.clip((height + 1e-9) / (width + 1e-9), 0.35, 1.3))
    figure = Figure(figsize=(_INCHES, _INCHES * shape + 0.4), dpi=_DPI, layout="constrained")
    axes: Any = figure.add_subplot(xticks=[], yticks=[])
    axes.set_axis_off()
    axes.set_aspect("equal", adjustable="datalim")
    # matplotlib's own wrapping would take text between dollar signs for a formula after all.
    title = textwrap.fill(escaped(title), _TITLE_COLUMNS, max_lines=_TITLE_LINES)
    axes.set_title(title, fontsize=10, **_TEXT)
    size = float(np.clip(28 / np.sqrt(graph.n + 1), 0.15, 2.4))  # the walk's width, in points
    if isinstance(graph, Graph):
        edges = graph.simple().edges
        edges = edges[:: len(edges) // _MOST_EDGES + 1]
        _walls(axes, graph, points)
        _lines(axes, points[edges], _EDGE, max(size * 0.45, min(size, 0.35)), graph.directed)
    stops = np.array([*walk, *walk[:1]] if closed else walk, np.int64)
    _lines(axes, points[np.column_stack((stops[:-1], stops[1:]))], _WALK, size, graph.directed)
    dense = graph.n > _MOST_VECTORS
    axes.scatter(*points.T, s=(1.7 * size) ** 2, c=_INK, linewidths=0, zorder=3, rasterized=dense)
    if len(stops) and not closed:
        for end, marker in ((stops[0], "o"), (stops[-1], "s")):
            axes.scatter(*points[end], s=70, c=_END, marker=marker, edgecolors="white", zorder=4)
    if graph.n <= _MOST_LABELS:
        halo = [withStroke(linewidth=2, foreground="white")]
        style = {"fontsize": 8, "path_effects": halo, "zorder": 5, **_TEXT}
        for label, point in zip(graph.labels, points, strict=True):
            name = escaped(str(label))[:_LABEL_COLUMNS]
            axes.annotate(name, point, (4, 4), textcoords="offset points", **style)
    with atomic_write(path, "wb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(file, format=kind, facecolor="white")


def _lines(axes: Any, segments: Array, colour: str, width: float, arrows: bool) -> None:
    from matplotlib.collections import LineCollection

    # One broken line for each thousand segments draws far faster than a line for each.
    broken = np.concatenate((segments, np.full((len(segments), 1, 2), np.nan)), axis=1)
    pieces = [broken[i : i + 1000].reshape(-1, 2) for i in range(0, len(broken), 1000)]
    lines = LineCollection(pieces, colors=colour, linewidths=width, capstyle="round")
    lines.set_rasterized(len(segments) > _MOST_VECTORS)
    axes.add_collection(lines, autolim=False)
    if arrows and len(segments) <= _MOST_ARROWS:
        style = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "mutation_scale": 16}
        for tail, head in segments:
            axes.annotate("", tail + 0.7 * (head - tail), tail, arrowprops=style, zorder=2)


def _walls(axes: Any, graph: Graph, points: Array) -> None:
    """Shade the empty cells, if the graph lies on a grid."""
    from matplotlib.colors import ListedColormap

    steps = np.abs(points[graph.edges[:, 0]] - points[graph.edges[:, 1]]).sum(axis=1)
    if not graph.m or (points != np.rint(points)).any() or (steps != 1).any():
        return
    low, high = points.min(axis=0), points.max(axis=0)
    if np.prod(high - low + 3) > 100 * graph.n:
        return
    cells = np.ones((high - low + 3).astype(int)[::-1])
    cells[tuple((points - low + 1).astype(int).T[::-1])] = 0
    extent = (low[0] - 1.5, high[0] + 1.5, low[1] - 1.5, high[1] + 1.5)
    colours = ListedColormap(["white", _WALL])
    axes.imshow(cells, cmap=colours, origin="lower", extent=extent, interpolation="nearest")
    axes.set_adjustable("box")
