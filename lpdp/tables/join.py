"""Joins two tables: finds the groups that agree on the shared slots, and builds their output.

Left groups that differ outside the shared slots never give the same output row. So the left table
is hashed into buckets by that part of its pattern, and each bucket is joined on its own: its output
is built in cache, and threads need neither locks nor a merge.
"""

from __future__ import annotations

from typing import NamedTuple

from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.intrinsics import count_bits, stopped
from lpdp.base.jit import helper, inlined
from lpdp.tables.group import Operands, build_group
from lpdp.tables.prefetch import prefetch
from lpdp.tables.rows import LOW, MAX_PATHS, PAIRING, PATTERN, ROW_BYTES, VALUE, bits_for, bucket_of
from lpdp.tables.values import BEST, Values
from lpdp.tables.workspace import (
    BEST_VALUE,
    DONE,
    END_ROW,
    FIRST_PAIR,
    FIRST_ROW,
    LEFT_GROUP,
    NEXT_PAIR,
    ORIGIN,
    OUTPUT_FULL,
    RIGHT_GROUP,
    ROW_PAIRS,
    STOPPED,
    TOO_MANY_PATHS,
    WORKSPACE_FULL,
    Index,
    Workspace,
)

_GROUP_TICKS, _ROW_TICKS = 60, 25  # the work of matching a left group, and of writing a row


class Step(NamedTuple):
    """What a join does to each slot, as masks."""

    shared: int  # both tables have it
    gone: int  # its vertex has no edge outside, and leaves the boundary
    not_unused: int  # the degrees that it must not have afterwards
    not_end: int
    not_full: int
    spent: int  # one edge is left, which an unused vertex cannot take: it counts as full
    directed: int  # two ends meet only if just one is a head
    not_head: int  # `not_end` bars only the other ends
    # The penalty of a gone or spent slot that is unused has six bits. Each has half a word here.
    low_levels: int
    middle_levels: int
    high_levels: int


class Output(NamedTuple):
    """Room for rows and their origins."""

    rows: IntTable
    origins: Ints


@inlined
def left_key(pattern: int, step: Step) -> int:
    return pattern & ~(step.shared | step.shared << 32)


@inlined
def _right_key(pattern: int, step: Step) -> int:
    """The part of a right pattern that a left pattern determines."""
    return pattern & (step.gone | (step.gone & (step.not_unused & step.shared | pattern)) << 32)


@inlined
def wanted_key(pattern: int, step: Step) -> int:
    high = ~pattern & step.not_unused & step.shared | pattern & step.directed
    return pattern & step.gone | (high & ~(pattern >> 32) & step.gone) << 32


@inlined
def joined_pattern(left: int, right: int, step: Step) -> int:
    """The pattern of two groups together, or -1 (every slot a head) if they clash."""
    left_ends, left_high = left & LOW, left >> 32 & LOW
    right_ends, right_high = right & LOW, right >> 32 & LOW
    ends, met = left_ends ^ right_ends, left_ends & right_ends
    high = left_high | right_high | met  # the full slots, and the heads
    unused = ~(ends | high)
    if (
        left_high & ~left_ends & (right_ends | right_high)
        | right_high & ~right_ends & left_ends
        | met & step.directed & ~(left_high ^ right_high)
        | unused & step.not_unused
        | ends & (high & step.not_head | ~high & step.not_end)
        | high & ~ends & step.not_full
    ):
        return -1
    return ends | ((high | unused & step.spent) & ~step.gone) << 32


@helper
def fill_index(rows: Array, step: Step, left: bool, buckets: tuple[int, int], index: Index) -> int:
    """Sort the groups of a range of buckets into `index`, if they fit. Returns their number.

    A table has a bucket for every two rows, rounded up to a power of two.
    """
    first, end = buckets
    bits, start = bits_for(len(rows) >> 1), index.start
    for b in range(end - first + 2):
        start[b] = 0
    for placing in range(2):
        row = 0
        while row < len(rows):
            pattern, after = rows[row, PATTERN], row + 1
            while after < len(rows) and rows[after, PATTERN] == pattern:
                after += 1
            b = bucket_of(left_key(pattern, step) if left else _right_key(pattern, step), bits)
            if first <= b < end:
                if placing:
                    group = index.groups[start[b - first + 1]]
                    group[PATTERN], group[BEST_VALUE] = pattern, rows[row, VALUE]
                    group[FIRST_ROW], group[END_ROW] = row, after
                start[b - first + 2 - placing] += 1
            row = after
        if not placing:
            for b in range(end - first):
                start[b + 2] += start[b + 1]
            if start[end - first + 1] > len(index.groups):
                break
    return start[end - first + 1]


@inlined
def _match(tables: Operands, step: Step, bucket: int, work: Workspace, flag: Array) -> int:
    """List one left bucket's compatible pairs of groups. Returns their number, or -1 if no room."""
    left, right = tables.left_index, tables.right_index
    bits, count = bits_for(len(tables.right) >> 1), 0
    for a in range(left.start[bucket], left.start[bucket + 1]):
        if stopped(flag, _GROUP_TICKS):
            break
        pattern = left.groups[a, PATTERN]
        first, end = ROW_BYTES * left.groups[a, FIRST_ROW], ROW_BYTES * left.groups[a, END_ROW]
        for offset in range(first, min(end, first + 512), 64):
            prefetch(tables.left.ctypes.data + offset)
        wanted = bucket_of(wanted_key(pattern, step), bits)
        for b in range(right.start[wanted], right.start[wanted + 1]):
            joined = joined_pattern(pattern, right.groups[b, PATTERN], step)
            if joined != -1:
                if count == len(work.pairs):
                    return -1
                pair = work.pairs[count]  # until it is chained, it holds its pattern
                pair[LEFT_GROUP], pair[RIGHT_GROUP], pair[NEXT_PAIR] = a, b, joined
                count += 1
    return count


@inlined
def _chain(tables: Operands, pairs: int, best: bool, work: Workspace) -> int:
    """Chain the pairs by output pattern, and return the patterns' number.

    With `best`, the most promising comes first. Counts have no say, so their rows keep one order.
    """
    bits, count = bits_for(2 * pairs), 0
    for at in range(1 << bits):
        work.lookup[at] = -1
    for pair in range(pairs):
        pattern = work.pairs[pair, NEXT_PAIR]
        at = bucket_of(pattern, bits)
        while work.lookup[at] >= 0 and work.outputs[work.lookup[at], PATTERN] != pattern:
            at = (at + 1) & ((1 << bits) - 1)
        if work.lookup[at] < 0:
            work.lookup[at] = count
            new = work.outputs[count]
            new[PATTERN], new[FIRST_PAIR], new[ROW_PAIRS] = pattern, -1, 0
            count += 1
        output = work.outputs[work.lookup[at]]
        left = tables.left_index.groups[work.pairs[pair, LEFT_GROUP]]
        right = tables.right_index.groups[work.pairs[pair, RIGHT_GROUP]]
        output[ROW_PAIRS] += (left[END_ROW] - left[FIRST_ROW]) * (right[END_ROW] - right[FIRST_ROW])
        head = output[FIRST_PAIR]
        promise = left[BEST_VALUE] + right[BEST_VALUE]
        if head < 0 or not best or promise >= _promise(tables, work, head):
            work.pairs[pair, NEXT_PAIR], output[FIRST_PAIR] = head, pair
        else:
            work.pairs[pair, NEXT_PAIR], work.pairs[head, NEXT_PAIR] = (
                work.pairs[head, NEXT_PAIR],
                pair,
            )
    return count


@inlined
def _promise(tables: Operands, work: Workspace, pair: int) -> int:
    left, right = tables.left_index.groups, tables.right_index.groups
    return (
        left[work.pairs[pair, LEFT_GROUP], BEST_VALUE]
        + right[work.pairs[pair, RIGHT_GROUP], BEST_VALUE]
    )


class Progress(NamedTuple):
    """How far a join came. It can be resumed at `bucket`."""

    status: int
    bucket: int
    rows: int
    pairs: int  # compatible pairs of rows, spliced or ruled out by their value


@helper
def join_buckets(
    tables: Operands,
    step: Step,
    values: Values,
    buckets: tuple[int, int],
    output: Output,
    work: Workspace,
    flag: Array,
) -> Progress:
    """Join a range of the left index's buckets with the right table, into `output`."""
    written, row_pairs, levels = 0, 0, (step.low_levels, step.middle_levels, step.high_levels)
    for bucket in range(buckets[0], buckets[1]):
        if tables.left_index.start[bucket] == tables.left_index.start[bucket + 1]:
            continue
        before, pairs_before = written, row_pairs
        pairs = _match(tables, step, bucket, work, flag)
        if pairs < 0:
            return Progress(WORKSPACE_FULL, bucket, before, pairs_before)
        for group in range(_chain(tables, pairs, values.kind == BEST, work)):
            pattern = work.outputs[group, PATTERN]
            if count_bits(pattern & LOW) > 2 * MAX_PATHS:
                return Progress(TOO_MANY_PATHS, bucket, before, pairs_before)
            count = build_group(tables, group, values, levels, work, flag)
            if count < 0:
                return Progress(WORKSPACE_FULL, bucket, before, pairs_before)
            if written + count > len(output.rows):
                return Progress(OUTPUT_FULL, bucket, before, pairs_before)
            for i in range(count):
                kept, row = work.rows[work.order[i]], output.rows[written]
                row[PATTERN], row[PAIRING], row[VALUE] = pattern, kept[PAIRING], kept[VALUE]
                output.origins[written] = kept[ORIGIN]
                written += 1
            row_pairs += work.outputs[group, ROW_PAIRS]
        if stopped(flag, _ROW_TICKS * (written - before)):
            return Progress(STOPPED, bucket, before, pairs_before)
    return Progress(DONE, buckets[1], written, row_pairs)
