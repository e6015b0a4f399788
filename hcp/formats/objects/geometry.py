"""A GeoDataFrame of points, whose coordinate reference system says what its numbers mean."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from hcp.formats.sheets import places, wanted_kind
from hcp.formats.sheets.columns import axis_columns, end_columns, place_columns
from hcp.formats.source import Source
from lpdp.base.arrays import Array

_WGS84 = 4326  # the EPSG code of ordinary latitudes and longitudes


def has_points(frame: Any, source: Source) -> bool:
    """Whether a frame has a `crs` and only points, and no option or header says otherwise."""
    if not hasattr(getattr(frame, "crs", None), "is_geographic"):
        return False
    ends = end_columns([str(top) for top in frame.columns], sure=True)
    if ends or {*source.reading.roles} - {"label"} or wanted_kind(source.reading) == "edges":
        return False
    return bool((frame.geom_type.dropna() == "Point").all())


def with_coordinates(frame: Any, source: Source) -> tuple[Any, Array]:
    """The frame with two columns in place of its geometry, and the latitudes and longitudes.

    `source.reading` is given those columns' roles. Columns that only repeat them are dropped.
    """
    reading, geometry = source.reading, frame.geometry
    for row in np.flatnonzero(geometry.isna() | geometry.is_empty)[:1]:
        raise source.fault(f"the point in row {row} is missing")
    try:
        globe = geometry.to_crs(_WGS84)
    except (RuntimeError, ValueError) as error:
        raise source.fault(f"the points cannot be placed on the Earth ({error})") from None
    if geometry.has_z.any():
        source.warn("the heights of the points are ignored")
    if frame.crs.is_geographic or (reading.metric or "").upper() in places.METRICS:
        axes = {"longitude": globe.x, "latitude": globe.y}
    else:
        axes = {"x": geometry.x, "y": geometry.y}
    header, known = [str(top) for top in frame.columns], [globe.x, globe.y, geometry.x, geometry.y]
    named = [frame.columns[j] for js in place_columns(header) + axis_columns(header) for j in js]
    repeats = [top for top in named if any(_alike(frame[top], axis) for axis in known)]
    roles = {role: f"geometry.{role}" for role in axes}
    source.reading = replace(reading, columns=reading.roles | roles)
    plain = frame.drop(columns=[geometry.name, *repeats])
    plain = plain.assign(**{roles[role]: axis.to_numpy() for role, axis in axes.items()})
    return plain, np.column_stack((globe.y, globe.x))


def _alike(column: Any, axis: Any) -> bool:
    """Whether a column has an axis' numbers, but for the rounding of a projection and back."""
    return column.dtypes.kind in "if" and np.allclose(
        column.astype(float), axis, rtol=1e-12, atol=1e-9
    )
