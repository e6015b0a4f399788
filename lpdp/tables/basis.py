"""Rank-based pruning: of the pairings of 2k path ends, at most 2^(k-1) need to be kept.

Write a pairing as a vector over GF(2) that says which completions close it into one cycle. If it
is a sum of vectors of rows at least as heavy, then any completion that suits it suits one of
those, and it can go (Bodlaender, Cygan, Kratsch and Nederlof). Cygan, Kratsch and Nederlof showed
that 2^(k-1) completions suffice as coordinates: those that link the lowest open end to the second
or third lowest, again and again.

The heaviest basis is kept up to date as rows arrive. Once it is full, any row no heavier than its
lightest member is useless, and the join need not even build it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.intrinsics import count_bits, lowest_bit
from lpdp.base.jit import helper, inlined
from lpdp.tables.rows import Mates, copy_sheet, link, pack, private_words, spread

MAX_RANKED_PATHS = 10  # beyond this a vector costs more than the rows that it saves
_WORD_PATHS = 7  # the vector of this many paths fills one word
_WORDS = 1 << (MAX_RANKED_PATHS - _WORD_PATHS)

#: The number of pairings of k paths, and where their vectors start in the memo.
PAIRINGS = np.cumprod([1, *range(1, 24, 2)])
_FIRST = np.cumsum(PAIRINGS) - PAIRINGS
_MEMO = np.zeros(_FIRST[_WORD_PATHS + 1], np.int64)  # threads may race, but write equal words

_WHOLE, _PREFIX, _TRIAL = 2, 3, 4  # sheets of mates


class RankBasis(NamedTuple):
    """Vectors in echelon form: the one at position p has p as its lowest bit."""

    vectors: IntTable  # (positions, words)
    values: Ints
    members: Ints  # the row behind each vector, or -1
    vector: Ints  # scratch
    memo: Ints


def empty_basis() -> RankBasis:
    positions = 64 * _WORDS
    return RankBasis(
        np.empty((positions, _WORDS), np.int64),
        np.empty(positions, np.int64),
        np.empty(positions, np.int64),
        private_words(_WORDS),
        _MEMO,
    )


@inlined
def _complete(mates: Mates, sheet: int, ends: int, choices: int, links: int) -> int:
    """Add the first links of a completion. Returns the ends still open, or 0 on a short cycle."""
    for i in range(links):
        first, rest = lowest_bit(ends), ends & (ends - 1)
        other = lowest_bit(rest & (rest - 1) if choices >> i & 1 else rest)
        if not link(mates, sheet, first, other):
            return 0
        ends = rest ^ (1 << other)
    return ends


@inlined
def _word(memo: Array, mates: Mates, ends: int, pairing: int) -> int:
    """The vector of a pairing of at most `_WORD_PATHS` paths."""
    paths, rank, rest, higher = count_bits(ends) >> 1, 0, ends, pairing
    for left in range(paths, 1, -1):
        bit = 1 << (higher & 31)
        rest &= rest - 1
        rank = rank * (2 * left - 1) + count_bits(rest & (bit - 1))
        rest ^= bit
        higher >>= 5
    word = memo[_FIRST[paths] + rank]
    if word == 0:
        word = memo[_FIRST[paths] + rank] = _new_word(mates, ends, pairing)
    return word


@helper
def _new_word(mates: Mates, ends: int, pairing: int) -> int:
    paths, word = count_bits(ends) >> 1, 0
    for choices in range(1 << (paths - 1)):
        spread(mates, _TRIAL, ends, pairing)
        if _complete(mates, _TRIAL, ends, choices, paths - 1):
            word |= 1 << choices
    return word


@inlined
def _outranks(basis: RankBasis, position: int, value: int, member: int) -> bool:
    """Ties go to the older row. Without a strict order the members would not stay a basis."""
    held = basis.values[position]
    return value > held or (value == held and member < basis.members[position])


@inlined
def offer(basis: RankBasis, mates: Mates, ends: int, pairing: int, value: int, member: int) -> bool:
    """Offer a row to the basis, where it may displace a lighter one. True if the basis grew."""
    if count_bits(ends) > 2 * _WORD_PATHS:
        return _offer_long(basis, mates, ends, pairing, value, member)
    vector = _word(basis.memo, mates, ends, pairing)
    while vector:
        position = lowest_bit(vector) & 63
        held = basis.vectors[position, 0]
        if basis.members[position] < 0:
            basis.vectors[position, 0] = vector
            basis.values[position], basis.members[position] = value, member
            return True
        if _outranks(basis, position, value, member):
            basis.vectors[position, 0] = vector
            basis.values[position], value = value, basis.values[position]
            basis.members[position], member = member, basis.members[position]
        vector ^= held
    return False


@helper
def _offer_long(
    basis: RankBasis, mates: Mates, ends: int, pairing: int, value: int, member: int
) -> bool:
    """The same for a vector of several words: one for each way to begin a completion."""
    links = (count_bits(ends) >> 1) - _WORD_PATHS
    words, vector = 1 << links, basis.vector
    spread(mates, _WHOLE, ends, pairing)
    for w in range(words):
        copy_sheet(mates, _WHOLE, _PREFIX)
        rest = _complete(mates, _PREFIX, ends, w, links)
        vector[w] = _word(basis.memo, mates, rest, pack(mates, _PREFIX, rest)) if rest else 0
    for w in range(words):
        while vector[w]:
            position = 64 * w + lowest_bit(vector[w])
            held = basis.vectors[position]
            if basis.members[position] < 0:
                for i in range(w, words):
                    held[i] = vector[i]
                basis.values[position], basis.members[position] = value, member
                return True
            if _outranks(basis, position, value, member):
                for i in range(w, words):
                    held[i], vector[i] = vector[i], held[i]
                basis.values[position], value = value, basis.values[position]
                basis.members[position], member = member, basis.members[position]
            for i in range(w, words):
                vector[i] ^= held[i]
    return False
