"""Arrays of numbers, dense or sparse: a matrix, or a row for each point."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from hcp.cities import Cities
from hcp.formats.building import from_arcs
from hcp.formats.numbers import number_array, whole_if_possible
from hcp.formats.sheets import wanted_kind
from hcp.formats.sheets.entries import from_entries, is_cut_matrix
from hcp.formats.sheets.frame import is_nothing
from hcp.formats.sheets.kinds import count_leaves
from hcp.formats.source import MAX_SIZE, Source, format_option, shown
from hcp.graph import Graph
from hcp.options import parse_size
from lpdp.base.arrays import Array


def number(value: Any) -> int | float | None:
    """A real number as Python's own, or None if it is something else, or does not fit 64 bits."""
    if isinstance(value, np.timedelta64):
        return None
    if isinstance(value, Integral | np.bool_):
        return int(value) if abs(int(value)) < 1 << 63 else None
    real = isinstance(value, Real | Decimal) or (
        hasattr(value, "__float__")
        and np.ndim(value) == 0
        and np.asarray(value).dtype.kind in "biufO"
    )
    try:
        return float(value) if real else None
    except (OverflowError, TypeError, ValueError):
        return None


def require_size(cells: int, source: Source) -> None:
    """Refuse an object that is too large, before it is copied."""
    given = source.reading.max_size
    limit = MAX_SIZE if given is None else parse_size(given)
    if 8 * cells > limit:
        cause = f"{cells:,} numbers are over the limit of {limit:,} bytes; --max-size raises it"
        raise source.fault(cause)
    source.reserve(8 * cells, "the numbers")


def as_numbers(values: Array, source: Source) -> Array | None:
    """The values as int64, or as float64 with NaN for gaps. None if some value is no number."""
    if values.dtype.kind == "O":
        flat = []
        for value in source.paced(values.flat):
            if (found := math.nan if is_nothing(value) else number(value)) is None:
                return None
            flat.append(found)
        try:
            return number_array(flat).reshape(values.shape)
        except ValueError as error:
            raise source.fault(error.args[0]) from None
    if values.dtype.kind not in "biuf":
        return None
    if values.dtype.kind == "u" and (largest := int(values.max(initial=0))) >= 1 << 63:
        raise source.fault(f"{largest} does not fit a signed 64-bit integer")
    try:
        with np.errstate(over="raise"):
            return values.astype(np.float64 if values.dtype.kind == "f" else np.int64, copy=False)
    except FloatingPointError:
        raise source.fault("a number is too large for 64 bits") from None


def from_sparse(matrix: Any, source: Source) -> Graph:
    """Read a sparse matrix, whose entries are edges. A stored 0 is an edge only as a distance."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise source.fault(f"a matrix must be square, not of shape {matrix.shape}")
    labels = range(source.vertex_count(matrix.shape[0], 0))
    require_size(matrix.nnz, source)
    entries = matrix.tocoo(copy=True)
    if (values := as_numbers(entries.data, source)) is None:
        raise source.fault(f"a matrix must hold real numbers, not {entries.dtype}")
    if entries.dtype.kind != "b":
        entries.data = values  # so that no sum overflows a narrow type
    entries.sum_duplicates()
    kept = (entries.data != 0) | _means_distances(source)
    if (missing := np.isnan(entries.data) | (entries.data == np.inf)).any():
        source.warn("each stored NaN or inf is read as no edge")
        kept &= ~missing
    edges, weights = np.column_stack((entries.row, entries.col))[kept], entries.data[kept]
    return from_arcs(source.reading, labels=labels, name="matrix", edges=edges, weights=weights)


def _means_distances(source: Source) -> bool:
    kind = wanted_kind(source.reading)
    return kind == "distances" or (source.reading.for_tour and kind != "adjacency")


def from_array(values: Array, source: Source) -> Graph | Cities:
    """Read a matrix or points from an array of two dimensions that `as_numbers` has made."""
    reading, (rows, columns) = source.reading, values.shape
    kind, labels = wanted_kind(reading), range(source.vertex_count(rows, 0))
    narrow = rows != columns and columns > 1 and not reading.for_graph
    narrow = narrow and (columns <= 3 or not is_cut_matrix(values))
    if kind == "coordinates" or reading.metric is not None:
        return from_points(values, labels, source)
    if narrow and kind is None:
        _warn_of_other_readings(values, source)
        return from_points(values, labels, source)
    if rows != columns:
        raise source.fault(
            f"a matrix must be square, not {rows} × {columns}; "
            f"for a row for each edge or point, give {format_option('edges', 'coordinates')}; "
            "lists of neighbours belong in a dict"
        )
    return from_entries(values, labels, source, reading, _means_distances(source))


def from_condensed(values: Array, source: Source) -> Graph | Cities:
    """The distances above the diagonal, row by row, as scipy's `pdist` gives them."""
    n = (1 + math.isqrt(1 + 8 * len(values))) // 2
    if n * (n - 1) != 2 * len(values):
        raise source.fault(
            f"a vector of distances has one for each pair, so {n * (n - 1) // 2:,} or "
            f"{n * (n + 1) // 2:,} and not {len(values):,}; a table needs two dimensions"
        )
    require_size(source.vertex_count(n, 0) ** 2, source)
    matrix, start = np.zeros((n, n), values.dtype), 0
    for u in source.paced(range(n - 1)):
        matrix[u, u + 1 :] = matrix[u + 1 :, u] = values[start : (start := start + n - 1 - u)]
    distances = wanted_kind(source.reading) != "adjacency"
    return from_entries(whole_if_possible(matrix), range(n), source, source.reading, distances)


def from_points(points: Array, labels: Sequence[Hashable], source: Source) -> Cities:
    source.file, metric = "points", (source.reading.metric or "EUCLIDEAN").upper()
    for row in np.flatnonzero(~np.isfinite(points).all(axis=1))[:1]:
        raise source.fault(f"a coordinate of {shown(labels[row])} is missing or infinite")
    return Cities(labels=labels, name="points", metric=metric, coordinates=points)


def _warn_of_other_readings(values: Array, source: Source) -> None:
    rows, columns = values.shape
    pairs = values[:, :2]
    if columns >= 3 and any(np.array_equal(values[:, 0], np.arange(rows) + k) for k in (0, 1)):
        source.warn("the first column counts the rows, yet is read as x; remove it if it has ids")
    elif ((pairs == np.rint(pairs)).all() and np.diff(pairs).all()) and count_leaves(pairs) <= 2:
        source.warn(f"the rows are read as points; {format_option('edges')} reads edges")
    elif columns > 3 and abs(rows - columns) == 1:
        source.warn(f"{rows} × {columns} numbers are no square matrix, and are read as points")
