"""The compiled entries to the join: a loop over many small joins, and the parts of a large one.

Tables lie in arrays of many sizes, so kernels find them through a *directory* of addresses.
`lpdp.tables.building` keeps those arrays alive.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.intrinsics import count_bits, rows_at, stopped, words_at
from lpdp.base.jit import inlined, kernel, lean_kernel
from lpdp.tables.group import Operands
from lpdp.tables.join import Output, Progress, Step, fill_index, join_buckets
from lpdp.tables.rows import LOW, ORIGIN_BYTES, PATTERN, ROW_BYTES, bits_for
from lpdp.tables.schedule import (
    DIRECTED,
    GONE,
    LEFT,
    LEVELS,
    NOT_END,
    NOT_FULL,
    NOT_HEAD,
    NOT_UNUSED,
    RIGHT,
    SHARED,
    SPENT,
)
from lpdp.tables.values import Values
from lpdp.tables.workspace import DONE, EMPTY, LARGE, SMALL_ROWS, STOPPED, Index, Workspace

#: The directory's columns. COUNT is -1 until the table is built. READERS counts the joins still to
#: read it.
ROWS, ORIGINS, COUNT, PAIRS, READERS = range(5)

_JOIN_TICKS = 300
_SMALL_PAIRS = 1 << 17  # about a millisecond: below this, handing a join to threads gains nothing


class Scratch(NamedTuple):
    """What one thread needs for small joins."""

    work: Workspace
    left_index: Index
    right_index: Index
    flag: Ints


class JoinRange(NamedTuple):
    """The joins `first` to `end - 1`."""

    first: int
    end: int
    oldest: int  # the joins before this belong to another thread, which may still be writing
    skip: bool  # pass over large joins and all that depend on them, rather than return
    stop_if_empty: bool


@inlined
def step_of(join: Array) -> Step:
    return Step(
        join[SHARED],
        join[GONE],
        join[NOT_UNUSED],
        join[NOT_END],
        join[NOT_FULL],
        join[SPENT],
        join[DIRECTED],
        join[NOT_HEAD],
        join[LEVELS],
        join[LEVELS + 1],
        join[LEVELS + 2],
    )


@lean_kernel
def sweep(
    joins: IntTable,
    directory: IntTable,
    span: JoinRange,
    values: Values,
    room: Output,
    scratch: Scratch,
) -> tuple[int, int, int]:
    """Run small joins into `room`. Returns a status, the join it stopped at and the rows written.

    Each join's larger table is made its left one.
    """
    used, leaves = 0, len(directory) - len(joins)
    for j in range(span.first, span.end):
        join, entry = joins[j], directory[leaves + j]
        if 0 <= join[LEFT] - leaves < span.oldest or 0 <= join[RIGHT] - leaves < span.oldest:
            continue
        a, b = directory[join[LEFT], COUNT], directory[join[RIGHT], COUNT]
        if entry[COUNT] >= 0 or min(a, b) < 0:
            continue
        if a < b:
            a, b, join[LEFT], join[RIGHT] = b, a, join[RIGHT], join[LEFT]
        if a > SMALL_ROWS or a * b >> count_bits(join[GONE]) > _SMALL_PAIRS:
            if span.skip:
                continue
            return LARGE, j, used
        if stopped(scratch.flag, _JOIN_TICKS):
            return STOPPED, j, used
        step = step_of(join)
        left = rows_at(directory[join[LEFT], ROWS], a)
        right = rows_at(directory[join[RIGHT], ROWS], b)
        tables = Operands(left, right, scratch.left_index, scratch.right_index)
        buckets = (0, 1 << bits_for(a >> 1))
        fill_index(left, step, True, buckets, scratch.left_index)
        fill_index(right, step, False, (buckets[0], 1 << bits_for(b >> 1)), scratch.right_index)
        rows = room.rows.ctypes.data + ROW_BYTES * used
        origins = room.origins.ctypes.data + ORIGIN_BYTES * used
        entry[ROWS], entry[ORIGINS], free = rows, origins, len(room.rows) - used
        output = Output(rows_at(entry[ROWS], free), words_at(entry[ORIGINS], free))
        progress = join_buckets(tables, step, values, buckets, output, scratch.work, scratch.flag)
        if progress.status != DONE:
            return progress.status, j, used
        entry[COUNT], entry[PAIRS] = progress.rows, progress.pairs
        directory[join[LEFT], READERS] -= 1
        directory[join[RIGHT], READERS] -= 1
        used += progress.rows
        if progress.rows == 0 and span.stop_if_empty:
            return EMPTY, j, used
    return DONE, span.end, used


@lean_kernel
def index_part(
    rows: IntTable, step: Step, left: bool, buckets: tuple[int, int], index: Index
) -> int:
    return fill_index(rows, step, left, buckets, index)


@lean_kernel
def join_part(
    tables: Operands,
    step: Step,
    values: Values,
    buckets: tuple[int, int],
    output: Output,
    work: Workspace,
    flag: Ints,
) -> Progress:
    return join_buckets(tables, step, values, buckets, output, work, flag)


@kernel
def unpack(joins: IntTable, directory: IntTable, table: int, row: int) -> Array:
    """Follow a row's origins down to the leaves. Returns those that it uses.

    Where a leaf's second row is the one used, the number of leaves is added.
    """
    leaves = len(directory) - len(joins)
    stack, found = np.empty(leaves + 1, np.int64), np.empty(leaves, np.int64)
    stack[0], top, count = table << 32 | row, 1, 0
    while top:
        top -= 1
        table, row = stack[top] >> 32, stack[top] & LOW
        if table >= leaves:
            origin = words_at(directory[table, ORIGINS], row + 1)[row]
            stack[top] = joins[table - leaves, LEFT] << 32 | origin >> 32
            stack[top + 1] = joins[table - leaves, RIGHT] << 32 | origin & LOW
            top += 2
        elif rows_at(directory[table, ROWS], row + 1)[row, PATTERN]:
            found[count] = table + row * leaves
            count += 1
    return found[:count]
