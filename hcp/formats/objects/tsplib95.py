"""Problems of the tsplib95 library, read as their files would be."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from hcp.cities import Cities
from hcp.formats import tsplib
from hcp.formats.building import fold, from_edges
from hcp.formats.ledger import KEY
from hcp.formats.objects.arrays import require_size
from hcp.formats.source import Source, shown
from hcp.formats.summary import check_rounding
from hcp.graph import Graph
from lpdp.base.arrays import Array

#: The fields that are read, beside those that tell a type or a format.
_READ = {"name", "comment", "type", "dimension", "node_coords", "display_data", "edge_data"}
_READ |= {"edge_weights", "fixed_edges", "demands"}


def from_problem(problem: Any, source: Source) -> Graph | Cities:
    """Read a problem. We compute the distances, since tsplib95 rounds GEO ones differently."""
    source.file = source.name = name = str(problem.name or "graph")
    source.vertex_count(problem.dimension or 0, 0)
    if problem.type == "SOP":
        raise source.fault(f"the TYPE {shown(problem.type)} is not TSP, ATSP or HCP")
    places, pairs = problem.node_coords or problem.display_data, _pairs(problem, source)
    if places or pairs is None:
        labels = sorted(places) if places else list(range(problem.dimension or 0))
    else:  # tsplib95 knows only the vertices that have edges
        first = int(0 not in pairs)
        labels = list(range(first, first + (problem.dimension or pairs.max(initial=0) + 1 - first)))
    if problem.dimension not in (0, None, len(labels)):
        raise source.fault(f"DIMENSION is {problem.dimension} but there are {len(labels)} cities")
    position = {label: i for i, label in enumerate(labels)}
    shift = not places and pairs is None  # it counts a bare matrix's cities from 0, but not here

    def positions(ends: Any) -> Array:
        try:
            return np.array([(position[u - shift], position[v - shift]) for u, v in ends], np.int64)
        except (KeyError, ValueError):
            raise source.fault("an edge does not join two of the cities") from None

    directed = problem.type == "ATSP"
    parts: dict[str, Any] = {"labels": labels, "name": name}
    parts["vertex_data"] = _account(problem, labels, shift, source)
    parts["fixed_edges"] = positions(problem.fixed_edges)
    parts["coordinates"] = np.array([places[label] for label in labels], float) if places else None
    if pairs is None:
        return _cities(problem, source, parts | {"directed": directed})
    edges = positions(pairs.tolist()).reshape(-1, 2)
    if problem.type == "HCP" or not problem.edge_weight_type:
        reading = replace(source.reading, directed=True) if directed else source.reading
        return from_edges(reading, edges=edges, **parts)
    cities = _cities(problem, source, parts | {"directed": directed})
    graph = Graph(edges=edges, weights=cities.between(*edges.T), directed=cities.directed, **parts)
    return graph if graph.directed else fold(graph)


def _account(problem: Any, labels: list[int], shift: bool, source: Source) -> Any:
    """Enter the fields that are not used in the ledger, and return the vertex data wanted."""
    given = [name for name, value in problem.as_name_dict().items() if value]
    spare = [
        name for name in given if name not in _READ and not name.endswith(("_type", "_format"))
    ]
    spare += ["display_data"] * bool(problem.node_coords and problem.display_data)
    explicit = problem.edge_weight_type == "EXPLICIT" and problem.type != "HCP"
    spare += ["edge_weights"] * bool(problem.edge_weights and not explicit)
    source.ledger.meet(KEY, spare)
    return source.ledger.vertex_data(
        source.reading.wanted,
        ["DEMAND"] * bool(problem.demands),
        lambda _: (problem.demands.get(label + shift) for label in labels),
        tsplib.CITY_SECTION,
    )


def _pairs(problem: Any, source: Source) -> Array | None:
    """tsplib95 parses a list of edges as one vertex's neighbours, which keeps their order."""
    data = problem.edge_data
    if not data and not problem.edge_data_format:
        return None
    if not isinstance(data, dict):
        numbers = [end for pair in data for end in pair]
    elif problem.edge_data_format == "ADJ_LIST":
        numbers = [end for u, around in data.items() for v in around for end in (u, v)]
    else:
        numbers = [end for u, rest in data.items() for end in (u, *rest)]
    if len(numbers) % 2:
        raise source.fault("an edge needs two vertices")
    return np.array(numbers, np.int64).reshape(-1, 2)


def _cities(problem: Any, source: Source, parts: dict[str, Any]) -> Cities:
    labels, metric = parts["labels"], str(problem.edge_weight_type)
    if metric not in ("SPECIAL", "EXPLICIT"):
        cities = Cities(metric=metric, **parts)
        if not source.reading.metric:
            check_rounding(source, cities)
        return cities
    require_size(len(labels) ** 2, source)
    if metric == "SPECIAL":
        matrix = np.array([[problem.get_weight(u, v) for v in labels] for u in labels])
    else:
        text = f"EDGE_WEIGHT_FORMAT : {problem.edge_weight_format}\nEDGE_WEIGHT_SECTION\n"
        text += "\n".join(" ".join(map(str, row)) for row in problem.edge_weights)
        reading = replace(source.reading, format="tsplib", encoding=None)
        document = tsplib.documents(Source(text.encode(), source.name, reading))[0]
        matrix = tsplib.read_weights(document, len(labels))
    return Cities(metric="EXPLICIT", matrix=matrix, **parts)
