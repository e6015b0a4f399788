"""A block's solutions, in a hash table of rows. A row is a run of 64-bit words:

    hash | weight | pairing ... | boundary edges used ... | row in each sub-block's table ...

The pairing has six bits for each boundary vertex: 0 where it names no path, and otherwise one more
than the place of the path's other end, which may be the vertex itself. The hash is odd, so 0
marks an empty slot. The edges are a bit set.
"""

from __future__ import annotations

from lpdp.base.arrays import Array, Ints
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import inlined, kernel

HASH, WEIGHT, KEY = range(3)

#: Six bits name this many vertices, and one word marks them.
MOST_BOUNDARY = 62
_PER_WORD = 10

#: In place of a row, for a pairing of single vertices. Those always weigh 0, and are not stored.
TRIVIAL = -1


def key_words(boundary: int) -> int:
    return -(-boundary // _PER_WORD)


@inlined
def pair(state: Array, key: int, one: int, other: int) -> None:
    """Add a path between two boundary places to the pairing that begins at `state[key]`."""
    state[key + one // _PER_WORD] |= (other + 1) << (one % _PER_WORD * 6)
    state[key + other // _PER_WORD] |= (one + 1) << (other % _PER_WORD * 6)


@inlined
def hash_of(state: Array, key: int, words: int) -> int:
    mixed = 0
    for i in range(words):
        mixed = (mixed ^ state[key + i]) * 0x2545F4914F6CDD1D
        mixed ^= mixed >> 29
    return (mixed * 0x2545F4914F6CDD1D) >> 24 | 1


@inlined
def locate(
    rows: Array, first: int, slots: int, width: int, state: Array, key: int, words: int
) -> int:
    """The slot that holds this pairing, or else the empty one that would.

    The table is `slots` rows of `width` words from `rows[first]` on; `slots` is a power of two.
    """
    code = hash_of(state, key, words)
    slot = code >> 1
    while True:
        slot &= slots - 1
        at = first + slot * width
        same = rows[at + HASH] == code
        if same:
            for i in range(words):
                same &= rows[at + KEY + i] == state[key + i]
        if same or rows[at + HASH] == 0:
            return slot
        slot += 1


@inlined
def offer(rows: Array, slots: int, width: int, words: int, state: Array, at: int) -> int:
    """Keep the row at `state[at]` unless its pairing has a better one. Returns 1 if it is new."""
    to = locate(rows, 0, slots, width, state, at + KEY, words) * width
    new = rows[to + HASH] == 0
    if new or state[at + WEIGHT] > rows[to + WEIGHT]:
        rows[to + HASH] = hash_of(state, at + KEY, words)
        for i in range(WEIGHT, width):
            rows[to + i] = state[at + i]
    return 1 if new else 0


@kernel
def absorb(rows: Ints, others: Ints, width: int, words: int, flag: Ints) -> int:
    """Offer every row of the table `others` to `rows`, and count the new ones."""
    slots, count = len(rows) // width, 0
    for at in range(0, len(others), width):
        if stopped(flag, 100):
            break
        if others[at + HASH] != 0:
            count += offer(rows, slots, width, words, others, at)
    return count
