"""The independent check of an answer against the original input. It shares no solver's code."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from hcp.cities import Cities
from hcp.errors import InputError, WrongAnswer
from hcp.graph import EdgeStream, Graph, Vertices
from hcp.problems import Query, Repeats
from hcp.result import Answer
from hcp.terms import TERMS
from lpdp.base.arrays import Array

_NOISE = 2e-14  # of a float weight: what two ways to compute a metric may differ by


@dataclass(frozen=True)
class Verdict:
    """What a check found. It is true if the answer is valid.

    Attributes
    ----------
    weight : int, float or None
        The sum of the weights along a valid answer.
    fault : str or None
        The first thing that is wrong with an invalid one.
    objective : int, float or None
        What the question optimises. It equals `weight` unless a term changes it.

    Examples
    --------
    >>> import hcp
    >>> triangle = hcp.Graph(labels="abc", edges=[(0, 1), (1, 2), (2, 0)])
    >>> verdict = hcp.verify(triangle, ["a", "b"])
    >>> bool(verdict), verdict.fault
    (False, 'vertex c is not visited')
    """

    weight: int | float | None = None
    fault: str | None = None
    objective: int | float | None = None

    def __post_init__(self) -> None:
        if self.objective is None:
            object.__setattr__(self, "objective", self.weight)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.__post_init__()  # older pickles have no objective

    def __bool__(self) -> bool:
        return self.fault is None


def verified(
    graph: Graph | Cities | EdgeStream, answer: Answer, query: Query
) -> tuple[int | float | None, int | float | None]:
    """The weight and the objective of a solver's answer.

    Raises `WrongAnswer` unless all that the answer claims holds.
    """
    if answer.vertices is None:
        if answer.status in ("solved", "feasible") and answer.count is None:
            raise WrongAnswer(f"{answer.method} claimed an answer without giving it")
        return None, None
    if isinstance(graph, EdgeStream):
        verdict = check_stream(answer.vertices, graph.read())
    else:
        verdict = check(graph, answer.vertices, query)
    if verdict.weight is None or verdict.objective is None:
        raise WrongAnswer(f"{answer.method} gave an invalid answer: {verdict.fault}")
    if not query.rules.weighted:
        steps = len(answer.vertices) - (not query.closed)
        return steps, steps
    if isinstance(verdict.objective, float) and math.isinf(verdict.objective):
        raise InputError("the weights are too large to be added up", graph.name)
    _check_claims(answer, verdict.objective, -1 if query.rules.minimised else 1)
    return verdict.weight, verdict.objective


def _check_claims(answer: Answer, value: int | float, sense: int) -> None:
    """Check what a solver says of its objective, its bound and its proof against the true value."""
    noise, claim = _NOISE * abs(value) if isinstance(value, float) else 0, answer.weight
    if answer.bound is not None and sense * (value - answer.bound) > noise:
        raise WrongAnswer(f"{answer.method} gave the bound {answer.bound} for the weight {value}")
    if claim is None or not claim[0] - noise <= value <= claim[1] + noise:
        raise WrongAnswer(f"{answer.method} claimed a weight within {claim}, not {value}")
    # Floats are proved to within 1e-12, which is below a hundred times the noise.
    gap = 0 if answer.bound is None else abs(answer.bound - value)
    if answer.status == "solved" and gap > 2 * (claim[1] - claim[0]) + 100 * noise:
        raise WrongAnswer(f"{answer.method} called {value} best, with the bound {answer.bound}")


def check(graph: Graph | Cities, walk: Array, query: Query) -> Verdict:
    """Check that `walk`, an array of vertex positions, is a valid answer to `query`."""
    weights = _vertex_fault(graph, walk, query) or weigh_steps(graph, walk, query)
    if isinstance(weights, str):
        return Verdict(fault=weights)
    weight = objective = _total(weights)
    for key, value in query.terms.items():
        objective = TERMS[key].objective(value, walk, objective)
    return Verdict(weight, objective=objective)


def weigh_steps(graph: Graph | Cities, walk: Array, query: Query) -> Array | str:
    """The weight of each step of a walk, or else the fault of the first step that is not valid."""
    rules = query.rules
    trail = rules.shape.repeats is Repeats.VERTICES
    steps = len(walk) if query.closed and (len(walk) > 1 or trail) else len(walk) - 1
    tails, heads = walk[:steps], np.roll(walk, -1)[:steps]
    if trail or (rules.shape.repeats is Repeats.EDGES and isinstance(graph, Graph)):
        return _weigh_repeating(graph, tails, heads, trail)
    if isinstance(graph, Cities):
        weights = graph.between(tails, heads)
    else:
        step = _steps_of(graph, graph.edges, tails, heads)
        missing = np.flatnonzero(np.bincount(step + 1, minlength=steps + 1)[1:] == 0)
        if len(missing):
            return _lacking(graph, tails, heads, missing[0])
        weights = _step_weights(graph, step, steps, lightest=rules.spanning)
    for u, v in graph.fixed_edges[_steps_of(graph, graph.fixed_edges, tails, heads) < 0]:
        return f"the fixed edge {graph.labels[u]} {graph.labels[v]} is not used"
    return weights


def _vertex_fault(graph: Graph | Cities, walk: Array, query: Query) -> str | None:
    if len(walk) == 0:
        return "there are no vertices"
    if walk.min() < 0 or walk.max() >= graph.n:
        return "a vertex is not in the graph"
    visits = np.bincount(walk, minlength=graph.n)
    repeating = query.rules.shape.repeats is not Repeats.NOTHING
    if visits.max() > 1 and not repeating:
        return f"vertex {graph.labels[walk[visits[walk] > 1][0]]} is visited more than once"
    if query.rules.spanning:
        for key, value in query.terms.items():
            visits[np.fromiter(TERMS[key].excused(value, graph.n), np.int64)] = 1
        if not visits.all():
            return f"vertex {graph.labels[int(visits.argmin())]} is not visited"
    fewest = 1 if repeating or isinstance(graph, Cities) else 2 if graph.directed else 3
    if query.closed and len(walk) < fewest:
        return f"a cycle needs at least {fewest} vertices"
    faults = (TERMS[key].fault(value, graph, walk, query) for key, value in query.values.items())
    return next(filter(None, faults), None)


def _lacking(graph: Vertices, tails: Array, heads: Array, step: int, kind: str = "edge") -> str:
    u, v = graph.labels[tails[step]], graph.labels[heads[step]]
    return f"step {step + 1}: there is no {kind} from {u} to {v}"


def _weigh_repeating(graph: Graph | Cities, tails: Array, heads: Array, trail: bool) -> Array | str:
    """A walk takes the lightest of parallel edges each time, and a trail the heaviest left."""

    def pair(u: Array, v: Array) -> Array:
        return u * graph.n + v if graph.directed else np.minimum(u, v) * graph.n + np.maximum(u, v)

    asked = pair(tails, heads)
    if isinstance(graph, Cities):
        listed = np.unique(asked[tails != heads])
        weights = graph.between(*np.divmod(listed, graph.n))
    else:
        visited = np.zeros(graph.n, np.bool_)
        visited[tails] = visited[heads] = True
        near = visited[graph.edges[:, 0]] & visited[graph.edges[:, 1]]  # only these are sorted
        listed, weights = pair(*graph.edges[near].T), graph.edge_weights()[near]
    order = np.lexsort((weights, listed))
    listed, weights = listed[order], weights[order]
    order = np.argsort(asked, kind="stable")  # searches in rising order are many times quicker
    rising, (first, end, earlier) = asked[order], np.empty((3, len(asked)), np.int64)
    first[order], end[order] = listed.searchsorted(rising), listed.searchsorted(rising, "right")
    earlier[order] = np.arange(len(asked)) - rising.searchsorted(rising)
    taken = end - 1 - earlier if trail else first
    for step in np.flatnonzero((taken < first) | (first == end))[:1].tolist():
        return _lacking(
            graph, tails, heads, step, "unused edge" if first[step] < end[step] else "edge"
        )
    return weights[taken]


def _steps_of(graph: Vertices, edges: Array, tails: Array, heads: Array) -> Array:
    """For each edge, the step of the walk that it can serve, or -1."""
    step_from, after = np.full(graph.n, -1), np.full(graph.n, -1)
    step_from[tails], after[tails] = np.arange(len(tails)), heads
    u, v = edges.T
    backward = -1 if graph.directed else np.where(after[v] == u, step_from[v], -1)
    return np.where(after[u] == v, step_from[u], backward)


def _step_weights(graph: Graph, step: Array, steps: int, lightest: bool) -> Array:
    """Each step's weight, taking the best of parallel edges."""
    if graph.weights is None:
        return np.ones(steps, np.int64)
    used = step >= 0
    weights = np.empty(steps, graph.weights.dtype)
    weights[step[used]] = graph.weights[used]
    (np.minimum if lightest else np.maximum).at(weights, step[used], graph.weights[used])
    return weights


def check_stream(path: Array, chunks: Iterator[tuple[Array, Array | None]]) -> Verdict:
    """Check a path of the file's own vertex numbers. Of parallel edges the heaviest counts."""
    numbers, places = np.unique(path, return_index=True)
    if len(numbers) < len(path):
        return Verdict(fault="a vertex is visited more than once")
    met, found = False, np.zeros(len(path) - 1, bool)
    best: Array = np.zeros(len(path) - 1, np.int64)
    for edges, weights in chunks:
        at = np.searchsorted(numbers, edges).clip(max=len(path) - 1)
        known, place = numbers[at] == edges, places[at]
        met |= bool(known.any())
        used = known[:, 0] & known[:, 1] & (np.abs(place[:, 0] - place[:, 1]) == 1)
        steps = place[used].min(axis=1)
        values = np.ones(len(steps), np.int64) if weights is None else weights[used]
        best = best.astype(np.result_type(best, values), copy=False)
        new = ~found[steps]
        best[steps[new]], found[steps] = values[new], True
        np.maximum.at(best, steps, values)
    if not met:
        return Verdict(fault=f"there is no vertex {path[0]}")
    for step in np.flatnonzero(~found):
        return Verdict(fault=f"there is no edge from {path[step]} to {path[step + 1]}")
    return Verdict(_total(best))


def _total(weights: Array) -> int | float:
    """Exact for integers and correctly rounded for floats, or infinite."""
    if weights.dtype.kind != "f":
        return sum(weights.tolist())
    try:
        return math.fsum(weights.tolist())
    except OverflowError:  # perhaps only on the way
        total = sum(map(Fraction, weights.tolist()), Fraction())
        return float(total) if abs(total) <= Fraction(sys.float_info.max) else math.inf
