"""Pósa's rotations: extend a path greedily, and turn its tail round where it is stuck."""

from __future__ import annotations

from lpdp.base.arrays import Bytes, Ints
from lpdp.base.intrinsics import count_bits, lowest_bit
from lpdp.base.jit import helper, inlined
from lpdp.base.random import below, next_word


@inlined
def reverse(order: Bytes, low: int, high: int) -> None:
    while low < high:
        order[low & 63], order[high & 63] = order[high & 63], order[low & 63]
        low, high = low + 1, high - 1


@inlined
def rotate_at_random(rows: Ints, order: Bytes, last: int, word: int) -> None:
    """Give the path `order[: last + 1]` another end, by a rotation or by reversing all of it.

    The random bits of `word` make the choice.
    """
    pivots, around = 1, rows[order[last]]
    for i in range(last - 1):
        pivots |= (around >> order[i] & 1) << i + 1
    for _ in range(below(word, count_bits(pivots))):
        pivots ^= 1 << lowest_bit(pivots)
    reverse(order, lowest_bit(pivots), last)


@helper
def cycle_by_rotation(
    rows: Ints, vertices: int, start: int, order: Bytes, rotations: int, word: int
) -> bool:
    """Whether a cycle through `vertices` was found, and left in `order`. Not for digraphs."""
    end, last, left = start, 0, vertices ^ 1 << start
    order[0] = start
    while True:
        while rows[end] & left:
            end = lowest_bit(rows[end] & left)
            left ^= 1 << end
            last += 1
            order[last & 63] = end
        goal, around = left if left else 1 << order[0], rows[end]
        if around & goal:
            return True
        if rotations == 0:
            return False
        rotations -= 1
        useful = 0  # the places whose vertex can become the end, and then leads on
        for i in range(last - 1):
            useful |= (around >> order[i] & (rows[order[i + 1]] & goal != 0)) << i + 1
        if useful:
            reverse(order, lowest_bit(useful), last)
        else:
            word = next_word(word)
            rotate_at_random(rows, order, last, word)
        end = order[last & 63]
