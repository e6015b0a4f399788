"""Exhaustive search for a Hamiltonian cycle, by joining paths: Kocay's multi-path method.

Each vertex starts as a path of its own. A vertex with just as many usable edges as it lacks must
take them, and only where no vertex is so forced does the search branch. The graph never changes:
an edge is usable if both its ends lack one, and it would not close a path.

Two sets hold the state. In a graph, `needy` vertices lack an edge and `spare` ones lack two.
In a digraph, `needy` vertices lack a successor and `spare` ones a predecessor.
"""

from __future__ import annotations

from hcp.bit_graphs import WORD
from hcp.solvers.filtering.verdicts import NO, OPEN, YES
from lpdp.base.arrays import Bytes, Ints, IntTable
from lpdp.base.intrinsics import count_bits, lowest_bit
from lpdp.base.jit import helper, inlined

#: Columns of the trail. Row k has join k: its edge, and the far ends of the two paths. Row d also
#: has branch d: its vertex, the neighbours not yet tried, and the state before it.
TAIL, HEAD, FIRST, LAST, VERTEX, UNTRIED, NEEDY, SPARE, JOINS = range(9)
COLUMNS = 9

_STUCK, _FREE = -2, -1  # in place of a forced edge's tail


@inlined
def _usable(rows: Ints, far: Bytes, v: int, partners: int) -> int:
    """Return the neighbours of v among `partners`, except the other end of its own path."""
    return rows[v] & partners & ~(1 << far[v])


@inlined
def _forced_edge(
    rows: Ints, far: Bytes, needy: int, spare: int, changed: int
) -> tuple[int, int, int]:
    """Find an edge that a vertex of `changed` must take.

    Returns its two ends, and the vertices still to be looked at. The first end is `_STUCK` if a
    vertex has too few edges left, and `_FREE` if no edge is forced.
    """
    changed &= needy
    while changed:
        v = lowest_bit(changed)
        changed ^= 1 << v
        usable = _usable(rows, far, v, needy)
        slack = count_bits(usable) - (spare >> v & 1)
        if slack <= 1:
            return v if slack == 1 else _STUCK, lowest_bit(usable), changed
    return _FREE, 0, 0


@inlined
def _forced_arc(
    rows: Ints, columns: Ints, far: Bytes, needy: int, spare: int, changed: int
) -> tuple[int, int, int]:
    """Find an arc that a vertex of `changed` must take, as `_forced_edge` does in a graph."""
    changed &= needy | spare
    while changed:
        v = lowest_bit(changed)
        changed ^= 1 << v
        heads, tails = _usable(rows, far, v, spare), _usable(columns, far, v, needy)
        if needy >> v & 1 and count_bits(heads) <= 1:
            return v if heads else _STUCK, lowest_bit(heads), changed
        if spare >> v & 1 and count_bits(tails) <= 1:
            return lowest_bit(tails) if tails else _STUCK, v, changed
    return _FREE, 0, 0


@inlined
def _tightest(rows: Ints, far: Bytes, among: int, partners: int, recent: int) -> int:
    """Return the vertex of `among` with the fewest usable edges, on which to branch.

    A tie goes to the `recent` one, since staying in one place finds a dead end sooner.
    """
    best, fewest = recent, WORD
    if among >> recent & 1:
        fewest = count_bits(_usable(rows, far, recent, partners))
    while among and fewest > 2:
        v = lowest_bit(among)
        among ^= 1 << v
        count = count_bits(_usable(rows, far, v, partners))
        if count < fewest:
            best, fewest = v, count
    return best


@inlined
def _write_cycle(trail: IntTable, count: int, sums: Bytes, order: Bytes) -> None:
    """List the vertices of the one path that is left. `sums` holds the xor of their neighbours."""
    for k in range(count - 1):
        sums[trail[k, TAIL]] = sums[trail[k, HEAD]] = 0
    for k in range(count - 1):
        sums[trail[k, TAIL]] ^= trail[k, HEAD]
        sums[trail[k, HEAD]] ^= trail[k, TAIL]
    before, v = 0, trail[count - 2, FIRST]
    for k in range(count):
        order[k] = v
        before, v = v, sums[v] ^ before


@helper
def search_cycle(
    rows: Ints,
    columns: Ints,
    vertices: int,
    directed: bool,
    order: Bytes,
    far: Bytes,
    trail: IntTable,
    budget: int,
) -> tuple[int, int]:
    """Search for a cycle through `vertices`, and return the verdict and the steps taken.

    The verdict is `OPEN` after `budget` steps. A cycle is left in `order`. There must be at least
    three vertices, or two in a digraph, whose predecessors are in `columns`. Edges that are proved
    useless may be deleted from `rows`.
    """
    count = count_bits(vertices)
    for v in range(WORD):
        far[v] = v  # for each end of a path, its other end
    needy = spare = changed = vertices
    joins = depth = steps = last = 0
    while True:
        if directed:
            u, v, changed = _forced_arc(rows, columns, far, needy, spare, changed)
        else:
            u, v, changed = _forced_edge(rows, far, needy, spare, changed)
        if u < 0:
            if u == _FREE:
                if steps >= budget:
                    return OPEN, steps
                among, partners = (needy, spare) if directed else (needy & ~spare, needy)
                u = _tightest(rows, far, among if among else needy, partners, last)
                untried = _usable(rows, far, u, partners)
                if not among:  # no path has an end yet, so guess one edge
                    untried = 1 << lowest_bit(untried)
                trail[depth, VERTEX], trail[depth, JOINS] = u, joins
                trail[depth, NEEDY], trail[depth, SPARE] = needy, spare
            else:
                if depth == 0:
                    return NO, steps
                depth -= 1
                u, untried = trail[depth, VERTEX], trail[depth, UNTRIED]
                needy, spare = trail[depth, NEEDY], trail[depth, SPARE]
                while joins > trail[depth, JOINS]:
                    joins -= 1
                    far[trail[joins, FIRST] & 63] = trail[joins, TAIL]
                    far[trail[joins, LAST] & 63] = trail[joins, HEAD]
                if not untried:  # the guess is in no cycle: start again without it
                    v = trail[0, HEAD]
                    rows[u] ^= 1 << v
                    rows[v] ^= 1 << u
                    changed = vertices
                    continue
            v, changed, steps = lowest_bit(untried), 0, steps + 1
            trail[depth, UNTRIED] = untried ^ 1 << v
            if untried != 1 << v or (joins == 0 and not directed):
                depth += 1  # a guess needs a way back, but the last of several neighbours does not

        first, last = far[u & 63], far[v & 63]
        far[first], far[last] = last, first
        trail[joins, TAIL], trail[joins, HEAD] = u, v
        trail[joins, FIRST], trail[joins, LAST] = first, last
        joins += 1
        changed |= 1 << first | 1 << last
        if directed:
            changed |= rows[u] | columns[v]
            needy, spare = needy ^ 1 << u, spare ^ 1 << v
        else:
            changed |= rows[u & 63] & -(~spare >> u & 1) | rows[v & 63] & -(~spare >> v & 1)
            both = 1 << u | 1 << v
            needy, spare = needy ^ both & ~spare, spare & ~both
        if joins == count - 1 and rows[last] >> first & 1:
            _write_cycle(trail, count, far, order)
            return YES, steps
