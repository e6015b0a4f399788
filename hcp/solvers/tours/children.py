"""Builds a child of edge assembly crossover, by changing its parent's links and undoing that.

AB-cycles cut the parent into segments and join those into subtours, which the cheapest exchanges
of two edges then merge. All this goes by the parent's order, so it costs what has changed, not n.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.tours.ab_cycles import Cycles, linked
from hcp.solvers.tours.candidates import Moves, is_fixed
from hcp.solvers.tours.distances import MISSING, Distances, distance
from lpdp.base.arrays import Array, Int32s, Ints, Mask
from lpdp.base.jit import helper, inlined
from lpdp.base.sorting import shell_sort

TOUCHED, _SEGMENTS = range(2)  # the places in `Child.counts`


class Parent(NamedTuple):
    links: Int32s  # the child's, while there is one
    order: Int32s
    position: Int32s


class Child(NamedTuple):
    touched: Int32s  # the vertices whose links may differ from the parent's
    is_touched: Mask
    cuts: Int32s  # rising positions; segment s runs from after cut s to cut s + 1, round the end
    segment: Int32s  # of each vertex that ends one
    subtour: Int32s  # of each segment
    sizes: Int32s  # of each subtour
    route: Int32s  # the segments as they were passed: 2s forwards, or 2s + 1 backwards
    counts: Ints


def empty_child(n: int) -> Child:
    touched, cuts, segment, subtour, sizes, route = np.zeros((6, n + 1), np.int32)
    counts = np.zeros(2, np.int64)
    return Child(touched, np.zeros(n, np.bool_), cuts, segment, subtour, sizes, route, counts)


@inlined
def heaviest(n: int) -> int:
    """The weight of a missing edge: more than any other's, yet n of them can be summed."""
    return min(MISSING, (1 << 61) // n)


@inlined
def beside(parent: Parent, v: int, way: int) -> int:
    i, n = parent.position[v] + way, len(parent.order)
    return parent.order[0 if i == n else n - 1 if i < 0 else i]


@inlined
def touch(child: Child, v: int) -> None:
    if not child.is_touched[v]:
        child.is_touched[v], child.touched[child.counts[TOUCHED]] = True, v
        child.counts[TOUCHED] += 1


@inlined
def _relink(links: Array, child: Child, v: int, old: int, new: int) -> None:
    links[2 * v + (links[2 * v] != old)] = new
    touch(child, v)


@inlined
def take_back(parent: Parent, child: Child) -> None:
    for i in range(child.counts[TOUCHED]):
        v = child.touched[i]
        parent.links[2 * v], parent.links[2 * v + 1] = beside(parent, v, -1), beside(parent, v, 1)
        child.is_touched[v] = False
    child.counts[TOUCHED] = 0


@inlined
def cycle_gain(d: Distances, cycles: Cycles, c: int, cap: int) -> int:
    first, end, gain = cycles.start[c], cycles.start[c + 1], 0
    u = cycles.vertices[end - 1]
    for i in range(first, end):
        weight = min(distance(d, u, cycles.vertices[i]), cap)
        gain, u = weight - gain, cycles.vertices[i]  # the signs alternate, and A's edge is last
    return gain


@inlined
def apply_cycle(links: Array, child: Child, cycles: Cycles, c: int) -> None:
    vertices, first, end = cycles.vertices, cycles.start[c], cycles.start[c + 1]
    for i in range(first, end, 2):
        u, v = vertices[i], vertices[i + 1]
        _relink(links, child, u, v, vertices[i - 1 if i > first else end - 1])
        _relink(links, child, v, u, vertices[i + 2 if i + 2 < end else first])


@inlined
def _wrapped(i: int, n: int) -> int:
    return i - n if i >= n else i


@helper
def find_subtours(parent: Parent, child: Child) -> int:
    """Cut the parent where the child leaves it, and follow the segments. Returns the subtours."""
    links, order, position = parent
    cuts, route, n, count = child.cuts, child.route, len(order), 0
    for i in range(child.counts[TOUCHED]):
        v = child.touched[i]
        if not linked(links, v, beside(parent, v, 1)):
            cuts[count] = v
            count += 1
    shell_sort(cuts, count, position, 1)
    for s in range(count):
        child.segment[beside(parent, cuts[s], 1)] = s
        child.segment[cuts[s]] = s - 1 if s else count - 1
        cuts[s], child.subtour[s] = position[cuts[s]], -1
    cuts[count], child.counts[_SEGMENTS] = cuts[0] + n, count
    subtours = passed = 0
    for first in range(count):
        if child.subtour[first] >= 0:
            continue
        s, v, before, size = first, order[_wrapped(cuts[first] + 1, n)], -1, 0
        while child.subtour[s] < 0:
            low, high = cuts[s] + 1, cuts[s + 1]
            backwards = v != order[_wrapped(low, n)]
            child.subtour[s], route[passed] = subtours, 2 * s + backwards
            size, passed = size + high - low + 1, passed + 1
            if low < high:
                v = order[_wrapped(low if backwards else high, n)]
                before = beside(parent, v, 1 if backwards else -1)
            before, v = v, links[2 * v + (links[2 * v] == before)]
            s = child.segment[v]
        child.sizes[subtours] = size
        subtours += 1
    return subtours


@inlined
def _subtour_at(child: Child, place: int) -> int:
    low, count = 0, child.counts[_SEGMENTS]
    if place <= child.cuts[0]:
        return child.subtour[count - 1]
    while count > 1:
        half = count >> 1
        low, count = (low + half if child.cuts[low + half] < place else low), count - half
    return child.subtour[low]


@inlined
def _cheapest_exchange(
    d: Distances, near: Moves, links: Array, a: int, c: int, least: int
) -> tuple[int, int, int]:
    """The cost of (b, e) in place of (a, b) and (c, e), then b and e; -1 if not below `least`."""
    cap, ends = heaviest(d.n), (-1, -1)
    others = int(links[2 * c]), int(links[2 * c + 1])
    saved = min(distance(d, c, others[0]), cap), min(distance(d, c, others[1]), cap)
    for own in range(2):
        b = int(links[2 * a + own])
        removed, shortest = min(distance(d, a, b), cap), min(near.weights[b, 0], cap)
        for side in range(2):
            if shortest - removed - saved[side] < least:
                e = others[side]
                cost = min(distance(d, b, e), cap) - removed - saved[side]
                if cost < least and not (is_fixed(near, a, b) or is_fixed(near, c, e)):
                    least, ends = cost, (b, e)
    return least, ends[0], ends[1]


@helper
def merge_subtours(
    d: Distances, near: Moves, parent: Parent, child: Child, gain: int, reach: int, slack: int
) -> int:
    """Join the smallest subtour to another until one is left. Returns what remains of `gain`.

    Looks only within `reach` of a segment's ends. Gives up, and returns 0, at a loss of `slack`.
    """
    links, order, position = parent
    n, sizes = d.n, child.sizes
    for subtours in range(find_subtours(parent, child), 1, -1):
        smallest = 0
        for t in range(1, subtours):
            smallest = t if sizes[t] < sizes[smallest] else smallest
        least, exchange = gain + slack, (-1, -1, -1, -1)
        for s in range(child.counts[_SEGMENTS]):
            if child.subtour[s] != smallest:
                continue
            low, high = child.cuts[s] + 1, child.cuts[s + 1]
            i = low
            while i <= high:
                a = int(order[_wrapped(i, n)])
                i = max(i + 1, high - reach) if i == low + reach else i + 1
                for k in range(near.candidates.shape[1]):
                    c, added = near.candidates[a, k], near.weights[a, k]
                    if added >= MISSING:
                        break
                    place = position[np.uint64(c)]
                    if ((low <= place) & (place <= high)) | (place + n <= high):
                        continue
                    if _subtour_at(child, place) != smallest:
                        cost, b, e = _cheapest_exchange(d, near, links, a, c, least - added)
                        if b >= 0:
                            least, exchange = cost + added, (a, b, c, e)
        a, b, c, e = exchange
        if a < 0:
            return 0
        gain -= least
        _relink(links, child, a, b, c)
        _relink(links, child, b, a, e)
        _relink(links, child, c, e, a)
        _relink(links, child, e, c, b)
        other = _subtour_at(child, position[c])
        sizes[other] += sizes[smallest]
        sizes[smallest] = sizes[subtours - 1]
        for s in range(child.counts[_SEGMENTS]):  # the last subtour takes the number set free
            t = other if child.subtour[s] == smallest else child.subtour[s]
            child.subtour[s] = smallest if t == subtours - 1 else t
    return gain


@helper
def succeed(parent: Parent, child: Child, spare: Array) -> None:
    """Let the child, which must differ from its parent, replace the parent.

    The longest segment keeps its place in the parent's order.
    """
    find_subtours(parent, child)
    order, cuts, route = parent.order, child.cuts, child.route
    n, count, longest, most = len(order), child.counts[_SEGMENTS], 0, 0
    for i in range(count):
        size = cuts[(route[i] >> 1) + 1] - cuts[route[i] >> 1]
        if size > most:
            longest, most = i, size
    turned, moved = route[longest] & 1, 0
    for i in range(1, count):
        step = route[(longest + (count - i if turned else i)) % count]
        low, high = cuts[step >> 1] + 1, cuts[(step >> 1) + 1]
        for j in range(high - low + 1):
            spare[moved + j] = order[_wrapped(low + j if step & 1 == turned else high - j, n)]
        moved += high - low + 1
    first = _wrapped(cuts[(route[longest] >> 1) + 1], n) + 1
    for j in range(moved):
        place = _wrapped(first + j, n)
        order[place], parent.position[spare[j]] = spare[j], place
    take_back(parent, child)
