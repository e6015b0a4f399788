"""What is to be proved: that one simple undirected graph has no cycle through its fixed edges.

A path becomes a cycle through one added vertex, and a directed graph becomes undirected when each
vertex is split in two. Vertices are ordered by name, so the order of a file does not matter.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Pairs = NDArray[Any]  # (k, 2) vertex numbers

_RESERVED = re.compile("[\x00-\x20\x7f-\xa0%:*\ud800-\udfff]")
_BLOCK = 1 << 16  # pairs that are hashed at a time


class Rejected(Exception):
    """The certificate does not prove the statement. The message says why."""


@dataclass(frozen=True, eq=False)
class Statement:
    """The claim that this undirected graph has no Hamiltonian cycle through its fixed edges."""

    graph: str  # the two lines by which a certificate names what it is about
    problem: str
    names: list[str]
    edges: Pairs  # sorted, each with its lower end first
    fixed: NDArray[np.bool_]  # for each edge
    split: bool  # vertices 2i and 2i + 1 are the entry and the exit of one vertex
    trivial: str | None  # why there is no answer, where that does not show in the edges
    pause: Callable[[], None]  # is called now and then, and may raise to end the check

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: v for v, name in enumerate(self.names)}

    @cached_property
    def around(self) -> list[list[tuple[int, int]]]:
        """Each vertex's neighbours, with the numbers of the edges to them, from 0."""
        around: list[list[tuple[int, int]]] = [[] for _ in self.names]
        for e, (u, v) in enumerate(self.edges.tolist()):
            self.pause()
            around[u].append((v, e))
            around[v].append((u, e))
        return around

    def vertices(self, names: Sequence[str]) -> set[int]:
        """Return the numbers of the named vertices, which must exist and be distinct."""
        for name in names:
            if name not in self._numbers:
                raise Rejected(f"there is no vertex {name[:40]!r}")
        if len(set(names)) < len(names):
            raise Rejected("a vertex is named twice")
        return {self._numbers[name] for name in names}

    def border(self, names: Sequence[str]) -> list[int]:
        """The edges that leave a set of vertices. A Hamiltonian cycle uses at least two of them."""
        self.pause()
        inside = self.vertices(names)
        if not 0 < len(inside) < len(self.names):
            raise Rejected("a cut needs vertices on both sides")
        return sorted(e for u in inside for v, e in self.around[u] if v not in inside)


def restate(
    labels: Sequence[Hashable],
    edges: Pairs,
    fixed: Pairs,
    directed: bool,
    ends: tuple[int | None, int | None] | None = None,
    pause: Callable[[], None] = lambda: None,
) -> Statement:
    """Restate a question about any graph as one about a cycle in an undirected graph.

    Vertices are positions in `labels`. `ends` is None for a cycle. For a path it holds the source
    and the target, with None for an end that is free.
    """
    n, names = len(labels), _names(labels)
    order = sorted(range(n), key=lambda v: (len(names[v]), names[v]))
    names, number = [names[v] for v in order], np.argsort(np.array(order, np.int64))
    edges = _distinct(number[edges[edges[:, 0] != edges[:, 1]]], n, directed)
    fixed = _distinct(number[fixed], n, directed)
    graph = f"graph {n} {len(edges)} {_digest(names, directed, [edges, fixed], pause)}"
    problem, trivial = "problem cycle", None if n else "there are no vertices"
    for u, v in fixed[~_among(fixed, edges, n)][:1]:
        trivial = f"the fixed edge {names[u]} {names[v]} is a loop, or is not in the graph"
    if ends is not None:
        source, target = (None if end is None else int(number[end]) for end in ends)
        problem = "problem path" + "".join(
            f" {word} {names[end]}"
            for word, end in (("from", source), ("to", target))
            if end is not None
        )
        if source is not None and source == target and n > 1:
            trivial = "the source is the target, and there are other vertices"
        directed = directed or n == 1  # a lone vertex is a path, and only arcs can close it
        (first, first_fixed), (last, last_fixed) = _spokes(n, source), _spokes(n, target)
        edges = np.concatenate((edges, first, last[:, ::-1]))
        fixed = np.concatenate((fixed, first_fixed, last_fixed[:, ::-1]))
        n, names = n + 1, [*names, "*"]
    if directed:
        within = np.arange(2 * n).reshape(n, 2)
        edges, fixed = (np.concatenate((2 * arcs + (1, 0), within)) for arcs in (edges, fixed))
        n, names = 2 * n, [f"{name}:{side}" for name in names for side in ("in", "out")]
    pause()
    edges = _distinct(edges, n, False)
    mask = _among(edges, np.sort(fixed, axis=1), n)
    return Statement(graph, problem, names, edges, mask, directed, trivial, pause)


def _names(labels: Sequence[Hashable]) -> list[str]:
    """Name each vertex by its label as one word, or all by position if two labels read alike."""

    def escaped(match: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in match[0].encode("utf-8", "surrogatepass"))

    names = [_RESERVED.sub(escaped, str(label)) or "%" for label in labels]
    return names if len(set(names)) == len(names) else list(map(str, range(len(names))))


def _distinct(pairs: Pairs, n: int, directed: bool) -> Pairs:
    keys = np.sort((pairs if directed else np.sort(pairs, axis=1)) @ (n, 1))
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], n))


def _among(pairs: Pairs, others: Pairs, n: int) -> NDArray[np.bool_]:
    return np.isin(pairs @ (n, 1), others @ (n, 1))


def _spokes(n: int, end: int | None) -> tuple[Pairs, Pairs]:
    """The edges from the added vertex to where a path may end, and those of them that are fixed."""
    spokes = np.column_stack((np.full(n, n), np.arange(n)))
    return (spokes, spokes[:0]) if end is None else (spokes[[end]], spokes[[end]])


def _digest(names: list[str], directed: bool, lists: list[Pairs], pause: Callable[[], None]) -> str:
    digest = hashlib.sha256(f"{'' if directed else 'un'}directed\n{' '.join(names)}\n".encode())
    for pairs in lists:
        for at in range(0, len(pairs), _BLOCK):
            pause()
            block = pairs[at : at + _BLOCK]
            digest.update(b"%d %d\n" * len(block) % tuple(block.ravel().tolist()))
        digest.update(b"\n")
    return digest.hexdigest()
