"""Anyone's tour or path, matched with its graph and its problem, ready to check or to draw."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hcp import formats
from hcp.cities import Cities
from hcp.errors import InputError
from hcp.formats.building import as_tuples
from hcp.formats.files import FilePath
from hcp.formats.tours import TourFile, open_tour, tour_labels, tour_terms
from hcp.graph import Graph
from hcp.problems import Query, Repeats, rules_of
from hcp.questions import given_terms, implied_problem, make_query, wanted_columns
from hcp.result import Result
from hcp.verification import Verdict, check
from lpdp.base.arrays import Array


class Claim(NamedTuple):
    """A walk in labels, with the graph and the query that it is said to answer."""

    graph: Graph | Cities
    labels: list[Hashable]
    query: Query
    ours: bool = False  # it is known not to repeat a closed answer's first vertex

    def walk(self) -> Array:
        """The positions. A cycle may be written with its first vertex again at the end."""
        walk = np.array([self.graph.index(label) for label in self.labels], np.int64)
        repeats = self.query.closed and len(walk) > 1 and walk[0] == walk[-1]
        loop = self.ours and self.query.rules.shape.repeats is Repeats.VERTICES
        return walk[:-1] if repeats and not loop else walk

    def judge(self) -> Verdict:
        try:
            walk = self.walk()
        except InputError as error:
            return Verdict(fault=error.cause)
        return check(self.graph, walk, self.query)


def load_claim(
    graph: object,
    tour: Iterable[Hashable] | Result | FilePath,
    problem: str | None,
    given: dict[str, Any],
    reading: dict[str, Any],
) -> Claim:
    """Read a graph and a tour. Terms that are not `given` are as the result or the file says."""
    file = open_tour(tour) if isinstance(tour, str | os.PathLike) else None
    stated, given = getattr(file or tour, "problem", None), given_terms(given)
    problem = problem or stated or implied_problem(None, given)

    def terms_for(instance: str | None) -> dict[str, Any]:
        terms = _stated_terms(file or tour, instance) if problem == stated else {}
        if "source" in given or "target" in given:
            terms |= {"source": None, "target": None}
        return terms | given

    # Only tours change what an input means; the other problems would expand cities for nothing.
    tours = problem is not None and rules_of(problem).minimised
    reading = reading | wanted_columns(terms_for(None))
    loaded = formats.load(graph, problem=problem if tours else None, **reading)
    if problem is None:
        ends = "source" in given or "target" in given
        problem = "tsp" if isinstance(loaded, Cities) else "path" if ends else "cycle"
    labels = _labels(file or tour, loaded)
    query = make_query(loaded, problem, **terms_for(loaded.name))
    claim = Claim(loaded, labels, query, ours=problem == stated)
    if problem == "tsp" and query.source is None and query.target is None:
        return _route_or_tour(claim, getattr(file or tour, "weight", None))
    return claim


def initial_walk(graph: Graph | Cities, query: Query, tour: Any) -> Array | None:
    """The positions of the answer that a run starts from. An invalid one is an `InputError`."""
    if tour is None:
        return None
    path = tour if isinstance(tour, str | os.PathLike) else None
    given = tour if path is None else open_tour(path)
    claim = Claim(
        graph, _labels(given, graph), query, getattr(given, "problem", "") == query.problem
    )
    if query.closed and query.source is not None and claim.labels:
        walk = claim._replace(query=replace(query, source=None, target=None))
        if walk.judge():  # a cycle may be written from any of its vertices
            turned = np.roll(walk.walk(), -int(np.argmax(walk.walk() == query.source)))
            claim = Claim(graph, [graph.labels[v] for v in turned.tolist()], query, True)
    if fault := claim.judge().fault:
        raise InputError(f"the initial {query.rules.noun} is not valid: {fault}", path)
    return claim.walk()


def _labels(tour: object, graph: Graph | Cities) -> list[Hashable]:
    if isinstance(tour, TourFile):
        return tour_labels(tour, graph)
    if isinstance(tour, Result):
        return tour.vertices or []
    if isinstance(tour, Iterable):
        return tour.tolist() if isinstance(tour, np.ndarray) else list(tour)
    raise InputError(f"{type(tour).__name__} is not a list of vertices, a result or a path")


def _stated_terms(tour: object, instance: str | None) -> dict[str, Any]:
    stated = (
        tour_terms(tour, instance) if isinstance(tour, TourFile) else getattr(tour, "terms", {})
    )
    # JSON has made lists of the labels that were tuples.
    return {key: as_tuples(value) for key, value in stated.items()}


def _route_or_tour(tour: Claim, weight: float | None) -> Claim:
    """A stored result without its ends may be a tour or an open route. Its weight tells."""
    if weight is None or tour.judge().weight == weight:
        return tour
    path = tour._replace(query=replace(tour.query, problem="path"))
    if path.judge().weight != weight:
        return tour
    first, last = path.walk()[[0, -1]].tolist()
    return tour._replace(query=replace(tour.query, source=first, target=last))
