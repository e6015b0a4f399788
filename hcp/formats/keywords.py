"""The keywords of reading, as the public functions take them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TypedDict


class ReadingOptions(TypedDict, total=False):
    """The keywords that say how to read a file or a Python object.

    Attributes
    ----------
    format : str, optional
        Read the input as this format, like "tsplib", "edges", "coordinates" or "distances".
        By default, the format is detected.
    weight : str or None, default "weight"
        This column or edge attribute holds the weights. With None, every edge weighs 1.
    directed : bool, default False
        Read each pair of vertices as an arc from the first to the second.
    undirected : bool, default False
        Drop the directions of arcs.
    multigraph : bool, default False
        If every edge is listed both ways, keep each pair as two parallel edges instead of one.
    columns : dict, optional
        Give roles to a table's columns, by name or by number from 1, like {"source": "a",
        "target": 3}. The roles are source, target, weight, oneway, reverse_cost, label, x, y, z,
        latitude and longitude.
    vertex_data : path, DataFrame or dict, optional
        Take the vertices' attributes from this table, which has a column of their labels, or from
        a mapping like {"Ulm": {"prize": 3}}.
    header : bool, optional
        Say whether a table's first row is a header. By default, its content decides.
    decimal : "." or ",", optional
        Read numbers with this decimal mark. By default, the mark is detected.
    metric : str, optional
        Measure the distances between points by this metric, like "EUCLIDEAN", "MANHATTAN",
        "HAVERSINE" or TSPLIB's "EUC_2D".
    encoding : str, optional
        Decode a file that has no byte-order mark with this encoding, like "cp1251".
    index : int, optional
        Read only this graph of a file that holds several. The first is number 1.
    max_vertices : int, default 50,000,000
        Refuse a graph that has more vertices than this.
    max_edges : int, default 50,000,000
        Refuse to join every two cities if that takes more edges than this.
    max_size : int or str, default "4G"
        Refuse an input that takes more bytes than this when it is unpacked.
    """

    format: str | None
    weight: str | None
    directed: bool
    undirected: bool
    multigraph: bool
    columns: Mapping[str, Hashable] | None
    vertex_data: object
    header: bool | None
    decimal: str | None
    metric: str | None
    encoding: str | None
    index: int | None
    max_vertices: int | None
    max_edges: int | None
    max_size: int | str | None
