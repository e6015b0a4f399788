"""Inequalities that every cycle obeys, and how they are stored.

A cut has some sets S of vertices, each with up to two witnesses a and b, and says that

    the sum over its sets of  x(border of S) - 2 y(a) - 2 y(b)  is at least RHS.

| Kind | Sets | RHS |
|---|---|---|
| Subtour | One, with a inside and b outside | -2 |
| Pair | Two vertices, of which a is one | 0 |
| Comb | A handle without witnesses, and an odd number k > 1 of teeth | 1 - k |

A tooth has a inside the handle and b outside it. No edge across the handle's border lies in two
teeth, and no cycle lies within one side of a tooth. The comb holds since each tooth whose witnesses
are visited forces three crossings, and their total is even (Chvátal; Grötschel and Padberg).

Cuts lie end to end in an int32 array, each as [LENGTH, RHS, set, set, ...], and each set as
[SIZE, FIRST, SECOND, INSIDE, member, member, ...]. A missing witness is -1.
"""

from __future__ import annotations

import numpy as np

from hcp.solvers.cutting.support import Support
from lpdp.base.arrays import Array, Int32s, Ints
from lpdp.base.jit import helper, inlined, kernel
from lpdp.base.random import next_word

LENGTH, RHS, SETS = range(3)
#: With INSIDE, the linear program counts the edges within the set, which the degrees tie to those
#: across its border.
SIZE, FIRST, SECOND, INSIDE, MEMBERS = range(5)

NONE = np.empty(0, np.int32)
VIOLATION = 1e-3  # a cut that is broken by less does not move the bound


@inlined
def after_set(cuts: Array, at: int) -> int:
    return at + MEMBERS + cuts[at + SIZE]


@inlined
def close_set(cuts: Array, at: int, size: int, first: int, second: int) -> int:
    """Write the head of a set whose members are in place. Returns the place after it."""
    cuts[at + SIZE], cuts[at + FIRST], cuts[at + SECOND], cuts[at + INSIDE] = size, first, second, 0
    return at + MEMBERS + size


@inlined
def close_cut(cuts: Array, start: int, end: int, rhs: int) -> int:
    """Write the head of a cut whose sets are in place. Returns the place after it."""
    cuts[start + LENGTH], cuts[start + RHS] = end - start, rhs
    return end


@helper
def mark_set(cuts: Array, at: int, marks: Array) -> None:
    """Give a set's members the mark `at`, which is no other set's and never 0."""
    for i in range(at + MEMBERS, after_set(cuts, at)):
        marks[cuts[i]] = at


@kernel
def starts_of(cuts: Int32s) -> Array:
    """Where each cut starts, and where the last ends."""
    count = at = 0
    while at < len(cuts):
        count, at = count + 1, at + cuts[at + LENGTH]
    starts = np.zeros(count + 1, np.int64)
    for c in range(count):
        starts[c + 1] = starts[c] + cuts[starts[c] + LENGTH]
    return starts


@kernel
def select(cuts: Int32s, starts: Ints, chosen: Ints) -> Array:
    """Copy out the cuts with the indices `chosen`."""
    end = 0
    for c in chosen:
        end += starts[c + 1] - starts[c]
    taken, end = np.empty(end, np.int32), 0
    for c in chosen:
        for i in range(starts[c], starts[c + 1]):
            taken[end], end = cuts[i], end + 1
    return taken


@kernel
def violations(cuts: Int32s, starts: Ints, support: Support) -> Array:
    """Return by how much a solution breaks each cut; that is negative where it has slack."""
    lists, marks = support.lists, np.zeros(len(support.y), np.int64)
    missed = np.empty(len(starts) - 1)
    for c in range(len(missed)):
        total, at = float(cuts[starts[c] + RHS]), starts[c] + SETS
        while at < starts[c + 1]:
            mark_set(cuts, at, marks)
            for i in range(at + MEMBERS, after_set(cuts, at)):
                for j in range(lists.start[cuts[i]], lists.start[cuts[i] + 1]):
                    total -= support.x[lists.edges[j]] * (marks[lists.neighbours[j]] != at)
            for field in range(FIRST, SECOND + 1):
                total += 2 * support.y[cuts[at + field]] if cuts[at + field] >= 0 else 0.0
            at = after_set(cuts, at)
        missed[c] = total
    return missed


@inlined
def _mixed(word: int) -> int:
    word = next_word(word)
    return next_word(word ^ (word >> 29))


@kernel
def digests(cuts: Int32s, starts: Ints) -> Array:
    """Hash each cut, so that those with the same sets get the same number."""
    totals = np.zeros(len(starts) - 1, np.int64)
    for c in range(len(totals)):
        at = starts[c] + SETS
        while at < starts[c + 1]:
            word = cuts[at + FIRST] if cuts[starts[c] + RHS] == 0 else 0
            for i in range(at + MEMBERS, after_set(cuts, at)):
                word += _mixed(cuts[i] + 1)
            totals[c], at = totals[c] + _mixed(word), after_set(cuts, at)
    return totals


@kernel
def expand(cuts: Int32s, start: Ints, members: Ints, witnesses: Ints) -> Array:
    """Turn cuts of a shrunk graph into cuts of the whole one.

    The shrunk graph's vertex v stands for `members[start[v]:start[v + 1]]`.
    """
    whole = np.empty(0, np.int32)
    for writing in range(2):
        cut = end = 0
        while cut < len(cuts):
            at, first, end = cut + SETS, end, end + SETS
            while at < cut + cuts[cut + LENGTH]:
                size = 0
                for i in range(at + MEMBERS, after_set(cuts, at)):
                    for j in range(start[cuts[i] + 1] - start[cuts[i]] if writing else 0):
                        whole[end + MEMBERS + size + j] = members[start[cuts[i]] + j]
                    size += start[cuts[i] + 1] - start[cuts[i]]
                if writing:
                    a, b = cuts[at + FIRST], cuts[at + SECOND]
                    a, b = witnesses[a] if a >= 0 else -1, witnesses[b] if b >= 0 else -1
                    close_set(whole, end, size, a, b)
                at, end = after_set(cuts, at), end + MEMBERS + size
            if writing:
                close_cut(whole, first, end, cuts[cut + RHS])
            cut = at
        if not writing:
            whole = np.empty(end, np.int32)
    return whole
