"""A graph as the user gave it."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hcp.errors import InputError
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.instance import Refuted

#: Begins a pass: chunks of vertex numbers as they are written, and their weights if there are any.
Chunks = Callable[[], Iterator[tuple[Array, Array | None]]]

_EDGE_BYTES = 64  # the least that any solver's working copies take for each edge
_FEW_EDGES = 100_000  # these take less than the interpreter's own noise


def check_room(edges: int, limits: Limits) -> None:
    """Raise `LimitReached` if no solver could work on so many edges within the memory limit."""
    if edges > _FEW_EDGES and _EDGE_BYTES * edges > limits.memory:
        raise LimitReached(f"working on {edges:,} edges needs more than the memory limit")


def no_edges() -> Array:
    return np.empty((0, 2), np.int64)


@dataclass(frozen=True, eq=False, kw_only=True)
class Vertices:
    """The part that `Graph` and `Cities` share. Vertex i is called `labels[i]`."""

    labels: Sequence[Hashable]
    name: str = "graph"
    directed: bool = False
    coordinates: Array | None = None  # (n, 2 or more) float64
    fixed_edges: Array = field(default_factory=no_edges)  # (k, 2); every answer uses them
    #: Columns or attributes by name, each with a value for every vertex, or None where it has none.
    vertex_data: Mapping[str, Sequence[Any]] | None = None
    #: Latitudes and longitudes, (n, 2), where they are known and `coordinates` are something else.
    degrees: Array | None = None

    def __post_init__(self) -> None:
        self._check_pairs("fixed_edges")
        if self.coordinates is not None:
            points = np.asarray(self.coordinates)
            shaped = points.ndim == 2 and len(points) == self.n and points.shape[1] >= 2
            if not shaped or points.dtype.kind not in "biuf":
                raise InputError("each vertex needs two or more coordinates", self.name)
            object.__setattr__(self, "coordinates", np.array(points, np.float64, order="C"))

    def _check_pairs(self, name: str) -> None:
        pairs = np.asarray(getattr(self, name))
        if pairs.size and (pairs.dtype.kind not in "iu" or pairs.shape[1:] != (2,)):
            raise InputError(f"{name} must be pairs of vertex positions", self.name)
        if pairs.size and not 0 <= pairs.min() <= pairs.max() < self.n:
            raise InputError(f"{name} must join positions 0 to {self.n - 1}", self.name)
        object.__setattr__(self, name, np.require(pairs, np.int64, ["C", "W"]).reshape(-1, 2))

    @property
    def n(self) -> int:
        return len(self.labels)

    def in_degrees(self, vertices: Array) -> Array | None:
        """The latitudes and longitudes of these vertices, if the input tells them."""
        return None if self.degrees is None else self.degrees[vertices]

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        by_text: dict[Hashable, int] = {str(label): i for i, label in enumerate(self.labels)}
        return by_text | {label: i for i, label in enumerate(self.labels)}

    def index(self, label: Hashable) -> int:
        """Return the position of the vertex that has this label, or whose label has this text.

        Raises `InputError` if there is no such vertex.
        """
        if isinstance(self.labels, range) and isinstance(label, int | np.integer | str):
            with suppress(ValueError):  # there may be too many vertices for a dictionary
                if not isinstance(label, str) or str(int(label)) == label:
                    return self.labels.index(int(label))
            raise self._no_vertex(label)
        try:
            return self._positions[label]
        except (KeyError, TypeError):
            raise self._no_vertex(label) from None

    def _no_vertex(self, label: Hashable) -> InputError:
        numbered = isinstance(self.labels, range) and self.n > 0
        hint = f"; they run from {self.labels[0]} to {self.labels[-1]}" if numbered else ""
        return InputError(f"there is no vertex {label}{hint}", self.name)


@dataclass(frozen=True, eq=False, kw_only=True)
class Graph(Vertices):
    """A graph as a list of edges. Parallel edges and loops are kept as they are given.

    All arguments are keywords, and each becomes an attribute. A graph cannot be changed.

    Attributes
    ----------
    labels : sequence
        The name of each vertex. Questions and results use labels; arrays use positions in this.
    edges : array of shape (m, 2)
        The positions of the two ends of each edge.
    weights : array of shape (m,), optional
        A finite number for each edge. Without weights, each edge weighs 1.
    coordinates : array of shape (n, 2 or more), optional
        The point at which each vertex is drawn.
    name : str, default "graph"
        Results and messages call the input by this name.
    directed : bool, default False
        Whether each edge is an arc from its first vertex to its second.
    fixed_edges : array of shape (k, 2), optional
        Every answer must use these edges, which are given as pairs of positions.
    vertex_data : mapping, optional
        The vertices' attributes by name. Each has a value for every vertex, or None for a gap.
    degrees : array of shape (n, 2), optional
        The latitude and longitude of each vertex, if `coordinates` hold something else.
    n, m : int
        The numbers of vertices and of edges. They are worked out, not given.

    Examples
    --------
    >>> import hcp
    >>> graph = hcp.Graph(labels="abc", edges=[(0, 1), (1, 2), (2, 1)], weights=[1, 2, 5])
    >>> graph.n, graph.m, graph.index("c")
    (3, 3, 2)
    >>> graph.simple().weights
    array([1, 5])
    """

    edges: Array  # (m, 2) int64
    weights: Array | None = None  # (m,) int64 or float64; without them each edge weighs 1

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_pairs("edges")
        if self.weights is not None:
            weights = np.asarray(self.weights)
            if weights.shape != (self.m,) or weights.dtype.kind not in "biuf":
                raise InputError("each edge needs one weight, a number within 64 bits", self.name)
            if not np.isfinite(weights).all():
                raise InputError("a weight is NaN or infinite", self.name)
            if weights.dtype.kind == "u" and weights.max(initial=0) >= 1 << 63:
                raise InputError("a weight does not fit a signed 64-bit integer", self.name)
            kind = np.float64 if weights.dtype.kind == "f" else np.int64
            object.__setattr__(self, "weights", np.require(weights, kind, ["C", "W"]))

    @property
    def m(self) -> int:
        return len(self.edges)

    def edge_weights(self) -> Array:
        """Return the weight of each edge, which is 1 if the graph has no weights."""
        return np.ones(self.m, np.int64) if self.weights is None else self.weights

    def fixed_mask(self) -> Array:
        """Mark the fixed edges of a simple graph. Raises `Refuted` if one is not in the graph."""
        if not len(self.fixed_edges):
            return np.zeros(self.m, np.bool_)
        fixed = self.fixed_edges if self.directed else np.sort(self.fixed_edges, axis=1)
        wanted = np.unique(fixed @ [self.n, 1])
        mask = np.isin(self.edges @ [self.n, 1], wanted)
        if mask.sum() < len(wanted):
            raise Refuted("a fixed edge is a loop, or is not in the graph")
        return mask

    def simple(self, lightest: bool = False) -> Graph:
        """The graph without loops, and with only the heaviest, or lightest, of parallel edges.

        Its edges are sorted, and undirected ones have the lower position first.
        """
        u, v = self.edges.T
        if not self.directed:
            u, v = np.minimum(u, v), np.maximum(u, v)
        keys = u * self.n + v
        order = np.flatnonzero(u != v)
        order = order[np.argsort(keys[order], kind="stable")]
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        weights = self.weights
        if weights is not None:
            weights = (np.minimum if lightest else np.maximum).reduceat(weights[order], starts)
        kept = order[starts]
        return replace(self, edges=np.column_stack((u[kept], v[kept])), weights=weights)


class EdgeStream:
    """A file of edges between numbers, which is read in passes and never held whole."""

    CHANGED = "the file changed between two passes"

    def __init__(self, file: str, name: str, chunks: Chunks) -> None:
        if file == "-" or (os.path.exists(file) and not os.path.isfile(file)):
            raise InputError(
                "streaming reads its input several times, so it needs a plain file", file
            )
        self.file, self.name, self._chunks = file, name, chunks
        self._first = self._stamp()

    def read(self) -> Iterator[tuple[Array, Array | None]]:
        yield from self._chunks()
        if self._stamp() != self._first:
            raise InputError(self.CHANGED, self.file)

    def _stamp(self) -> tuple[int, int]:
        status = os.stat(self.file) if os.path.exists(self.file) else None
        return (status.st_size, status.st_mtime_ns) if status else (0, 0)
