"""Anyone's tour or path, matched with its graph and its problem, ready to check or to draw."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from hcp import formats
from hcp.cities import Cities
from hcp.errors import InputError
from hcp.formats.building import as_tuples
from hcp.formats.files import FilePath
from hcp.formats.stops import Stops
from hcp.formats.tours import TourFile, open_tour, tour_labels, tour_places
from hcp.graph import Graph
from hcp.problems import ENDS, LISTS, Query, make_query, rules_of
from hcp.result import Result
from hcp.verification import Verdict, check
from lpdp.base.arrays import Array


class Claim(NamedTuple):
    graph: Graph | Cities
    labels: list[Hashable]
    query: Query
    ours: bool = False  # it is known not to repeat a closed answer's first vertex

    def walk(self) -> Array:
        """The positions. A cycle may be written with its first vertex again at the end."""
        walk = np.array([self.graph.index(label) for label in self.labels], np.int64)
        repeats = self.query.closed and len(walk) > 1 and walk[0] == walk[-1]
        loop = self.ours and self.query.rules.trail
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
    source: Hashable | None,
    target: Hashable | None,
    reading: dict[str, Any],
    **lists: Iterable[Hashable] | Stops | None,
) -> Claim:
    """`lists` are `via`, `avoid` and `stops`. What is not given is as the result or file says."""
    file = open_tour(tour) if isinstance(tour, str | os.PathLike) else None
    stated = getattr(file or tour, "problem", None)
    problem = problem or stated or ("tsp-revisit" if _is_given(lists.get("stops")) else None)
    # Only tours change what an input means; the other problems would expand cities for nothing.
    tours = problem is not None and rules_of(problem).minimised
    loaded = formats.load(graph, problem=problem if tours else None, **reading)
    if problem is None:
        ends = source is not None or target is not None
        problem = "tsp" if isinstance(loaded, Cities) else "path" if ends else "cycle"
    if file is not None:
        labels = tour_labels(file, loaded)
    elif isinstance(tour, Result):
        labels = tour.vertices or []
    elif isinstance(tour, Iterable):
        labels = tour.tolist() if isinstance(tour, np.ndarray) else list(tour)
    else:
        raise InputError(f"{type(tour).__name__} is not a list of vertices, a result or a path")
    places = _stated_places(file or tour, loaded) if problem == stated else {}
    if source is not None or target is not None:
        places |= {"source": source, "target": target}
    places |= {key: listed for key, listed in lists.items() if _is_given(listed)}
    if isinstance(stops := places.get("stops"), Stops):
        places["stops"] = stops.labels(loaded)
    query = make_query(loaded, problem, **places)
    claim = Claim(loaded, labels, query, ours=problem == stated)
    if problem == "tsp" and query.source is None and query.target is None:
        return _route_or_tour(claim, getattr(file or tour, "weight", None))
    return claim


def _is_given(listed: object) -> bool:
    """The command line has an empty tuple for a flag that is absent."""
    return listed is not None and not (isinstance(listed, tuple) and not listed)


def _stated_places(tour: object, graph: Graph | Cities) -> dict[str, Any]:
    if isinstance(tour, TourFile):
        stated = tour_places(tour, graph)
    else:
        stated = {key: getattr(tour, key, None) for key in ENDS + LISTS}
    # JSON has made lists of the labels that were tuples.
    return {key: as_tuples(value) for key, value in stated.items()}


def _route_or_tour(tour: Claim, weight: float | None) -> Claim:
    """A stored result without its ends may be a tour or an open route. Its weight tells."""
    if weight is None or tour.judge().weight == weight:
        return tour
    path = tour._replace(query=Query("path"))
    if path.judge().weight != weight:
        return tour
    first, last = path.walk()[[0, -1]].tolist()
    return tour._replace(query=Query("tsp", source=first, target=last))
