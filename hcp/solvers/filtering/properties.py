"""The kernels that decide each of the filter's properties for the small graphs of a batch."""

from __future__ import annotations

from hcp.bit_graphs import BLANK, DIRECTED, UNREAD, Batch, full_set
from hcp.solvers.filtering import (
    CONNECTED,
    HAMILTONIAN,
    HYPOHAMILTONIAN,
    TRACEABLE,
)
from hcp.solvers.filtering.checking import visits
from hcp.solvers.filtering.rotation import rotate_at_random
from hcp.solvers.filtering.spanning import LIMIT, RANDOM, STEPS, Work, spans, transpose
from hcp.solvers.filtering.tuning import IDLE_ROTATIONS
from hcp.solvers.filtering.verdicts import NO, OPEN, SKIPPED, WRONG, YES
from lpdp.base.arrays import Int8s, Ints
from lpdp.base.intrinsics import count_bits
from lpdp.base.jit import helper, inlined, lean_kernel
from lpdp.base.random import next_word


@inlined
def _least_degree(graph: Ints) -> int:
    least = len(graph)
    for v in range(len(graph)):
        least = min(least, count_bits(graph[v]))
    return least


@helper
def _is_hypo(graph: Ints, directed: bool, closed: bool, work: Work) -> int:
    """Return the verdict on being hypohamiltonian if `closed`, and else hypotraceable."""
    n = len(graph)
    # Without one of its neighbours, a vertex must still have enough of them.
    if n > 2 and _least_degree(graph) < (2 if closed else 0) + (0 if directed else 2 - closed):
        return NO
    verdict = YES
    for gone in range(-1, n):
        vertices = full_set(n) if gone < 0 else full_set(n) ^ 1 << gone
        ends = 0 if closed else vertices
        found = spans(graph, directed, vertices, ends, ends, work)
        if found == WRONG:
            return WRONG
        if found == (YES if gone < 0 else NO):
            return NO
        if found == OPEN:
            verdict = OPEN
    return verdict


@inlined
def _join_by_rotation(graph: Ints, work: Work) -> bool:
    """Rotate the path in `work.order`, and note in `work.joined` each pair of ends it gets.

    Returns False if one of those paths fails its check.
    """
    n, order, state, idle = len(graph), work.order, work.state, 0
    while idle < IDLE_ROTATIONS * n:
        u, v, idle = order[0], order[n - 1], idle + 1
        if not work.joined[u] >> v & 1:
            if not visits(graph, order, n, full_set(n), False):
                return False
            work.joined[u] |= 1 << v
            work.joined[v] |= 1 << u
            idle = 0
        state[RANDOM], state[STEPS] = next_word(state[RANDOM]), state[STEPS] + 1
        rotate_at_random(graph, order, n - 1, state[RANDOM])
    return True


@helper
def _is_hamiltonian_connected(graph: Ints, directed: bool, work: Work) -> int:
    n = len(graph)
    # No path leads from one neighbour of a vertex of degree two to the other, and through it all.
    if n > 3 and _least_degree(graph) < (2 if directed else 3):
        return NO
    verdict = YES
    work.joined[:] = 0
    for u in range(n):
        for v in range(0 if directed else u, n):
            if u == v or work.joined[u] >> v & 1:
                continue
            found = spans(graph, directed, full_set(n), 1 << u, 1 << v, work)
            if found in (NO, WRONG):
                return found
            if found == OPEN:
                verdict = OPEN
            elif not directed and not _join_by_rotation(graph, work):
                return WRONG
    return verdict


@inlined
def _verdict(graph: Ints, directed: bool, wanted: int, work: Work) -> int:
    n = len(graph)
    if n == 0:
        return NO
    if wanted == CONNECTED:
        return _is_hamiltonian_connected(graph, directed, work)
    closed, whole = wanted in (HAMILTONIAN, HYPOHAMILTONIAN), wanted in (HAMILTONIAN, TRACEABLE)
    # A generator's graphs differ little from one to the next, so the latest answer often fits.
    if n > 2 and visits(graph, work.order, n, full_set(n), closed):
        return YES if whole else NO
    if not whole:
        return _is_hypo(graph, directed, closed, work)
    ends = 0 if closed else full_set(n)
    return spans(graph, directed, full_set(n), ends, ends, work)


@lean_kernel
def decide(
    batch: Batch,
    verdicts: Int8s,
    low: int,
    high: int,
    wanted: int,
    undirected: bool,
    work: Work,
    graph_steps: int,
    slice_steps: int,
) -> int:
    """Write the verdicts on the graphs from `low` up to `high`, and return the first not reached.

    `wanted` is the number of a property. One graph gets up to `graph_steps` steps, and no further
    graph is begun after `slice_steps` in all.
    """
    state = work.state
    state[STEPS] = 0
    for i in range(low, high):
        if state[STEPS] > slice_steps:
            return i
        kind = batch.kinds[i]
        if kind in (UNREAD, BLANK):
            verdicts[i] = OPEN if kind == UNREAD else SKIPPED
            continue
        graph = batch.rows[batch.firsts[i] : batch.firsts[i + 1]]
        if kind == DIRECTED and undirected:
            transpose(graph, full_set(len(graph)), work.columns)
            for v in range(len(graph)):
                graph[v] |= work.columns[v]
        state[LIMIT] = state[STEPS] + graph_steps
        verdicts[i] = _verdict(graph, kind == DIRECTED and not undirected, wanted, work)
    return high
