"""Whether a table is a list of edges, a list of points or a matrix."""

from __future__ import annotations

import re

import numpy as np

from hcp.errors import InputError
from hcp.formats.roles import EDGE_ROLES
from hcp.formats.sheets import matrices, places
from hcp.formats.sheets.columns import (
    axis_columns,
    end_columns,
    is_series,
    is_weight,
    made_up,
    names_vertices,
    place_columns,
)
from hcp.formats.sheets.decimals import is_fraction, lettered
from hcp.formats.sheets.table import Table
from lpdp.base.arrays import Array

_EITHER = "--format edges or --format coordinates"
_LONG = 100_000  # rows; a longer list whose first cells repeat is not sorted to look for a route


def kind_of(table: Table) -> str:
    """The name of the format that reads a table: by its header, else by its shape."""
    header = table.header
    if table.roles:
        return "coordinates" if table.roles.keys().isdisjoint(EDGE_ROLES) else "edges"
    if not table.labelled:
        placed, ends = place_columns(header) or axis_columns(header), end_columns(header)
        spans = ends and len(placed) == 1 and _hold_spans(table, ends)
        sure = end_columns(header, sure=True)
        if ends and placed and (_hold_times(table, ends) or (spans and not sure)):
            ends = None
        if ends and placed and (spans or not sure):
            titles = " and ".join(map(table.title, ends))
            raise table.fault(f"the rows may be points, or edges between {titles}; give {_EITHER}")
        if ends or placed:
            return "edges" if ends else "coordinates"
        if table.comment("metric: "):
            return "coordinates"
        _refuse_neighbours(table)
    if table.labelled or matrices.recognises(table):
        said = {"distances", "adjacency"}.intersection(table.comments)
        tour = "distances" in said if said else table.source.reading.for_tour
        return "distances" if tour else "adjacency"
    if table.source.reading.metric or places.pair_column(table) is not None:
        return "coordinates"
    return "coordinates" if _holds_points(table) else "edges"


def _hold_times(table: Table, ends: tuple[int, int]) -> bool:
    """Whether two columns that are called like the ends of edges hold times of day."""
    cells = [cell for j in ends for cell in table.sampled(j)]
    return bool(cells) and all(re.search(r"\d:\d\d", cell) for cell in cells)


def _hold_spans(table: Table, ends: tuple[int, int]) -> bool:
    """Whether columns like "shift_start" and "shift_end" hold a lower and a higher number."""
    if names_vertices(table.header[ends[0]]) or not all(map(table.is_numeric, ends)):
        return False
    try:
        spans = table.numbers(ends, gaps=True)
    except InputError:
        return False
    return not (spans[:, 0] > spans[:, 1]).any()


def _refuse_neighbours(table: Table) -> None:
    """Rows like "1 4 6 10" may be a vertex and its neighbours, if each of those lists it back."""
    rows = [cells for _, cells in table.sample]
    if table.names or table.first:
        return
    owners = {cells[0].removesuffix(":") for cells in rows}
    if all(cells[0].endswith(":") for cells in rows):
        known = owners if any(map(lettered, owners)) else None
        listed = [cell for cells in rows for cell in cells[1:]]
        lists = all(cell in known if known else cell.isdecimal() for cell in listed)
    else:
        lists = table.width > 2 and len(owners) == len(rows) and _list_each_other(table)
    if lists and table.width == 3 and len(rows) <= 4 and not rows[0][0].endswith(":"):
        # So few weighted edges may agree by chance.
        table.source.warn(
            "the rows would also make adjacency lists; --format adjlist reads them so"
        )
    elif lists:
        other = "edges" if table.width == 3 else "coordinates"
        cause = f"the rows may be adjacency lists or {other}"
        raise table.fault(f"{cause}; give --format adjlist or --format {other}")


def _list_each_other(table: Table) -> bool:
    for _, cells in table.sample:
        if len({*cells}) != table.width or not all(map(str.isdecimal, cells)):
            return False
    if len({cells[i] for i, (_, cells) in enumerate(table.sample[: table.width])}) == 1 and (
        len(table) == table.width
    ):
        return False  # a matrix, by its diagonal
    owners = table.integers([0])
    if owners is None or owners.max() - owners.min() > 2 * len(owners):
        return False
    if (others := table.integers(range(1, table.width))) is None:
        return False
    pairs = np.column_stack((np.repeat(owners, table.width - 1), others.ravel()))
    if pairs[:, 0].sum() != pairs[:, 1].sum():
        return False
    return np.array_equal(np.unique(pairs, axis=0), np.unique(pairs[:, ::-1], axis=0))


def _holds_points(table: Table) -> bool:
    """Whether a table without telling names holds points, as it cannot well be a list of edges."""
    first, width = table.first, table.width - table.first
    if width < 2 or not all(map(table.is_numeric, range(first + 1, table.width))):
        return False
    if width > 4:  # a list of edges has whole numbers in its first two columns
        fractions = any(map(is_fraction, table.sampled(first) + table.sampled(first + 1)))
        return fractions or (table.source.reading.for_tour and is_series(table.header[first + 1 :]))
    if table.counts and len(table.counts.cells) == 2:
        return False
    firsts, seconds = table.sampled(first), table.sampled(first + 1)
    tour, wordy = table.source.reading.for_tour, not table.is_numeric(first)
    if wordy and width == 2:
        return False
    if any(2 * sum(map(is_fraction, cells)) > len(cells) for cells in (firsts, seconds)):
        if not table.header and made_up(table.sample[0].cells):
            table.source.warn("the first row is taken as a point; --header passes over it")
        return True
    if any(map(is_weight, table.header)):
        return False
    if tour and any(map(is_fraction, firsts + seconds)):
        return True
    if wordy:
        points = len({*firsts}) == len(firsts)
    elif first and not table.is_numeric(first - 1):
        points = True
    else:
        points = tour and (width == 2 or _lack_a_route(table, len({*firsts}) < len(firsts)))
    if points:
        table.source.warn("the whole numbers are taken as coordinates; --format edges reads edges")
    return points


def _lack_a_route(table: Table, repeats: bool) -> bool:
    """Whether rows of whole numbers, read as weighted edges, plainly have no route through all."""
    pairs = table.integers([table.first, table.first + 1])
    if pairs is None:
        return not repeats
    tails, heads = pairs.T
    if len(tails) > _LONG > len(np.unique(tails[:_LONG])) and not (table.is_array or table.first):
        return False
    loops, leaves = (tails == heads).any(), count_leaves(pairs)
    if not repeats and len(np.unique(tails)) == len(tails):  # only a cycle or a path has a route
        if loops or np.count_nonzero(~np.isin(heads, tails)) > 1:
            return True
    elif (table.is_array or table.first) and (loops or leaves > 2):
        return True
    elif len(np.unique(pairs)) > len(pairs) + 1:
        raise table.fault(
            f"the rows may be points, or edges that are not connected; give {_EITHER}"
        )
    elif not (loops or leaves or table.is_array):
        return False
    table.source.warn("the whole numbers are taken as edges; --format coordinates reads points")
    return False


def count_leaves(pairs: Array) -> int:
    """How many vertices occur in only one of the pairs."""
    return int(np.count_nonzero(np.unique(pairs, return_counts=True)[1] == 1))
