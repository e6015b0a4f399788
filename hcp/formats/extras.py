"""What a graph's attributes tell beside its weights: places, and the data that a question wants.

Files and other libraries' graphs share this. Whatever is not used is entered in the ledger.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from hcp.formats.ledger import EDGE_ATTRIBUTE, VERTEX_ATTRIBUTE, Kind, listed
from hcp.formats.source import Source
from lpdp.base.arrays import Array

Attributes = Mapping[Any, Any]

GRAPH_ATTRIBUTE = Kind("graph attribute", "input")
#: An edge attribute that no option would use, so that the warning suggests none.
UNUSABLE = Kind(EDGE_ATTRIBUTE.noun, "nothing")
#: The largest latitude and longitude. Some count longitudes from 0 to 360.
GLOBE = (90, 360)
#: Attributes that users may have meant as weights.
WEIGHTS = ("weight", "cost", "dist", "distance", "length", "len", "time", "value")
LATITUDES, LONGITUDES = ("lat", "latitude"), ("lon", "lng", "long", "longitude")

_ONE_WAY = re.compile(r"(?i)one[\W_]?way|reverse(?!d)|direct(ed|ion)")
#: EPSG numbers the reference systems of latitude and longitude from 4000 to 4999.
_GEOGRAPHIC = re.compile(r"(?i)(?<![\d.])4\d{3}\W*\Z|CRS:*84|longlat|\AGEOG|\AWGS ?84\Z")


def names_in(items: Iterable[Attributes]) -> list[Any]:
    """Each attribute that any of the items has, in the order in which they come."""
    return list(dict.fromkeys(chain.from_iterable(items)))


def is_geographic(crs: Any) -> bool:
    """Whether a coordinate reference system, or its name, has longitudes for x."""
    if hasattr(crs, "is_geographic"):
        return bool(crs.is_geographic)
    return not str(crs).startswith("PROJ") and bool(_GEOGRAPHIC.search(str(crs)))


def on_globe(degrees: Array | None) -> Array | None:
    """Return these latitudes and longitudes, or None if one of them is out of range."""
    return degrees if degrees is not None and (np.abs(degrees) <= GLOBE).all() else None


def as_points(rows: Iterable[Any]) -> Array | None:
    """The rows as an array, if each is two finite numbers or each is three. Text may spell them."""
    try:
        points = np.array(list(rows), np.float64)
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    return points if points.shape[1:] in ((2,), (3,)) and np.isfinite(points).all() else None


def meet_edge_attributes(source: Source, names: Iterable[Any], directed: bool) -> None:
    """Enter the edges' attributes in the ledger, and warn if one-way streets lose their way."""
    texts = [str(name) for name in names if name not in ("id", "key")]
    ways = [text for text in texts if _ONE_WAY.search(text) and text != source.reading.weight]
    source.ledger.meet(EDGE_ATTRIBUTE, [text for text in texts if text not in ways])
    if source.reading.weight is None:  # the user has asked to leave these out
        source.ledger.use(EDGE_ATTRIBUTE, [text for text in texts if text.lower() in WEIGHTS])
    if directed or source.reading.undirected:
        source.ledger.meet(UNUSABLE, ways)
    elif ways:
        source.warn(
            f"the graph is undirected, so each edge leads both ways in spite of {listed(ways)}; "
            "for one-way streets, give a directed graph or a table of edges"
        )


def vertex_parts(source: Source, nodes: Sequence[Attributes], about: Attributes) -> dict[str, Any]:
    """A graph's `coordinates`, `degrees` and `vertex_data`, from the attributes of its vertices.

    `about` has the attributes of the graph itself.
    """
    ledger, names = source.ledger, names_in(nodes)
    ledger.meet(GRAPH_ATTRIBUTE, [name for name, value in about.items() if not _is_empty(value)])
    data = ledger.vertex_data(
        source.reading.wanted, names, lambda name: (node.get(name) for node in nodes)
    )
    axes, coordinates = _coordinates(nodes, names)
    ledger.use(VERTEX_ATTRIBUTE, axes)
    degrees = None
    if coordinates is not None and is_geographic(about.get("crs")):
        degrees = on_globe(coordinates[:, 1::-1].copy())
        ledger.use(GRAPH_ATTRIBUTE, ["crs"] * (degrees is not None))
    lowered = {str(name).lower(): name for name in names}
    pair = [lowered[word] for word in (*LATITUDES, *LONGITUDES) if word in lowered]
    if degrees is None and [str(name).lower() in LATITUDES for name in pair] == [True, False]:
        degrees = on_globe(as_points((node[pair[0]], node[pair[1]]) for node in nodes))
        ledger.use(VERTEX_ATTRIBUTE, pair * (degrees is not None))
    return {"coordinates": coordinates, "degrees": degrees, "vertex_data": data}


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, dict | list) and not value)


def _coordinates(nodes: Sequence[Attributes], names: list[Any]) -> tuple[list[str], Array | None]:
    """The attributes that give every vertex a position, and those positions."""
    if "pos" in names and (points := as_points(_split(node["pos"]) for node in nodes)) is not None:
        return ["pos"], points
    for axes in (["x", "y", "z"], ["x", "y"]):
        if {*axes} <= {*names}:
            points = as_points([node[axis] for axis in axes] for node in nodes)
            if points is not None:
                return axes, points
    return [], None


def _split(position: Any) -> Any:
    """The numbers of a position that is written as text, like Graphviz's "1,2!"."""
    return position.strip('()[]"! ').split(",") if isinstance(position, str) else position
