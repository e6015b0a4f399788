"""Matrices of travel times and distances, as routing services give them and solvers take them.

`services` knows the layout of each, and finds a `Travel` in it. This module makes that a graph.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from hcp.cities import Cities
from hcp.formats.building import from_matrix
from hcp.formats.ledger import KEY, listed
from hcp.formats.numbers import parse_number, whole_if_possible
from hcp.formats.objects import frames
from hcp.formats.objects.arrays import as_numbers, require_size
from hcp.formats.objects.services import Travel, travel_in
from hcp.formats.places import distinct_labels
from hcp.formats.source import Source, shown
from hcp.graph import Graph
from lpdp.base.arrays import Array

#: Words by which `--weight` may ask for a quantity, whatever a service calls it.
_QUANTITIES = ("time|duration", "dist")
_DIGITS = 6  # of a metre that are kept, so that 8.411 km are 8411 m and not 8411.000000000002


def from_value(value: Any, source: Source) -> Graph | Cities | None:
    """The graph of a routing matrix, or None if the value is laid out like none."""
    travel = travel_in(value, source)
    if travel is None:
        return None
    key = _chosen([*travel.tables], source)
    source.ledger.meet(KEY, travel.tables)
    source.ledger.use(KEY, [key])
    if travel.service:
        graph = _graph(travel, _matrix(travel, key, source), source)
    else:  # it means what it would mean without the key above it
        reading = source.reading
        source.reading = replace(reading, weight=reading.weight and "weight")
        graph = frames.from_rows(travel.tables[key], source)
    source.choices["weight"] = key
    return replace(graph, vertex_data=travel.vertex_data, degrees=travel.degrees)


def _chosen(keys: list[str], source: Source) -> str:
    """The name of the matrix that holds the weights, as `--weight` picks it."""
    wanted = source.reading.weight
    if not keys:
        raise source.fault("there is no matrix of times or distances in it")
    if wanted is None or keys == ["matrix"] or (wanted == "weight" and source.reading.unweighted):
        return keys[0]
    if wanted in keys:
        return wanted
    if wanted == "weight" and len(keys) == 1:
        return keys[0]
    for words in _QUANTITIES:
        for key in keys if re.match(words, wanted.lower()) else ():
            if re.search(words, key) and re.fullmatch(r"[a-z]+(_matrix)?", wanted.lower()):
                return key
    lacking = f"there is no matrix {shown(wanted)}; " * (wanted != "weight")
    known = " or ".join(map(shown, keys[:10]))
    raise source.fault(f"{lacking}the weights may be {known}; give --weight NAME")


def _matrix(travel: Travel, key: str, source: Source) -> Array:
    """The entries between the places to visit, with infinity where there is no route."""
    rows = travel.tables[key]
    widths = {len(row) if isinstance(row, list | tuple | np.ndarray) else -1 for row in rows}
    if widths != {len(rows)}:
        raise source.fault(
            f"{shown(key)} must be square, with a row and a column for each place; "
            "ask the service for the routes from all places to all"
        )
    require_size(source.vertex_count(len(rows), 0) ** 2, source)
    try:
        cells = np.array(rows)
        if cells.dtype.kind in "OU":  # with nulls, or with numbers in quotes
            cells = np.vectorize(_unquoted, [object])(np.array(rows, object))
        matrix = as_numbers(cells, source)
    except ValueError:
        matrix = None
    if matrix is None or matrix.ndim != 2:
        raise source.fault(f"each entry of {shown(key)} must be a number, or null for no route")
    if travel.count not in (None, len(matrix)):
        raise source.fault(
            f"there are {travel.count} places but {len(matrix)} rows in {shown(key)}"
        )
    if travel.visited is not None:
        if (last := travel.visited[-1]) >= len(matrix):
            raise source.fault(f"the index {last} is beyond the {len(matrix)} rows of {shown(key)}")
        if spare := [str(row) for row in sorted({*range(len(matrix))} - {*travel.visited})]:
            source.warn(f"no job or vehicle is at the locations {listed(spare)}; they are left out")
        matrix = matrix[np.ix_(travel.visited, travel.visited)]
    if key in travel.metres:
        with np.errstate(over="ignore"):
            matrix = np.round(matrix * travel.metres[key], _DIGITS)
        source.choices["unit"] = "metres"
    if matrix.dtype.kind == "f":
        np.fill_diagonal(matrix, 0)
        if missing := np.count_nonzero(np.isnan(matrix)):
            source.warn(f"each missing distance ({missing:,} in all) is read as no edge")
        matrix[np.isnan(matrix)] = np.inf
    return whole_if_possible(matrix)


def _unquoted(entry: Any) -> Any:
    """The number that a text spells. Raises ValueError if it spells none."""
    return parse_number(entry.strip()) if isinstance(entry, str) else entry


def _graph(travel: Travel, matrix: Array, source: Source) -> Graph | Cities:
    """The graph of a service's matrix, in which 0 is a distance. A tour problem gets cities."""
    labels = travel.visited or distinct_labels(source, travel.names or [""] * len(matrix))
    graph = from_matrix(matrix, labels, source.name, source.reading, distances=True)
    source.choices["kind"] = f"{travel.service} matrix"
    if isinstance(graph, Cities):
        return graph if source.reading.for_tour else graph.to_graph(graph.m + 1)
    return replace(graph, weights=whole_if_possible(graph.edge_weights()))
