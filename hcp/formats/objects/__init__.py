"""Other libraries' graphs, tables and matrices. They are told by their shape, so none is imported.

Each is read through a `Source` without data, which holds its name and the options, and warns.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hcp.cities import Cities
from hcp.errors import InputError
from hcp.formats import geojson
from hcp.formats.objects import arrays, dicts, frames, networks, routing, tsplib95
from hcp.formats.source import Reading, Source
from hcp.graph import Graph

#: An attribute that tells each kind of object, a word for it, and its reader.
_KINDS = [
    ("is_multigraph", "graph", networks.from_networkx),
    ("get_edgelist", "graph", networks.from_igraph),
    ("weighted_edge_list", "graph", networks.from_rustworkx),
    ("tocoo", "matrix", arrays.from_sparse),
    ("edge_weight_type", "graph", tsplib95.from_problem),
    ("columns", "table", frames.from_frame),
]


def convert(thing: Any, reading: Reading) -> Graph | Cities:
    source = Source(b"", "graph", replace(reading, format=None, encoding=None))
    source.reading = reading
    graph = thing if isinstance(thing, Graph | Cities) else _read(thing, source)
    source.vertex_count(graph.n, 0)
    return graph


def _read(thing: Any, source: Source) -> Graph | Cities:
    source.binary = "object"  # it has no lines
    for attribute, word, reader in _KINDS:
        if hasattr(thing, attribute):
            source.file = source.name = word
            return reader(thing, source)
    if geojson.holds_geojson(thing):
        source.file = source.name = "places"
        return geojson.from_value(thing, source)
    source.file = source.name = "matrix"
    if (graph := routing.from_value(thing, source)) is not None:
        return graph
    if isinstance(thing, Mapping):
        source.name = "graph"
        return dicts.from_dict(thing, source)
    if hasattr(thing, "__array__") or isinstance(thing, list | tuple):
        return frames.from_rows(thing, source)
    raise InputError(
        f"{type(thing).__name__} is not a graph; give a file's path, a table, a matrix, a dict, "
        "a graph of networkx, igraph or rustworkx, GeoJSON, a tsplib95 problem or an hcp.Graph"
    )
