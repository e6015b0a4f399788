"""Lists of cities: a row for each, with its coordinates and perhaps its label."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations, islice

import numpy as np

from hcp.cities import Cities
from hcp.errors import InputError
from hcp.formats.numbers import row_lines, whole_if_possible
from hcp.formats.sheets import places
from hcp.formats.sheets.columns import (
    LABELS,
    axis_columns,
    is_series,
    latitude_columns,
    place_columns,
    words,
)
from hcp.formats.sheets.decimals import is_fraction
from hcp.formats.sheets.dialect import quoted_labels
from hcp.formats.sheets.table import Table, mostly_distinct
from hcp.graph import Graph
from lpdp.base.arrays import Array

_METRIC = "metric: "  # opens a comment
_GLOBE = ("latitude", "longitude")


def read(table: Table) -> Cities:
    source = table.source
    if not table.sample:
        raise table.fault("there are no rows of data")
    source.vertex_count(len(table), 0)
    metric = (source.reading.metric or table.comment(_METRIC)).upper()
    columns, points, metric = _coordinates(table, metric)
    if metric == "HAVERSINE":
        places.require_on_globe(table, points)
    if table.counts and table.counts.cells != [str(len(points))]:
        cause = f"the header promises {table.counts.cells[0]} points but there are {len(points)}"
        raise source.fault_at(cause, table.counts.offset)
    column, labels = _labels(table, columns)
    table.refuse_totals([labels[-1]], points)
    data = table.vertex_data([*columns, column])
    source.choices |= {"kind": "places" if metric in places.METRICS else "points", "metric": metric}
    return Cities(
        labels=labels, name=source.name, metric=metric, coordinates=points, vertex_data=data
    )


def _coordinates(table: Table, metric: str) -> tuple[list[int], Array, str]:
    """The columns that hold coordinates, the points, and their metric if none is given."""
    roles = table.roles
    globe = [[roles["latitude"], roles["longitude"]]] if "latitude" in roles else []
    flat = [[roles[axis] for axis in "xyz" if axis in roles]] if "x" in roles else []
    if not (given := bool(globe or flat)):
        globe, flat = place_columns(table.header), axis_columns(table.header)
    if globe and flat and _prefers_axes(table, globe[0], flat[0], metric):
        globe = []
    if len(globe or flat) > 1:
        known = " or ".join(
            f"{table.title(a)}, {table.title(b)}" for a, b, *_ in (globe or flat)[:3]
        )
        advice = table.advice(_GLOBE if globe else "xyz", globe or flat)
        raise table.fault(f"the coordinates may be {known}; {advice}")
    if globe:
        return globe[0], *places.read_columns(table, globe[0], metric)
    if not flat and (column := places.pair_column(table)) is not None:
        return [column], *places.read_pairs(table, column, metric)
    columns = flat[0] if flat else _unnamed_axes(table, metric)
    table.require_width(max(columns) + 1)
    if flat and metric == "HAVERSINE":
        columns = _latitude_first(table, columns[0], columns[1], given)
    points = table.numbers(columns).astype(np.float64)
    if flat and not metric and not given and places.look_like_degrees(points):
        table.source.warn(
            f"{table.title(columns[0])} and {table.title(columns[1])} are read as points in the "
            "plane; if they are longitudes and latitudes, give --metric HAVERSINE"
        )
    return columns, points, metric or "EUCLIDEAN"


def _latitude_first(table: Table, x: int, y: int, given: bool) -> list[int]:
    """On a map, x is the longitude and y the latitude, unless y is too large for one."""
    if given:
        return [y, x]
    columns = [x, y] if np.abs(table.numbers([y])).max() > 90 else [y, x]
    cause = "{} is taken as the latitude and {} as the longitude".format(*map(table.title, columns))
    table.source.warn(f"{cause}; otherwise {table.advice(_GLOBE, [columns[::-1]])}")
    return columns


def _prefers_axes(table: Table, globe: list[int], flat: list[int], metric: str) -> bool:
    """Whether to read x and y in a table that also has latitudes and longitudes."""
    if metric:
        return metric not in places.METRICS and {*globe} != {*flat}
    if sorted(map(table.sampled, globe)) == sorted(map(table.sampled, flat[:2])):
        return False
    table.source.warn("the points are x and y; --metric HAVERSINE takes latitude and longitude")
    return True


def _unnamed_axes(table: Table, metric: str) -> list[int]:
    """All columns but the labels and the data wanted, if no other choice of them is likely."""
    reading = table.source.reading
    for column in latitude_columns(table.header)[:1]:
        cause = f"the column {table.title(column)} has no longitude beside it"
        raise table.fault(f"{cause}; {table.advice(_GLOBE, [])}")
    taken = {table.roles.get("label"), *map(table.named, reading.wanted)}
    columns = [j for j in range(table.first, table.width) if j not in taken]
    if "label" not in table.roles and len(columns) > 2:
        columns = columns[_opens_with_labels(table, columns, metric) :]
    if table.names and len(columns) > 2:
        columns = [j for j in columns if table.is_numeric(j)]
    roles = _GLOBE if metric in places.METRICS else "xy"
    if len(columns) < 2:
        raise table.fault("expected two or more coordinates, perhaps after a label")
    if len(columns) > 2 and not _all_are_axes(table, columns, metric):
        advice = table.advice(roles, list(islice(combinations(columns, 2), 4)))
        cause = "it is not clear which columns hold the coordinates"
        raise table.fault(f"{cause}; {advice}; --format coordinates takes them all")
    if table.names or (len(columns) > 3 and not (table.header or reading.format)):
        titles = ", ".join(map(table.title, columns[:10])) + ", ..." * (len(columns) > 10)
        table.source.warn(f"the coordinates are taken from {titles}")
    return columns


def _opens_with_labels(table: Table, columns: list[int], metric: str) -> bool:
    """Whether the first of three or more columns has labels: words, or distinct whole numbers."""
    first, firsts = columns[0], table.sampled(columns[0])
    whole = (
        all(map(str.isdecimal, firsts)) if len(columns) == 3 else not any(map(is_fraction, firsts))
    )
    if not (whole and len({*firsts}) == len(firsts) and table.is_numeric(first)):
        return not table.is_numeric(first)
    counting = firsts in ([str(k + i) for i in range(len(firsts))] for k in (0, 1))
    if len(columns) == 4:
        return counting or not table.is_array or not is_series(table.header[first:])
    if len(columns) == 3 and metric not in ("", "EUCLIDEAN", "MANHATTAN", "CHEBYSHEV"):
        return not (metric.endswith("3D") or metric.startswith("XRAY"))
    labelled = counting or not (table.is_array or table.first)
    if not counting or table.is_array:
        role = "labels" if labelled else "a coordinate"
        advice = table.advice("xyz", [columns]) if labelled else table.advice(["label"], [[first]])
        table.source.warn(f"the column {table.title(first)} is taken as {role}; otherwise {advice}")
    return labelled


def _all_are_axes(table: Table, columns: list[int], metric: str) -> bool:
    """Whether three or more columns are all coordinates, and none is a demand or the like."""
    asked = "coordinates" in (table.source.format, table.source.reading.format)
    if asked or metric.endswith(("3D", "XRAY1", "XRAY2")):
        return True
    if table.header[columns[-1] :]:
        return is_series([table.header[j] for j in columns])
    return len(columns) == 3 or all(any(map(is_fraction, table.sampled(j))) for j in columns)


def _labels(table: Table, axes: list[int]) -> tuple[int | None, Sequence[Hashable]]:
    """The best column that tells all rows apart, else one that tells most apart, else numbers."""
    if (given := table.roles.get("label")) is not None:
        return given, table.distinct(table.texts(given), [given])
    named = [table.names.index(name) for name in LABELS if name in table.names]
    worded = [j for j, name in enumerate(table.header) if {*words(name)} & {*LABELS}]
    after_index = [table.first] * (not table.is_numeric(table.first))
    columns = [j for j in dict.fromkeys([*named, *after_index, 0, *worded]) if j not in axes]
    wanted = {*map(table.named, table.source.reading.wanted)}
    columns = [j for j in columns if table.sampled(j) and (j in named or j not in wanted)]
    named = [j for j in named if j in columns]
    for column in columns:
        names = table.texts(column)
        if len({*names} - {""}) == len(names):
            return column, table.labels(names, [column])
        if column in named and mostly_distinct(names) and column == named[-1]:
            break
    for column in columns:
        if mostly_distinct(names := table.texts(column)):
            return column, table.distinct(names, [column])
    for column in named[:1] if table.header or table.roles else columns[:1]:
        table.distinct(table.texts(column), [column])  # raises, at the first repeat
    return None, range(len(table))


def write(graph: Graph | Cities) -> Iterator[str]:
    if isinstance(graph, Graph) or graph.matrix is not None or graph.coordinates is None:
        raise InputError("only cities whose distances come from points are coordinates", graph.name)
    count = graph.coordinates.shape[1]
    axes = [*"xyz"[:count]] if count <= 3 else [f"x{k + 1}" for k in range(count)]
    axes = ["lat", "lon"] if graph.metric == "HAVERSINE" else axes
    if graph.metric != "EUCLIDEAN" or count > 3:
        yield f"# {_METRIC}{graph.metric}\n"
    yield ",".join(["name", *axes]) + "\n"
    yield from row_lines(quoted_labels(graph), *whole_if_possible(graph.coordinates).T, between=",")
