"""The points of GeoJSON (RFC 7946), in a file, a dict or an object with `__geo_interface__`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hcp.cities import Cities
from hcp.formats.extras import is_geographic
from hcp.formats.json_text import parsed
from hcp.formats.ledger import KEY
from hcp.formats.places import Places
from hcp.formats.source import Source, shown

#: The member that holds the content of each type of object.
_CONTENT = {"FeatureCollection": "features", "Feature": "geometry"}
_CONTENT |= {"GeometryCollection": "geometries"}
_CONTENT |= {
    multi + shape: "coordinates"
    for multi in ("", "Multi")
    for shape in ("Point", "LineString", "Polygon")
}


def holds_geojson(value: Any) -> bool:
    """Whether a value is a GeoJSON object, or a list that starts with one."""
    first = value[0] if isinstance(value, list | tuple) and value else value
    if not isinstance(first, Mapping):
        return hasattr(first, "__geo_interface__")
    kind = first.get("type")
    return isinstance(kind, str) and kind in _CONTENT and _CONTENT[kind] in first


def read(source: Source) -> Iterator[Cities]:
    yield from_value(parsed(source), source)


def from_value(value: Any, source: Source) -> Cities:
    """GeoJSON is in degrees, unless a `crs` says otherwise, as before RFC 7946 and in GeoPandas."""
    places = Places(source)
    for one in value if isinstance(value, list | tuple) else [value]:
        _collect(places, one, {}, 1)
    crs = value.get("crs") if isinstance(value, Mapping) else getattr(value, "crs", None)
    if isinstance(crs, Mapping):
        about = crs.get("properties")
        crs = about.get("name", about.get("code", crs)) if isinstance(about, Mapping) else crs
    projected = crs is not None and not is_geographic(crs)
    if crs is not None:
        source.ledger.use(KEY, ["crs"])
    if projected and not source.reading.metric:
        source.warn(f"the crs {shown(crs)} is taken as a plane, and distances are in its units")
    return places.cities(projected)


def _collect(places: Places, given: Any, data: dict[str, Any], depth: int) -> None:
    """Add the points of one object. `data` has the properties of the feature that holds it."""
    source, value = places.source, getattr(given, "__geo_interface__", given)
    source.nesting(depth, None)
    if not isinstance(value, Mapping) or not holds_geojson(value):
        cause = "expected a GeoJSON feature or geometry, with its type and content"
        raise source.fault(f"{cause}, but found {shown(value)}")
    kind = value["type"]
    content, known = value[_CONTENT[kind]], {"type", "bbox", _CONTENT[kind]}
    if kind == "Feature":
        properties = value.get("properties") or {}
        if not isinstance(properties, Mapping):
            raise source.fault(f"a feature's properties must be an object, not {shown(properties)}")
        members = {key: x for key, x in value.items() if key not in known and key != "properties"}
        data = {key: x for key, x in {**members, **properties}.items() if x is not None}
        if content is None:
            places.leave_out("no geometry", data)
        else:
            _collect(places, content, data, depth + 1)
        return
    source.ledger.meet(KEY, [key for key in value if key not in known])
    if not _listed(source, content) and kind != "FeatureCollection":
        places.leave_out(f"empty {kind}", data)
    elif kind.endswith("Collection"):
        for part in content:
            _collect(places, part, data, depth + 1)
    elif kind.endswith("Point"):
        for position in [content] if kind == "Point" else content:
            places.add(_listed(source, position), data, None)
    else:
        places.leave_out(kind, data)


def _listed(source: Source, value: Any) -> list[Any]:
    if not (isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim)):
        raise source.fault(f"expected a list of features or coordinates but found {shown(value)}")
    return list(value)
