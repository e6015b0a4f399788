"""How a table's rows are packed.

Each boundary vertex holds one of 32 slots, the same in every block that has it, so rows are joined
without being translated. A row is three words, and a fourth is kept apart for unpacking:

    PATTERN   | 63 .. full slots .. 32 | 31 .. path ends .. 0 |    other slots are unused
    PAIRING   | ... | 14 .. 10 | 9 .. 5 | 4 .. 0 |    each path's higher end, by rising lower end
    VALUE     the best weight, or the number of ways
    origin    | 63 .. left row .. 32 | 31 .. right row .. 0 |

In a directed graph, an end that an arc enters is a *head*, and has both of its slot's bits. The
other ends are tails. Every path runs from a tail to a head, so a pairing needs no directions.

Rows of one pattern form a group. A group's rows are adjacent, the best first.

While paths are spliced, a pairing is spread out as *mates*: 32 bytes, where each path end holds
the slot of its other end and every other slot holds itself.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array, Bytes, Ints
from lpdp.base.intrinsics import lowest_bit
from lpdp.base.jit import inlined

SLOTS = 32
MAX_PATHS = 12  # five bits each in one word
LOW = (1 << SLOTS) - 1
PATTERN, PAIRING, VALUE = range(3)
ROW_BYTES, ORIGIN_BYTES = 24, 8

_SHEETS = 5  # scratch copies of mates; the first stays blank
_PADDING = 64  # words; prefetchers reach beyond the line that is used
_MIXER = 0x2545F4914F6CDD1D


class Mates(NamedTuple):
    """Scratch sheets of mates, seen as bytes and as words."""

    slots: Bytes  # (_SHEETS * 32,) uint8
    words: Ints  # (_SHEETS * 4,) int64


def private_words(count: int) -> Array:
    """A small array that shares no cache line with another thread's."""
    return np.empty(count + 2 * _PADDING, np.int64)[_PADDING:-_PADDING]


def blank_mates() -> Mates:
    words = private_words(4 * _SHEETS)
    slots = words.view(np.uint8)
    slots[:] = np.tile(np.arange(SLOTS), _SHEETS)
    return Mates(slots, words)


@inlined
def copy_sheet(mates: Mates, source: int, sheet: int) -> None:
    for word in range(4):
        mates.words[4 * sheet + word] = mates.words[4 * source + word]


@inlined
def mate(mates: Mates, sheet: int, slot: int) -> int:
    return mates.slots[SLOTS * sheet + (slot & 31)] & 31


@inlined
def link(mates: Mates, sheet: int, u: int, v: int) -> bool:
    """Add a path between the slots u and v. False if it would close a cycle."""
    x, y = mate(mates, sheet, u), mate(mates, sheet, v)
    mates.slots[SLOTS * sheet + x] = y
    mates.slots[SLOTS * sheet + y] = x
    return x != v


@inlined
def spread(mates: Mates, sheet: int, ends: int, pairing: int) -> None:
    """Fill a sheet with the paths of a row."""
    copy_sheet(mates, 0, sheet)
    while ends:
        u, v = lowest_bit(ends), pairing & 31
        mates.slots[SLOTS * sheet + u], mates.slots[SLOTS * sheet + v] = v, u
        ends = (ends & (ends - 1)) ^ (1 << v)
        pairing >>= 5


@inlined
def splice(mates: Mates, sheet: int, ends: int, pairing: int) -> bool:
    """Add all the paths of a row. False if they close a cycle."""
    acyclic = True
    while ends:
        v = pairing & 31
        acyclic &= link(mates, sheet, lowest_bit(ends), v)
        ends = (ends & (ends - 1)) ^ (1 << v)
        pairing >>= 5
    return acyclic


@inlined
def pack(mates: Mates, sheet: int, ends: int) -> int:
    """The pairing of these ends."""
    pairing, shift = 0, 0
    while ends:
        v = mate(mates, sheet, lowest_bit(ends))
        pairing |= v << shift
        shift += 5
        ends = (ends & (ends - 1)) ^ (1 << v)
    return pairing


@inlined
def bucket_of(key: int, bits: int) -> int:
    """A hash of `bits` bits, at least one."""
    return (((key ^ (key >> 29)) * _MIXER) >> (64 - bits)) & ((1 << bits) - 1)


@inlined
def bits_for(count: int) -> int:
    """The fewest bits, at least one, that tell `count` things apart."""
    bits = 1
    while (1 << bits) < count:
        bits += 1
    return bits


def paths_of(pattern: int, pairing: int) -> list[tuple[int, int]]:
    """A row's paths as pairs of slots.

    >>> paths_of(0b1111, 2 << 5 | 3)
    [(0, 3), (1, 2)]
    """
    ends, paths = pattern & LOW, []
    while ends:
        u, v = (ends & -ends).bit_length() - 1, pairing & 31
        paths.append((u, v))
        ends ^= 1 << u | 1 << v
        pairing >>= 5
    return paths
