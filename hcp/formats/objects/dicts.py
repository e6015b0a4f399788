"""Dicts: of points, of neighbours, of weights by pair, or of columns."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterator, Mapping, Set
from numbers import Integral
from typing import Any

import numpy as np

from hcp.cities import Cities
from hcp.formats.building import from_arcs, from_edges
from hcp.formats.extras import meet_edge_attributes, names_in
from hcp.formats.objects import frames
from hcp.formats.objects.arrays import as_numbers, from_points, number, require_size
from hcp.formats.objects.networks import attributes, edge_array, read_weights
from hcp.formats.sheets import wanted_kind
from hcp.formats.sheets.columns import end_columns, names_columns
from hcp.formats.sheets.frame import is_nothing
from hcp.formats.sheets.heading import has_given_names
from hcp.formats.source import Source, format_option, shown
from hcp.graph import Graph
from lpdp.base.arrays import Array

#: A tail, a head, and the weight or attributes of the arc between them.
Arc = tuple[Hashable, Hashable, Any]


def from_dict(given: Mapping[Any, Any], source: Source) -> Graph | Cities:
    source.file, values = "dict", list(given.values())
    if not given:
        raise source.fault("it is empty")
    if all(isinstance(key, tuple) and len(key) == 2 for key in given) and all(
        not _is_collection(value) for value in values
    ):
        return _from_pairs(given, source)
    for key, value in given.items():
        if not _is_collection(value):
            cause = f"{shown(key)} has {shown(value)}, which is neither a point nor its neighbours"
            raise source.fault(cause)
    require_size(sum(map(len, values)), source)
    nested = all(isinstance(value, Mapping) for value in values)
    if source.reading.roles:
        if nested and has_given_names([*map(str, names_in(values))], source.reading):
            return frames.from_records(values, source, list(given))
        return _from_columns(given, nested, source)
    closed = all(_is_neighbour(entry, given) for value in values for entry in value)
    points = _points(values, source)
    if not closed and _holds_columns(given, points is not None, source):
        return _from_columns(given, nested, source)
    source.vertex_count(len(given), 0)
    if nested and not closed and names_columns(list(values[0])):
        return frames.from_records(values, source, list(given))
    if nested and closed and _is_matrix(given):
        columns = [[row[key] for row in values] for key in given]
        return frames.from_columns(["", *given], [list(given), *columns], source)
    if points is not None and _means_points(given, source):
        return from_points(points, list(given), source)
    return _graph(list(given), list(source.paced(_arcs(given, source))), source)


def _from_columns(given: Mapping[Any, Any], nested: bool, source: Source) -> Graph | Cities:
    """Read a table whose columns are lists or, if `nested`, dicts from rows to cells."""
    columns = list(given.values())
    if nested:
        rows = names_in(columns)
        columns = [[column.get(row) for row in rows] for column in columns]
    return frames.from_columns(list(given), columns, source)


def _is_collection(value: Any) -> bool:
    return (
        isinstance(value, Collection) and np.iterable(value) and not isinstance(value, str | bytes)
    )


def _is_key(entry: Any, given: Mapping[Any, Any]) -> bool:
    try:
        return entry in given
    except TypeError:
        return False


def _is_neighbour(entry: Any, given: Mapping[Any, Any]) -> bool:
    """Whether an entry is a key of the dict, or a pair of such a key and a weight."""
    paired = isinstance(entry, tuple | list) and len(entry) == 2
    return _is_key(entry, given) or (paired and _is_key(entry[0], given))


def _holds_columns(given: Mapping[Any, Any], pointlike: bool, source: Source) -> bool:
    """Whether the keys name columns. Under "x", two or three numbers may also be a point."""
    if len({*map(len, given.values())}) > 1 or not names_columns(list(given)):
        return False
    if not pointlike or end_columns([str(key) for key in given]):
        return True
    columns = not all(isinstance(value, tuple) for value in given.values())
    meaning, other = ("columns", "tuples") if columns else ("points", "lists")
    if len(given) > 2 or not columns:
        source.warn(f"the values are read as {meaning}; give {other} if they are not")
    return columns


def _is_matrix(given: Mapping[Any, Mapping[Any, Any]]) -> bool:
    """Whether every vertex has a number for every vertex, itself too."""
    return len(given) > 1 and all(
        len(row) == len(given)
        and all(is_nothing(x) or number(x) is not None for x in row.values())
        and any(not is_nothing(x) for x in row.values())
        for row in given.values()
    )


def _points(values: list[Any], source: Source) -> Array | None:
    """The values as an array if all are pairs of numbers or all are triples, and else None."""
    if {*map(len, values)} not in ({2}, {3}) or any(isinstance(v, Set | Mapping) for v in values):
        return None
    numbers = np.fromiter((x for value in values for x in value), object)
    if any(isinstance(x, tuple | list) for x in numbers):  # neighbours with their weights
        return None
    return as_numbers(numbers.reshape(len(values), -1), source)


def _means_points(given: Mapping[Any, Any], source: Source) -> bool:
    """Whether the values are coordinates. Under numbered keys, they may also be neighbours."""
    reading, entries = source.reading, [x for value in given.values() for x in value]
    if reading.format or reading.metric:
        return bool(reading.metric) or wanted_kind(reading) == "coordinates"
    if not all(isinstance(x, Integral) for x in (*given, *entries)):
        return True
    known = sum(entry in given for entry in entries)
    simple = all(len({key, *value}) > len(value) for key, value in given.items())
    listing = simple and 2 * known >= len(entries)
    if not reading.for_tour and (listing or known == len(entries)):
        return False
    if not reading.for_graph and not listing:
        if 2 * known >= len(entries):
            source.warn(
                f"the values are read as points; {format_option('adjlist')} reads neighbours"
            )
        return True
    raise source.fault(
        f"the values may be points or neighbours; give {format_option('coordinates', 'adjlist')}"
    )


def _arcs(given: Mapping[Any, Any], source: Source) -> Iterator[Arc]:
    for tail, around in given.items():
        if isinstance(around, Mapping):
            for head, value in around.items():
                keyed = isinstance(value, Mapping) and value  # as a multigraph's parallel edges are
                if keyed and all(isinstance(data, Mapping) for data in value.values()):
                    yield from ((tail, head, data) for data in value.values())
                elif value is None or not _is_gap(value):
                    yield tail, head, value
            continue
        for entry in around.tolist() if isinstance(around, np.ndarray) else around:
            if _is_key(entry, given) or isinstance(entry, str | Integral):
                yield tail, entry, None
            elif isinstance(entry, tuple | list) and len(entry) == 2 and _is_key(entry[0], given):
                yield tail, entry[0], entry[1]
            elif isinstance(entry, tuple) and isinstance(tail, tuple) and _is_key_like(entry):
                yield tail, entry, None
            else:
                cause = (
                    f"{shown(tail)} has {shown(entry)}, which is not a key, nor a key and a weight"
                )
                raise source.fault(f"{cause}; points need two coordinates each, or three each")


def _is_key_like(entry: tuple[Any, ...]) -> bool:
    return all(isinstance(part, str | Integral) for part in entry)


def _is_gap(value: Any) -> bool:
    return is_nothing(value) or number(value) == math.inf


def _from_pairs(given: Mapping[Any, Any], source: Source) -> Graph:
    """Pairs are edges, as in a list of them, unless some pair is given both ways."""
    require_size(2 * len(given), source)
    labels = list(dict.fromkeys(end for pair in given for end in pair))
    arcs = [(u, v, value) for (u, v), value in given.items() if value is None or not _is_gap(value)]
    return _graph(labels, arcs, source, any(u != v and (v, u) in given for u, v in given))


def _graph(labels: list[Hashable], arcs: list[Arc], source: Source, one_way: bool = True) -> Graph:
    """Build the graph. A neighbour that is no key is added, and None among weights is no edge."""
    reading, position = source.reading, {label: i for i, label in enumerate(labels)}
    if any(number(value) is not None for _, _, value in arcs):
        kept = [arc for arc in arcs if arc[2] is not None]
        if len(kept) < len(arcs):
            source.warn(
                f"each missing weight ({len(arcs) - len(kept):,} in all) is read as no edge"
            )
        arcs = kept
    triples = [
        (position[u], position.setdefault(v, len(position)), attributes(value))
        for u, v, value in arcs
    ]
    if len(position) > len(labels):
        source.warn(f"{shown([*position][len(labels)])} is no key, and is read as a vertex too")
    labels = list(position)
    edges = edge_array(triples)
    weights = read_weights(labels, triples, source)
    build = from_arcs if one_way else from_edges
    graph = build(reading, labels=labels, name="graph", edges=edges, weights=weights)
    meet_edge_attributes(source, names_in(data for _, _, data in triples), graph.directed)
    if graph.directed and not (reading.directed or reading.undirected):
        source.warn(
            "not every edge is given both ways alike, so the graph is directed; "
            "--undirected (in Python, undirected=True) drops the directions"
        )
    return graph
