"""Reads kept tables backwards: which pairs of rows gave a row of a join."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.intrinsics import rows_at, stopped
from lpdp.base.jit import inlined, kernel
from lpdp.tables.join import fill_index, joined_pattern, left_key, wanted_key
from lpdp.tables.rows import (
    LOW,
    PAIRING,
    PATTERN,
    VALUE,
    Mates,
    bits_for,
    bucket_of,
    pack,
    splice,
    spread,
)
from lpdp.tables.schedule import LEFT, RIGHT
from lpdp.tables.sweep import COUNT, ROWS, step_of
from lpdp.tables.workspace import END_ROW, FIRST_ROW, Index

_SHEET = 1


class Wanted(NamedTuple):
    """Some rows of a table, by rising pattern and then pairing."""

    patterns: Ints
    pairings: Ints
    lefts: Ints  # their patterns on the slots that only the left table has, rising


@inlined
def _first_from(words: Array, first: int, end: int, word: int) -> int:
    """Bisect a rising range for the first position that holds at least `word`."""
    while first < end:
        middle = (first + end) >> 1
        first, end = (middle + 1, end) if words[middle] < word else (first, middle)
    return first


@kernel
def derive(
    join: Ints, directory: IntTable, wanted: Wanted, a: int, room: int, mates: Mates, flag: Ints
) -> tuple[Array, int]:
    """Pairs that give wanted rows, from the left row `a` on, until there are about `room`.

    Returns, for each, its position in `wanted`, its left row and its right row; and the next `a`.
    """
    left = rows_at(directory[join[LEFT], ROWS], directory[join[LEFT], COUNT])
    right = rows_at(directory[join[RIGHT], ROWS], directory[join[RIGHT], COUNT])
    step, bits, size = step_of(join), bits_for(len(right) >> 1), len(wanted.patterns)
    index = Index(np.empty((1 << bits) + 2, np.int64), np.empty((len(right), 4), np.int64))
    buckets = (0, 1 << bits)
    fill_index(right, step, False, (buckets[0], buckets[1]), index)
    found, count = np.empty((min(room, len(left) * len(right)) + len(right), 3), np.int64), 0
    while a < len(left) and count < room and not stopped(flag, 30):
        pattern, key = left[a, PATTERN], left_key(left[a, PATTERN], step)
        at = _first_from(wanted.lefts, 0, size, key)
        if at == size or wanted.lefts[at] != key:
            while a < len(left) and left[a, PATTERN] == pattern:
                a += 1
            continue
        bucket = bucket_of(wanted_key(pattern, step), bits)
        for g in range(index.start[bucket], index.start[bucket + 1]):
            other = index.groups[g, PATTERN]
            joined = joined_pattern(pattern, other, step)
            first = size if joined == -1 else _first_from(wanted.patterns, 0, size, joined)
            if first == size or wanted.patterns[first] != joined:
                continue
            end = _first_from(wanted.patterns, first, size, joined + 1)
            for b in range(index.groups[g, FIRST_ROW], index.groups[g, END_ROW]):
                spread(mates, _SHEET, pattern & LOW, left[a, PAIRING])
                if splice(mates, _SHEET, other & LOW, right[b, PAIRING]):
                    pairing = pack(mates, _SHEET, joined & LOW)
                    at = _first_from(wanted.pairings, first, end, pairing)
                    if at < end and wanted.pairings[at] == pairing:
                        found[count, 0], found[count, 1], found[count, 2] = at, a, b
                        count += 1
        a += 1
    return found[:count], a


@kernel
def keys_of(directory: IntTable, table: int, rows: Ints) -> tuple[Array, Array]:
    """The patterns and the pairings of some rows."""
    kept = rows_at(directory[table, ROWS], directory[table, COUNT])
    patterns, pairings = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    for i in range(len(rows)):
        patterns[i], pairings[i] = kept[rows[i], PATTERN], kept[rows[i], PAIRING]
    return patterns, pairings


@kernel
def copy_values(directory: IntTable, values: Ints) -> None:
    """The values of all tables, one table after another."""
    at = 0
    for table in range(len(directory)):
        rows = rows_at(directory[table, ROWS], directory[table, COUNT])
        for row in range(len(rows)):
            values[at + row] = rows[row, VALUE]
        at += len(rows)
