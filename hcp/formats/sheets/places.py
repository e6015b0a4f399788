"""Latitudes and longitudes, in two columns or in one."""

from __future__ import annotations

import re

import numpy as np

from hcp.formats.extras import GLOBE
from hcp.formats.sheets.columns import longitude_first, words
from hcp.formats.sheets.decimals import is_missing, lettered
from hcp.formats.sheets.degrees import angle, split_pair
from hcp.formats.sheets.table import Table
from hcp.formats.source import shown
from lpdp.base.arrays import Array

#: The metrics that take a latitude, then a longitude. The others take the longitude as x.
METRICS = ("HAVERSINE", "GEO", "GEOM")

_FAR, _WEST = 10, 60  # degrees; made-up points start near 0, and seldom reach the Americas


def read_columns(table: Table, columns: list[int], metric: str) -> tuple[Array, str]:
    """Points and their metric, from the column of latitudes and that of longitudes."""
    table.require_width(max(columns) + 1)
    cells = [cell for j in columns for cell in table.sampled(j)]
    if any(lettered(cell) and not is_missing(cell) for cell in cells):
        degrees = _angles(table, list(zip(*map(table.texts, columns), strict=True)))
    else:
        degrees = table.numbers(columns).astype(np.float64)
    names = ("".join(table.header[j : j + 1]) for j in columns)
    if all({"rad", "radian", "radians"} & {*words(name)} for name in names):
        degrees = np.degrees(degrees)
    return _for_metric(table, degrees, metric)


def pair_column(table: Table) -> int | None:
    """The one column that has two coordinates in each cell, if no two others have numbers."""
    found = []
    for j in range(table.width if table.width < 100 else 0):
        cells = table.sampled(j)
        if 2 * sum(split_pair(cell) is not None for cell in cells) > len(cells):
            found.append(j)
    if len(found) != 1 or (found == [0] and table.width > 2 and not table.names):
        return None  # the ends of edges, or labels
    return found[0]


def read_pairs(table: Table, column: int, metric: str) -> tuple[Array, str]:
    """Points and their metric, from cells like "48.85, 2.35" or "POINT (2.35 48.85)"."""
    table.require_width(column + 1)
    texts, name = table.texts(column), "".join(table.header[column : column + 1])
    pairs = []
    for row, text in enumerate(texts):
        if (pair := split_pair(text)) is None:
            raise table.fault(f"{shown(text)} is not a pair of coordinates", row)
        pairs.append(pair)
    swapped = longitude_first(name)
    if any(map(lettered, pairs[0])):
        swapped = swapped or bool(re.search("[EW]", pairs[0][0].upper()))
        return _for_metric(
            table, _angles(table, [p[:: -1 if swapped else 1] for p in pairs]), metric
        )
    for row, pair in enumerate(pairs):
        if any(map(lettered, pair)):
            raise table.fault(f"{shown(texts[row])} is not written like the first row", row)
    points = np.array(pairs, np.float64)
    if swapped is None:
        if metric not in ("", *METRICS) or (not metric and "".join(words(name)) == "xy"):
            return points, metric or "EUCLIDEAN"
        swapped = _order(table, texts[0], points, metric)
    return _for_metric(table, points[:, ::-1] if swapped else points, metric)


def _order(table: Table, cell: str, points: Array, metric: str) -> bool:
    """Whether longitudes come first, as in well-known text. Maps and people put them last."""
    swapped = cell.upper().startswith("POINT")
    if metric:
        return swapped
    fits = (np.abs(points[:, ::-1] if swapped else points) <= GLOBE).all()
    if not fits or cell.startswith("[") or (points == np.rint(points)).all():  # GeoJSON's brackets
        raise table.fault(
            f"{shown(cell)} may be a point in the plane or a place on the Earth; give --metric "
            "EUCLIDEAN, or call the column lat_lon or lon_lat"
        )
    order = "a longitude and a latitude" if swapped else "a latitude and a longitude"
    table.source.warn(
        f"{shown(cell)} is taken as {order}; otherwise call the column lat_lon, lon_lat or xy"
    )
    return swapped


def _angles(table: Table, pairs: list[tuple[str, ...]]) -> Array:
    degrees = np.empty((len(pairs), 2))
    for row, pair in enumerate(pairs):
        for j, (what, hemispheres) in enumerate((("latitude", "NS"), ("longitude", "EW"))):
            if (value := angle(pair[j], hemispheres)) is None:
                raise table.fault(f"{shown(pair[j])} is not a {what}", row)
            degrees[row, j] = value
    return degrees


def _for_metric(table: Table, degrees: Array, metric: str) -> tuple[Array, str]:
    if metric not in ("", *METRICS):
        return degrees[:, ::-1], metric
    require_on_globe(table, degrees)
    if metric == "GEO":
        table.source.warn("GEO reads 48.30 as 48 degrees and 30 minutes; HAVERSINE as 48.3 degrees")
    return degrees, metric or "HAVERSINE"


def look_like_degrees(points: Array) -> bool:
    """Whether x and y are fractions that fit the globe, and lie far from 0, as most places do."""
    if points.shape[1] != 2 or not (np.abs(points[:, ::-1]) <= (90, 180)).all():
        return False
    far = np.abs(points).min(axis=0).max() > _FAR or points[:, 0].min() < -_WEST
    return bool(far and 2 * np.count_nonzero(points % 1) > points.size)


def require_on_globe(table: Table, degrees: Array) -> None:
    if degrees.shape[1] == 2 and (outside := (np.abs(degrees) > GLOBE).any(axis=1)).any():
        row = int(outside.argmax())
        cause = "the latitude {:g} and longitude {:g} are not on the globe".format(*degrees[row])
        raise table.fault(cause, row)
