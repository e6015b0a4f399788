"""A question as a plain s–t longest-path instance for any other solver, and the way back."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np

from hcp.cities import Cities
from hcp.collectors import Latest
from hcp.errors import InputError
from hcp.graph import Graph, no_edges
from hcp.problems import Query
from hcp.questions import Question, reduce_terms
from hcp.result import Answer, Result
from hcp.solvers.entry import path_problem
from hcp.verification import check
from lpdp.base.arrays import Array
from lpdp.base.limits import clock
from lpdp.instance import NO_SEARCH, WEIGHT_LIMIT, Refuted
from reductions.plain import PlainInstance

_NO_ANSWER = (
    "the path misses a vertex or an edge that is required, so it stands for no answer; "
    "if it is a longest path, there is no answer at all"
)
_UNPROVED = "the answer is best if the path is a longest one, which was not checked"


class Reduced:
    """An s–t longest-path instance that stands for a question. `hcp.reduce` makes one.

    Attributes
    ----------
    graph : Graph
        A weighted graph without parallel edges, on the vertices 1 to n. It is undirected, unless
        it stands for the longest path of a directed graph.
    source, target : int
        The ends of the path that is sought in it.
    original : Graph or Cities
        The input, as it was read.
    refutation : str or None
        Why the question has no answer, if reducing it has shown that. The graph then has no edges.

    Examples
    --------
    >>> import hcp
    >>> reduced = hcp.reduce(hcp.generate("petersen"), "cycle")
    >>> reduced.graph.n, reduced.source, reduced.target
    (11, 1, 11)
    """

    def __init__(self, graph: Graph | Cities, query: Query) -> None:
        self._question, self._name = Question(graph, query), f"{graph.name}-{query.problem}"
        self.original = graph
        self.graph = Graph(labels=range(1, 3), name=self._name, edges=no_edges())
        self.source, self.target, self.refutation = 1, 2, None
        try:
            self._terms = reduce_terms(self._question)
            with self._terms.lifting_refutations():
                self._plain = _plain(*self._terms.problem)
        except Refuted as proof:
            self.refutation = proof.explained(graph.labels)
            return
        instance = self._plain.problem
        self.graph = Graph(
            labels=range(1, instance.n + 1),
            name=self._name,
            edges=instance.edges,
            weights=instance.weights,
            directed=instance.directed,
        )
        self.source, self.target = instance.source + 1, instance.target + 1

    def __repr__(self) -> str:
        size = f"{self.graph.n:,} vertices, {self.graph.m:,} edges"
        return f"Reduced({self._name}: {size}, source={self.source}, target={self.target})"

    def lift(self, path: Iterable[Hashable] | Result) -> Result:
        """Give the verified answer that a path from `source` to `target` stands for.

        Parameters
        ----------
        path : list of vertices or Result
            The path in `graph`. An undirected one may be given from either end.

        Returns
        -------
        Result
            It is "solved" for a Hamiltonian cycle or path. Otherwise it is "feasible", since only
            the path's solver knows whether that is a longest one. It is "unknown" if the path is
            too light to stand for any answer. A list that is no such path raises `InputError`.

        Examples
        --------
        >>> import hcp
        >>> reduced = hcp.reduce(hcp.Graph(labels="abc", edges=[(0, 1), (1, 2), (2, 0)]), "cycle")
        >>> reduced.lift([reduced.source, 2, 3, reduced.target]).vertices
        ['a', 'b', 'c']
        """
        (graph, query), started = self._question, clock()
        collector = Latest(graph, query)
        if self.refutation is not None:
            collector.add(Answer("infeasible", NO_SEARCH, reason=self.refutation))
        else:
            collector.add(self._answer(self._positions(path)))
        return collector.result(None, started)

    def _positions(self, path: Iterable[Hashable] | Result) -> Array:
        labels = (path.vertices or []) if isinstance(path, Result) else path
        walk = np.array([self.graph.index(label) for label in labels], np.int64)
        if not self.graph.directed and walk[:1].tolist() == [self.target - 1]:
            walk = walk[::-1]
        wanted = Query("longest-path", source=self.source - 1, target=self.target - 1)
        if fault := check(self.graph, walk, wanted).fault:
            raise InputError(f"this is no path of the reduced graph: {fault}", self._name)
        return walk

    def _answer(self, walk: Array) -> Answer:
        (graph, query), path = self._question, self._plain.problem.path(walk)
        assert path is not None
        if (inner := self._plain.lift(path)) is None:
            return Answer("unknown", NO_SEARCH, reason=_NO_ANSWER)
        vertices = self._terms.lift(inner)
        if query.closed:
            vertices = np.roll(vertices, -int(np.argmax(vertices == (query.source or 0))))
        if not query.rules.weighted:
            return Answer("solved", NO_SEARCH, vertices)
        value = check(graph, vertices, query).objective or 0  # it is checked again, with the rest
        return Answer("feasible", NO_SEARCH, vertices, reason=_UNPROVED, weight=(value, value))


def _plain(graph: Graph | Cities, query: Query) -> PlainInstance:
    problem = path_problem(graph.to_graph() if isinstance(graph, Cities) else graph, query)
    rules, single = query.rules, problem.source is not None and problem.source == problem.target
    few = problem.n < 2 or (isinstance(graph, Cities) and problem.n < 3)
    if few or (single and not rules.spanning):
        raise InputError(
            "the answer has at most two vertices, so there is nothing to reduce", graph.name
        )
    weights = problem.edge_weights()
    _check_size(
        2 * problem.n * (problem.n + 2) * np.abs(weights, dtype=float).max(initial=0), weights
    )
    return PlainInstance(
        replace(problem, weights=-weights if rules.minimised else weights), rules.spanning
    )


def _check_size(heaviest: float, weights: Array) -> None:
    if heaviest >= (np.finfo(float).max if weights.dtype.kind == "f" else WEIGHT_LIMIT) / 8:
        raise InputError(
            "the weights are too large to reduce: a bonus that outweighs them all would overflow"
        )
