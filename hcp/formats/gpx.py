"""GPX, whose places are its waypoints, or else the points of its routes, or else of its tracks."""

from __future__ import annotations

from collections.abc import Iterator

from hcp.cities import Cities
from hcp.formats.markup import ELEMENT, Element, tree
from hcp.formats.places import Places
from hcp.formats.source import Source

#: What holds places, the most fitting first, and the tag of each one's points.
_POINTS = {"wpt": "wpt", "rte": "rtept", "trk": "trkpt"}


def read(source: Source) -> Iterator[Cities]:
    root, places = tree(source, "gpx"), Places(source)
    filled = (tag for tag in _POINTS if any(_points(one, _POINTS[tag]) for one in root.all(tag)))
    chosen = next(filled, None)
    if chosen == "trk":
        source.warn("there are no waypoints or routes, so each point of a track is a place")
    for element in root.children:
        if element.tag == chosen:
            for point in _points(element, _POINTS[chosen], source):
                data = _data(point)
                places.add([data.pop("lon", ""), data.pop("lat", "")], data, point.offset)
        elif element.tag in _POINTS:
            names = {name.tag: name.text for name in element.all("name")}
            places.leave_out("route" if element.tag == "rte" else "track", names)
        else:
            source.ledger.meet(ELEMENT, [element.tag])
    yield places.cities()


def _points(element: Element, tag: str, source: Source | None = None) -> list[Element]:
    """The points in an element. With `source`, what stands beside them is entered in its ledger."""
    if element.tag == tag:
        return [element]
    if element.tag in ("rte", "trk", "trkseg"):
        return [point for child in element.children for point in _points(child, tag, source)]
    if source is not None:
        source.ledger.meet(ELEMENT, [element.tag])
    return []


def _data(point: Element) -> dict[str, str]:
    """A point's attributes and elements, those of its extensions too."""
    extensions = [leaf for child in point.all("extensions") for leaf in child.leaves()]
    own = [child for child in point.children if child.tag != "extensions"]
    keys = {key: text for key, text in point.keys.items() if not key.startswith("xmlns")}
    return {element.tag: element.text for element in extensions + own} | keys
