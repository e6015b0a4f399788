"""Answers as GeoJSON (RFC 7946): a line for each answer, and then a point for each of its steps."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import IO, Any

from hcp.formats.answers.itinerary import Itinerary

Position = list[float]  # a longitude, then a latitude


def write(itineraries: Sequence[Itinerary], file: IO[str]) -> None:
    file.write('{"type": "FeatureCollection", "creator": "hcp", "features": [')
    features = (feature for itinerary in itineraries for feature in _features(itinerary))
    for number, (geometry, properties) in enumerate(features):
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        file.write(("," if number else "") + "\n" + json.dumps(feature, default=str))
    file.write("\n]}\n")


def _features(itinerary: Itinerary) -> Iterator[tuple[dict[str, Any] | None, dict[str, Any]]]:
    instance, steps = itinerary.result.instance, list(itinerary)
    yield _line([step.place[::-1] for step in steps]), {"name": instance} | itinerary.record()
    for number, vertex, weight, total, place in steps:
        about = {"name": str(vertex), "step": number, "weight": weight, "total": total}
        yield {"type": "Point", "coordinates": place[::-1]}, about | {"instance": instance}


def _line(positions: list[Position]) -> dict[str, Any] | None:
    """The line through the positions, cut where it crosses the antimeridian, as the RFC asks.

    >>> _line([[170, 0], [-170, 10]])["coordinates"]
    [[[170, 0], [180.0, 5.0]], [[-180.0, 5.0], [-170, 10]]]
    """
    if len(positions) < 2:
        return None
    parts = [[positions[0]]]
    for (x, y), (next_x, next_y) in pairwise(positions):
        if abs(next_x - x) > 180:
            edge, span = math.copysign(180, x), 360 - abs(next_x - x)
            crossing = y + (next_y - y) * abs(edge - x) / span if span else y
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_x, next_y])
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def read(text: str) -> list[tuple[dict[str, Any], list[str]]]:
    """The record of each answer, and the labels of its steps."""
    answers: list[tuple[dict[str, Any], list[str]]] = []
    for feature in json.loads(text)["features"]:
        properties = feature["properties"]
        if "step" in properties:
            answers[-1][1].append(str(properties["name"]))
        else:
            answers.append((properties, []))
    return answers
