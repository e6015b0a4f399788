"""Builds one group of a join's output: splice every pair of rows, keep the best of each pairing."""

from __future__ import annotations

from typing import NamedTuple

from lpdp.base.arrays import Array, IntTable
from lpdp.base.intrinsics import count_bits, stopped
from lpdp.base.jit import inlined
from lpdp.base.sorting import shell_sort
from lpdp.instance import WEIGHT_LIMIT
from lpdp.tables.basis import MAX_RANKED_PATHS, PAIRINGS, offer
from lpdp.tables.rows import (
    LOW,
    PAIRING,
    PATTERN,
    VALUE,
    bits_for,
    bucket_of,
    pack,
    splice,
    spread,
)
from lpdp.tables.values import BEST, Values, both, charge, either, penalised
from lpdp.tables.workspace import (
    BEST_VALUE,
    END_ROW,
    FIRST_PAIR,
    FIRST_ROW,
    LEFT_GROUP,
    NEXT_PAIR,
    ORIGIN,
    RIGHT_GROUP,
    ROW_PAIRS,
    Index,
    Workspace,
)

_PAIR_TICKS, _SPLICE_TICKS = 20, 25  # the work of a pair of groups, and of a pair of rows
_BOTH = 1  # a sheet of mates
_FIRST_BITS = 11  # most groups fit a hash table that stays in the first-level cache
_NO_CUTOFF = -2 * WEIGHT_LIMIT


class Operands(NamedTuple):
    """The two tables of a join, with their indexes."""

    left: IntTable
    right: IntTable
    left_index: Index
    right_index: Index


@inlined
def build_group(
    tables: Operands,
    output: int,
    values: Values,
    levels: tuple[int, int, int],
    work: Workspace,
    flag: Array,
) -> int:
    """Fill `work.rows` for one of `work.outputs`, and list the keepers in `work.order`.

    Returns their number, or -1 if the workspace is too small.
    """
    paths = count_bits(work.outputs[output, PATTERN] & LOW) >> 1
    enough = bits_for(2 * min(work.outputs[output, ROW_PAIRS], PAIRINGS[paths]))
    largest = count_bits(len(work.lookup) - 1)
    bits = min(enough, _FIRST_BITS)
    while True:
        count = _collect(tables, output, values, levels, work, bits, flag)
        if count >= 0 or bits == largest:
            break
        bits = min(bits + 3, enough, largest)
    if values.kind == BEST:
        shell_sort(work.order, count, work.rows[:, VALUE], -1)
    return count


@inlined
def _collect(
    tables: Operands,
    output: int,
    values: Values,
    levels: tuple[int, int, int],
    work: Workspace,
    bits: int,
    flag: Array,
) -> int:
    ends = work.outputs[output, PATTERN] & LOW
    paths = count_bits(ends) >> 1
    rank = 1 << max(0, paths - 1)
    best = values.kind == BEST
    # Ranking starts when the group is large enough to be likely to gain from it.
    threshold = (
        max(2, rank - (rank >> 2)) if best and 1 < paths <= MAX_RANKED_PATHS else WEIGHT_LIMIT
    )
    for i in range(1 << bits):
        work.lookup[i] = -1
    count, members, spliced, cutoff = 0, 0, 0, _NO_CUTOFF
    pair = work.outputs[output, FIRST_PAIR]
    while pair >= 0 and not stopped(flag, _PAIR_TICKS):
        left = tables.left_index.groups[work.pairs[pair, LEFT_GROUP]]
        right = tables.right_index.groups[work.pairs[pair, RIGHT_GROUP]]
        pair = work.pairs[pair, NEXT_PAIR]
        skipped = charge(values, levels, left[PATTERN], right[PATTERN]) if values.allowance else 0
        if left[BEST_VALUE] + right[BEST_VALUE] <= cutoff or skipped > values.allowance:
            continue
        for a in range(left[FIRST_ROW], left[END_ROW]):
            if tables.left[a, VALUE] + right[BEST_VALUE] <= cutoff:
                break
            spliced = 0
            for b in range(right[FIRST_ROW], right[END_ROW]):
                value = both(values, tables.left[a, VALUE], tables.right[b, VALUE]) - skipped
                if value <= cutoff:
                    break
                if penalised(values, value):
                    continue
                spliced += 1
                spread(work.mates, _BOTH, left[PATTERN] & LOW, tables.left[a, PAIRING])
                if not splice(work.mates, _BOTH, right[PATTERN] & LOW, tables.right[b, PAIRING]):
                    continue
                row = _store(work, bits, count, pack(work.mates, _BOTH, ends), value, values)
                if row < 0:
                    continue
                work.rows[row, ORIGIN] = a << 32 | b
                count = max(count, row + 1)
                if 2 * count >= 1 << bits and count < min(
                    work.outputs[output, ROW_PAIRS], PAIRINGS[paths]
                ):
                    return -1
                if best and paths <= 1:
                    cutoff = value
                elif count > threshold:
                    members = _rank(work, ends, rank, members, row)
                    if members == rank:
                        cutoff = _lightest(work, rank)
            if stopped(flag, _SPLICE_TICKS * spliced):
                break
    return _keepers(work, count, rank if members else 0)


@inlined
def _store(work: Workspace, bits: int, count: int, pairing: int, value: int, values: Values) -> int:
    """Record a value. Returns the row if it is new or has improved, else -1."""
    at = bucket_of(pairing, bits)
    while work.lookup[at] >= 0:
        row = work.lookup[at]
        if work.rows[row, PAIRING] == pairing:
            if values.kind != BEST:
                work.rows[row, VALUE] = either(values, work.rows[row, VALUE], value)
            elif value > work.rows[row, VALUE]:
                work.rows[row, VALUE] = value
                return row
            return -1
        at = (at + 1) & ((1 << bits) - 1)
    work.lookup[at] = count
    work.rows[count, PAIRING], work.rows[count, VALUE] = pairing, value
    return count


@inlined
def _rank(work: Workspace, ends: int, rank: int, members: int, row: int) -> int:
    """Offer `row` to the basis; at first, all the rows before it too. Returns the basis's size."""
    first = row
    if members == 0:
        first = 0
        for position in range(rank):
            work.basis.members[position] = -1
    for r in range(first, row + 1):
        members += offer(
            work.basis, work.mates, ends, work.rows[r, PAIRING], work.rows[r, VALUE], r
        )
    return members


@inlined
def _lightest(work: Workspace, rank: int) -> int:
    lightest = work.basis.values[0]
    for position in range(1, rank):
        lightest = min(lightest, work.basis.values[position])
    return lightest


@inlined
def _keepers(work: Workspace, count: int, rank: int) -> int:
    """List the members of a basis of this rank, or with rank 0 all rows."""
    kept = 0
    for i in range(rank or count):
        row = work.basis.members[i] if rank else i
        if row >= 0:
            work.order[kept] = row
            kept += 1
    return kept
