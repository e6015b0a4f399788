"""The longest path's weight for many pairs of vertices at once."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hcp import pipeline
from hcp.cities import Cities
from hcp.errors import InputError
from hcp.graph import Graph, no_edges
from hcp.options import Options
from hcp.questions import make_query
from hcp.result import Status
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits, clock

if TYPE_CHECKING:
    from hcp.solvers.all_pairs import Paths

_STATUSES: tuple[Status, ...] = ("unknown", "feasible", "solved", "infeasible")
_UNKNOWN, _FEASIBLE, _SOLVED, _INFEASIBLE = range(4)
_BYTES_PER_PAIR = 80  # the pair, its answer, and the arrays that sort them into batches


@dataclass(frozen=True, eq=False)
class AllPairs:
    """The weights of the longest paths between many pairs. `all_pairs_longest_path` returns this.

    Iterating over it gives (source, target, status, weight) for each pair, in the order asked, and
    `len` gives their number. In a directed graph, a pair and its reverse are two pairs.

    Attributes
    ----------
    instance : str
        The name of the graph, which is usually that of its file.
    status : str
        It is "solved" if every pair is "solved" or, having no path, "infeasible". It is "unknown"
        if some pair was not worked out, and otherwise "feasible": some path is not proved longest.
    seconds : float
        The time spent on solving, without reading or compiling.
    reason : str or None
        Why the status is not "solved".

    Examples
    --------
    >>> import hcp
    >>> graph = hcp.Graph(labels="abc", edges=[(0, 1), (1, 2), (0, 2)], weights=[1, 2, 5])
    >>> list(hcp.all_pairs_longest_path(graph))
    [('a', 'b', 'solved', 7), ('a', 'c', 'solved', 5), ('b', 'c', 'solved', 6)]
    """

    instance: str
    status: Status
    seconds: float
    reason: str | None
    _graph: Graph = field(repr=False)
    _options: Options = field(repr=False)
    _pairs: Array = field(repr=False)
    _statuses: Array = field(repr=False)
    _weights: Array = field(repr=False)

    def __len__(self) -> int:
        return len(self._pairs)

    def __iter__(self) -> Iterator[tuple[Hashable, Hashable, Status, int | float | None]]:
        labels = self._graph.labels
        for i, (u, v) in enumerate(self._pairs):
            yield labels[u], labels[v], _STATUSES[self._statuses[i]], self._weight(i)

    def weight(self, source: Hashable, target: Hashable) -> int | float | None:
        """Look up the weight of the longest path between two vertices.

        Parameters
        ----------
        source, target : vertex
            The labels of the path's first and last vertex.

        Returns
        -------
        int, float or None
            It is None if no path joins the two, and 0 if they are one vertex.

        Raises
        ------
        KeyError
            If the pair was not asked for, or a limit was reached before it was worked out.

        Examples
        --------
        >>> import hcp
        >>> graph = hcp.Graph(labels="abc", edges=[(0, 1), (1, 2), (0, 2)], weights=[1, 2, 5])
        >>> hcp.all_pairs_longest_path(graph).weight("b", "a")
        7
        """
        u, v = self._graph.index(source), self._graph.index(target)
        keys, order = self._keys
        key = self._key(np.array([(u, v)]))[0]
        at = np.searchsorted(keys, key)
        if at < len(keys) and keys[at] == key and self._statuses[order[at]] != _UNKNOWN:
            return self._weight(order[at])
        if u == v:
            return 0
        raise KeyError((source, target))

    def path(self, source: Hashable, target: Hashable) -> list[Hashable] | None:
        """Find a longest path between any two vertices.

        Paths are not stored, so each call searches anew, under the limits that the whole run had.

        Parameters
        ----------
        source, target : vertex
            The labels of the path's first and last vertex.

        Returns
        -------
        list or None
            The labels of the path's vertices in order, or None if no path joins the two.

        Raises
        ------
        InputError
            If a limit is reached before any path is found.

        Examples
        --------
        >>> import hcp
        >>> graph = hcp.Graph(labels="abc", edges=[(0, 1), (1, 2), (0, 2)], weights=[1, 2, 5])
        >>> hcp.all_pairs_longest_path(graph).path("a", "b")
        ['a', 'c', 'b']
        """
        options = self._options if self._graph.directed else replace(self._options, method="lpdp")
        result = pipeline.solve(self._graph, "longest-path", options, source, target)
        if result.status == "unknown":
            raise InputError(f"no path from {source} to {target} was found: {result.reason}")
        return result.vertices

    @cached_property
    def _keys(self) -> tuple[Array, Array]:
        keys = self._key(self._pairs)
        order = np.argsort(keys)
        return keys[order], order

    def _key(self, pairs: Array) -> Array:
        return (pairs if self._graph.directed else np.sort(pairs, axis=1)) @ [self._graph.n, 1]

    def _weight(self, i: int) -> int | float | None:
        return self._weights[i].item() if self._statuses[i] in (_SOLVED, _FEASIBLE) else None


def solve_pairs(
    given: Graph | Cities, positions: list[tuple[int, int]] | None, options: Options, limits: Limits
) -> AllPairs:
    """Find the longest paths between these pairs of positions, or with None between all pairs.

    Each path is checked against the graph. Ctrl-C raises `Interrupted`.

    Cities that cannot become a graph within the limits raise `LimitReached`.
    """
    query = make_query(given, "all-pairs", options.method)
    graph = given.to_graph(limits=limits) if isinstance(given, Cities) else given
    if len(graph.fixed_edges):
        raise InputError("all-pairs does not take fixed edges", graph.name)
    count = graph.n**2 // (1 if graph.directed else 2)
    if positions is None and _BYTES_PER_PAIR * count > limits.memory:
        cause = f"all pairs of {graph.n:,} vertices exceed the memory limit; list some with --pairs"
        raise InputError(cause, graph.name)
    if positions is None and graph.directed:
        pairs = np.argwhere(~np.eye(graph.n, dtype=bool))
    elif positions is None:
        pairs = np.column_stack(np.triu_indices(graph.n, 1))
    else:
        pairs = np.array(positions, np.int64).reshape(-1, 2)
    query = replace(query, details=pairs)
    return pipeline.run(graph, query, limits, _Collector(graph, pairs, options))


def unread_pairs(instance: str, options: Options, limit: LimitReached) -> AllPairs:
    """The result where a limit is reached while the input is read."""
    empty = _Collector(Graph(labels=(), name=instance, edges=no_edges()), no_edges(), options)
    return replace(empty.result(str(limit), clock()), status="unknown")


class _Collector:
    def __init__(self, graph: Graph, pairs: Array, options: Options) -> None:
        self._graph, self._pairs, self._options = graph, pairs, options
        self._statuses = np.where(pairs[:, 0] == pairs[:, 1], _SOLVED, _UNKNOWN).astype(np.int8)
        self._doubt: str | None = None
        self._weights = np.zeros(len(pairs), graph.edge_weights().dtype)

    def add(self, paths: Paths) -> None:
        from hcp.solvers.all_pairs.verification import verified_weights  # it loads numba

        self._weights[paths.places] = verified_weights(self._graph, self._pairs, paths)
        self._doubt = paths.doubt or self._doubt
        found = np.where(paths.proved, _SOLVED, _FEASIBLE)
        self._statuses[paths.places] = np.where(np.diff(paths.starts), found, _INFEASIBLE)

    def result(self, reason: str | None, started: float) -> AllPairs:
        status = _STATUSES[self._statuses.min(initial=_SOLVED)]
        if status == "feasible":
            reason = self._doubt or "the weights differ too much in size for an exact proof"
        seconds, held = round(clock() - started, 6), (self._pairs, self._statuses, self._weights)
        return AllPairs(
            self._graph.name, status, seconds, reason, self._graph, self._options, *held
        )
