"""Cuts as sparse rows of the linear program."""

from __future__ import annotations

import numpy as np

from hcp.solvers.cutting.cuts import FIRST, INSIDE, MEMBERS, RHS, SECOND, SETS, after_set, mark_set
from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, Int32s, Ints
from lpdp.base.jit import inlined, kernel


@kernel
def choose_forms(cuts: Int32s, starts: Ints, lists: Adjacency, columns: Ints, ends: int) -> None:
    """Choose for each set whether to count the edges within it or across its border.

    The form with fewer entries wins. `lists` has each edge at `ends` of its ends, and `columns` has
    each vertex's column, or -1.
    """
    marks = np.zeros(len(columns), np.int64)
    for c in range(len(starts) - 1):
        at = starts[c] + SETS
        while at < starts[c + 1]:
            mark_set(cuts, at, marks)
            listed = within = optional = 0
            for i in range(at + MEMBERS, after_set(cuts, at)):
                optional += columns[cuts[i]] >= 0
                for j in range(lists.start[cuts[i]], lists.start[cuts[i] + 1]):
                    listed, within = listed + 1, within + (marks[lists.neighbours[j]] == at)
            inside, across = within // ends + optional, listed - within
            cuts[at + INSIDE] = inside <= across + 1
            at = after_set(cuts, at)


@inlined
def _add(row: Array, touched: Array, count: int, column: int, amount: int) -> int:
    """Add `amount` to an entry of a row, and return the new number of touched columns.

    Entries are stored doubled, and the lowest bit says that the column is among the touched.
    """
    if row[column] == 0:
        touched[count], count = column, count + 1
    row[column] = (row[column] + 2 * amount) | 1
    return count


@kernel
def rows_of(
    cuts: Int32s, starts: Ints, lists: Adjacency, columns: Ints, ends: int, width: int
) -> tuple[Array, Array, Array, Array]:
    """Write cuts as rows: return their starts, columns, entries and least values.

    `lists.edges` holds the edges' columns. A vertex without a column counts as visited.
    """
    count = len(starts) - 1
    offsets, least = np.zeros(count + 1, np.int32), np.empty(count)
    indices, values = np.empty(width, np.int32), np.empty(width)
    marks, row = np.zeros(len(columns), np.int64), np.zeros(width, np.int64)
    touched, size = np.empty(width, np.int64), 0
    for c in range(count):
        at, used, least[c] = starts[c] + SETS, 0, cuts[starts[c] + RHS]
        while at < starts[c + 1]:
            mark_set(cuts, at, marks)
            inside = cuts[at + INSIDE] != 0
            amount = -2 if inside else 2 // ends
            for i in range(at + MEMBERS, after_set(cuts, at)):
                u = cuts[i]
                for j in range(lists.start[u], lists.start[u + 1]):
                    v = lists.neighbours[j]
                    if (marks[v] == at) == inside and (not inside or ends == 1 or u < v):
                        used = _add(row, touched, used, lists.edges[j], amount)
                if inside and columns[u] >= 0:
                    used = _add(row, touched, used, columns[u], 2)
                elif inside:
                    least[c] -= 2
            for field in range(FIRST, SECOND + 1):
                if cuts[at + field] >= 0 and columns[cuts[at + field]] >= 0:
                    used = _add(row, touched, used, columns[cuts[at + field]], -2)
                elif cuts[at + field] >= 0:
                    least[c] += 2
            at = after_set(cuts, at)
        if size + used > len(values):
            old_indices, old_values = indices, values
            indices, values = np.empty(2 * len(values), np.int32), np.empty(2 * len(values))
            for i in range(size):
                indices[i], values[i] = old_indices[i], old_values[i]
        for i in range(used):
            indices[size], values[size] = touched[i], row[touched[i]] >> 1
            size, row[touched[i]] = size + (values[size] != 0), 0
        offsets[c + 1] = size
    return offsets, indices[:size], values[:size], least
