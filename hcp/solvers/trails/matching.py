"""A perfect matching of least cost, in whole numbers, by Edmonds's blossom algorithm.

Alternating trees grow one by one, the small first, so that a vertex far from all others disturbs
none. Where costs are much alike, each would cover the same ground; so all that are left then grow
at once (Galil, Micali and Gabow), and when two meet only they are felled.

A stored dual is off by its node's label times the clock, so only events cost time. A blossom's
inner edges are matched when it is opened.

Nodes below n are vertices, and the others are blossoms. Arc 2e runs along edge e, and 2e + 1 back.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.trails import tuning
from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.heap import ITEM, KEY, Heap, empty_heap, push, remove, update
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, inlined, kernel
from lpdp.base.limits import Limits

COST_LIMIT = 1 << 55  # of all costs together; duals and keys reach a few times as much

_ODD, _FREE, _EVEN = -1, 0, 1  # the rate at which a node's dual grows
# The columns of a node. Arcs lead out of it.
_LABEL, _OWN = 0, 1  # its own dual
_MATCHED, _REACHED = 2, 3  # the arc to its mate, or -1; if it is odd, the arc to its parent
_NEXT, _LINK = 4, 5  # the next node around the blossom that holds it, and the arc to there
_CHILD = 6  # the largest node that it holds
_FIRST, _LAST, _SIZE = 7, 8, 9  # of the list of its vertices
_TREE = 10  # if it is labelled: the vertex that its tree grew from
_SEEN = 11  # the last blossom whose search for a base passed it
# The columns of a vertex.
_DUAL = 0  # the sum over all nodes that hold it
_LEADER, _TOP = 1, 2  # the first vertex of its outermost node; for such a vertex, that node
_AFTER = 3  # the next vertex in its node's list
# The counters: the time, the vertices that take part, and places in `spare` and `queue`.
_CLOCK, _ACTIVE, _SPARE, _TAKEN, _QUEUED = range(5)
_TOGETHER, _BLOSSOMS = 5, 6  # whether several trees grow; how many blossoms have been made


class _State(NamedTuple):
    graph: Adjacency
    tails: Ints  # of the arcs
    costs: Ints  # times 4: duals stay even while trees grow alone, and whole after that
    nodes: IntTable
    vertices: IntTable
    felled: Ints  # the nodes of the trees that are being felled
    spare: Ints  # the numbers that no blossom has
    ring: Ints  # the nodes of the blossom that was opened last, from its base on
    counters: Ints
    events: Heap  # edges that become tight, then blossoms whose dual runs out
    queue: Ints  # a ring of events that are due now, so that a tree grows breadth first


def least_matching(n: int, edges: Array, costs: Array, late: int, limits: Limits) -> Array | None:
    """Return a mask of the matched edges, or None if no matching is perfect.

    No cost may be negative.

    The last `late` vertices join after the others are matched. That keeps hubs out of most trees.
    """
    nodes, vertices = np.zeros((2 * n, _SEEN + 1), np.int64), np.zeros((n, _AFTER + 1), np.int64)
    nodes[:, _MATCHED], nodes[:, _SIZE] = -1, 1
    for column in (nodes[:n, _FIRST], nodes[:n, _LAST], vertices[:, _LEADER], vertices[:, _TOP]):
        column[:] = np.arange(n)
    counters, events = np.zeros(_BLOSSOMS + 1, np.int64), empty_heap(len(edges) + 2 * n)
    counters[_SPARE], events.places[:] = n, -1
    state = _State(
        graph=adjacency(n, edges),
        tails=edges.flatten(),
        costs=4 * costs,
        nodes=nodes,
        vertices=vertices,
        felled=np.empty(n, np.int64),
        spare=np.arange(n, 2 * n),
        ring=np.empty(n, np.int64),
        counters=counters,
        events=events,
        queue=np.empty_like(events.places),
    )
    _admit(state, n - late)
    tied = len(np.unique(costs[costs > 0])) <= tuning.FEW_COSTS
    for steps in tuning.TREE_STEPS[: 1 if tied else None]:
        _grow_each(state, steps, limits.flag)
    _grow_all(state, limits.flag)
    limits.check()
    _admit(state, n)
    _grow_all(state, limits.flag)
    limits.check()
    perfect = _open_all(state)
    return np.bincount(nodes[:n, _MATCHED] >> 1, minlength=len(edges)) > 0 if perfect else None


@inlined
def _top(s: _State, v: int) -> int:
    return s.vertices[s.vertices[v, _LEADER], _TOP]


@inlined
def _up(s: _State, node: int) -> int:
    """The arc to a node's parent in the tree, or -1 at the root."""
    return s.nodes[node, _MATCHED if s.nodes[node, _LABEL] == _EVEN else _REACHED]


@helper
def _due(s: _State, event: int) -> int:
    """Twice the time of an event, plus 1 unless it gives a root its mate; -1 for never."""
    if event >= len(s.costs):
        node = event - len(s.costs)
        return 2 * s.nodes[node, _OWN] + 1 if s.nodes[node, _LABEL] == _ODD else -1
    u, v = s.tails[2 * event], s.tails[2 * event + 1]
    one, other = _top(s, u), _top(s, v)
    rate = s.nodes[one, _LABEL] + s.nodes[other, _LABEL]
    if one == other or rate <= 0 or max(u, v) >= s.counters[_ACTIVE]:
        return -1
    time = (s.costs[event] - s.vertices[u, _DUAL] - s.vertices[v, _DUAL]) >> (rate - 1)
    if rate == 2:
        return 2 * time + (s.nodes[one, _TREE] == s.nodes[other, _TREE])
    return 2 * time + (s.nodes[other if s.nodes[one, _LABEL] else one, _MATCHED] >= 0)


@helper
def _schedule(s: _State, event: int) -> None:
    due = _due(s, event)
    if due == 2 * s.counters[_CLOCK] + 1 and s.counters[_QUEUED] - s.counters[_TAKEN] < len(
        s.queue
    ):
        s.queue[s.counters[_QUEUED] % len(s.queue)] = event
        s.counters[_QUEUED] += 1
    elif due >= 0 and s.events.places[event] < 0:
        push(s.events, event, due)
    elif due >= 0:
        update(s.events, event, due)


@helper
def _relabel(s: _State, node: int, label: int) -> None:
    """Change the rate of an outermost node's duals, and keep their values."""
    shift = (s.nodes[node, _LABEL] - label) * s.counters[_CLOCK]
    s.nodes[node, _OWN] += shift
    s.nodes[node, _LABEL], v = label, s.nodes[node, _FIRST]
    for _ in range(s.nodes[node, _SIZE]):
        s.vertices[v, _DUAL] += shift
        v = s.vertices[v, _AFTER]


@helper
def _mark(s: _State, node: int, label: int) -> None:
    """Label a node, and schedule the events that this may bring forward."""
    if label != s.nodes[node, _LABEL]:
        _relabel(s, node, label)
    if label == _ODD:
        if node >= len(s.vertices):
            _schedule(s, len(s.costs) + node)
        return
    v = s.nodes[node, _FIRST]
    for _ in range(s.nodes[node, _SIZE]):
        for i in range(s.graph.start[v], s.graph.start[v + 1]):
            _schedule(s, s.graph.edges[i])
        v = s.vertices[v, _AFTER]


@helper
def _lead(s: _State, node: int, leader: int) -> None:
    v = s.nodes[node, _FIRST]
    for _ in range(s.nodes[node, _SIZE]):
        s.vertices[v, _LEADER], v = leader, s.vertices[v, _AFTER]


@helper
def _shrink(s: _State, arc: int) -> None:
    """Make a blossom of the cycle that an arc between two even nodes closes."""
    nodes = s.nodes
    s.counters[_BLOSSOMS] += 1
    one, other = _top(s, s.tails[arc]), _top(s, s.tails[arc ^ 1])
    base, rival = one, other
    while base < 0 or nodes[base, _SEEN] != s.counters[_BLOSSOMS]:
        if base >= 0:
            nodes[base, _SEEN], up = s.counters[_BLOSSOMS], _up(s, base)
            base = -1 if up < 0 else _top(s, s.tails[up ^ 1])
        base, rival = rival, base
    nodes[one, _NEXT], nodes[one, _LINK] = other, arc
    while one != base:
        down = _up(s, one) ^ 1
        parent = _top(s, s.tails[down])
        nodes[parent, _NEXT], nodes[parent, _LINK], one = one, down, parent
    while other != base:
        up = _up(s, other)
        parent = _top(s, s.tails[up ^ 1])
        nodes[other, _NEXT], nodes[other, _LINK], other = parent, up, parent

    largest, child = base, nodes[base, _NEXT]
    while child != base:
        if nodes[child, _LABEL] == _ODD:
            _mark(s, child, _EVEN)
        largest = child if nodes[child, _SIZE] > nodes[largest, _SIZE] else largest
        child = nodes[child, _NEXT]
    s.counters[_SPARE] -= 1
    new, leader, child = s.spare[s.counters[_SPARE]], nodes[largest, _FIRST], largest
    nodes[new, _LABEL], nodes[new, _OWN] = _EVEN, -s.counters[_CLOCK]
    nodes[new, _MATCHED], nodes[new, _TREE] = nodes[base, _MATCHED], nodes[base, _TREE]
    nodes[new, _CHILD] = largest
    nodes[new, _FIRST], nodes[new, _SIZE], s.vertices[leader, _TOP] = leader, 0, new
    while child != largest or nodes[new, _SIZE] == 0:
        nodes[child, _OWN] += s.counters[_CLOCK]
        nodes[child, _LABEL] = _FREE
        if child != largest:
            _lead(s, child, leader)
            s.vertices[nodes[new, _LAST], _AFTER] = nodes[child, _FIRST]
        nodes[new, _LAST] = nodes[child, _LAST]
        nodes[new, _SIZE] += nodes[child, _SIZE]
        child = nodes[child, _NEXT]


@helper
def _open(s: _State, blossom: int) -> int:
    """Undo a matched blossom. Its nodes get their mates and its label. Returns their number."""
    nodes, count = s.nodes, 0
    child, label = nodes[blossom, _CHILD], nodes[blossom, _LABEL]
    while child != nodes[blossom, _CHILD] or count == 0:
        if count:
            _lead(s, child, nodes[child, _FIRST])
        s.vertices[nodes[child, _FIRST], _TOP], nodes[child, _LABEL] = child, label
        nodes[child, _OWN] -= label * s.counters[_CLOCK]
        nodes[child, _TREE] = nodes[blossom, _TREE]
        child, count = nodes[child, _NEXT], count + 1
    child, arc = _top(s, s.tails[nodes[blossom, _MATCHED]]), nodes[blossom, _MATCHED]
    for i in range(count):
        s.ring[i], nodes[child, _MATCHED] = child, nodes[child, _LINK] if i % 2 else arc
        child, arc = nodes[child, _NEXT], nodes[child, _LINK] ^ 1
    nodes[blossom, _LABEL], s.spare[s.counters[_SPARE]] = _FREE, blossom
    s.counters[_SPARE] += 1
    return count


@helper
def _expand(s: _State, blossom: int) -> None:
    """Open an odd blossom. The even way round from its entry to its base stays in the tree."""
    count, nodes, at = _open(s, blossom), s.nodes, 0
    while s.ring[at] != _top(s, s.tails[nodes[blossom, _REACHED]]):
        at += 1
    for i in range(count):
        child = s.ring[i]
        if at % 2 == 0:
            nodes[child, _REACHED] = nodes[child, _LINK]
            label = _FREE if i > at else _EVEN if i % 2 else _ODD
        else:
            nodes[child, _REACHED] = nodes[s.ring[(i + count - 1) % count], _LINK] ^ 1
            label = _FREE if 0 < i < at else _ODD if i % 2 or i == 0 else _EVEN
        _mark(s, child, label)
    nodes[s.ring[at], _REACHED] = nodes[blossom, _REACHED]


@helper
def _flip(s: _State, arc: int) -> None:
    """Match an arc at its tail, and flip the path from there to the root."""
    while True:
        even = _top(s, s.tails[arc])
        old, s.nodes[even, _MATCHED] = s.nodes[even, _MATCHED], arc
        if old < 0:
            return
        odd = _top(s, s.tails[old ^ 1])
        s.nodes[odd, _MATCHED] = s.nodes[odd, _REACHED]
        arc = s.nodes[odd, _REACHED] ^ 1


@helper
def _list_tree(s: _State, node: int, done: int) -> int:
    """Add the nodes of this one's tree to the first `done` of `felled`. Returns the new number."""
    nodes, count = s.nodes, done + 1
    s.felled[done] = node if nodes[node, _LABEL] == _FREE else _top(s, nodes[node, _TREE])
    while done < count:
        v = nodes[s.felled[done], _FIRST]
        for _ in range(nodes[s.felled[done], _SIZE] * (nodes[s.felled[done], _LABEL] == _EVEN)):
            for i in range(s.graph.start[v], s.graph.start[v + 1]):
                child = _top(s, s.graph.neighbours[i])
                if nodes[child, _LABEL] == _ODD and nodes[child, _REACHED] >> 1 == s.graph.edges[i]:
                    s.felled[count] = child
                    s.felled[count + 1] = _top(s, s.tails[nodes[child, _MATCHED] ^ 1])
                    count += 2
            v = s.vertices[v, _AFTER]
        done += 1
    return count


@helper
def _fell(s: _State, count: int) -> None:
    for i in range(count):
        _relabel(s, s.felled[i], _FREE)
    for i in range(count * s.counters[_TOGETHER]):
        _mark(s, s.felled[i], _FREE)


@helper
def _plant(s: _State, v: int) -> bool:
    """Start a tree at the node that v leads, if that is free and has no mate."""
    node = _top(s, v)
    if s.nodes[node, _FIRST] != v or s.nodes[node, _MATCHED] >= 0 or s.nodes[node, _LABEL]:
        return False
    s.nodes[node, _TREE] = v
    _mark(s, node, _EVEN)
    return True


@helper
def _step(s: _State) -> bool:
    """Act on the next event, if there is one."""
    while True:
        key, waiting = 2 * s.counters[_CLOCK] + 1, s.counters[_TAKEN] < s.counters[_QUEUED]
        if s.events.size[0] and (s.events.entries[0, KEY] <= key or not waiting):
            key, event = s.events.entries[0, KEY], s.events.entries[0, ITEM]
            remove(s.events, event)
        elif waiting:
            event = s.queue[s.counters[_TAKEN] % len(s.queue)]
            s.counters[_TAKEN] += 1
        else:
            return False
        if _due(s, event) == key:
            break
        _schedule(s, event)
    s.counters[_CLOCK] = key >> 1
    if event >= len(s.costs):
        _expand(s, event - len(s.costs))
        return True
    arc = 2 * event + (s.nodes[_top(s, s.tails[2 * event]), _LABEL] != _EVEN)
    even, met = _top(s, s.tails[arc]), _top(s, s.tails[arc ^ 1])
    if key % 2 == 0:
        count = _list_tree(s, met, _list_tree(s, even, 0))
        _flip(s, arc)
        _flip(s, arc ^ 1)
        _fell(s, count)
    elif s.nodes[met, _LABEL] == _EVEN:
        _shrink(s, arc)
    else:
        mate = _top(s, s.tails[s.nodes[met, _MATCHED] ^ 1])
        s.nodes[met, _TREE] = s.nodes[mate, _TREE] = s.nodes[even, _TREE]
        s.nodes[met, _REACHED] = arc ^ 1
        _mark(s, met, _ODD)
        _mark(s, mate, _EVEN)
    return True


@kernel
def _admit(s: _State, end: int) -> None:
    """Let the vertices up to `end` take part, with duals that no edge forbids."""
    clock = s.counters[_CLOCK]
    for v in range(s.counters[_ACTIVE], end):
        dual = 0
        for i in range(s.graph.start[v], s.graph.start[v + 1]):
            u = s.graph.neighbours[i]
            if u < v:
                grown = s.nodes[_top(s, u), _LABEL] * clock
                dual = min(dual, s.costs[s.graph.edges[i]] - s.vertices[u, _DUAL] - grown)
        s.vertices[v, _DUAL] = dual - ((dual ^ clock) & 1)  # all roots have the clock's parity
    s.counters[_ACTIVE] = end


@kernel
def _grow_each(s: _State, steps: int, flag: Ints) -> None:
    """Grow one tree after another, each for so many events at most."""
    for v in range(s.counters[_ACTIVE]):
        if not stopped(flag, 200) and _plant(s, v):
            left = steps
            while left and s.nodes[_top(s, v), _LABEL] == _EVEN and _step(s):
                left -= 1
            _fell(s, _list_tree(s, _top(s, v), 0))
            for i in range(s.events.size[0]):
                s.events.places[s.events.entries[i, ITEM]] = -1
            s.counters[_CLOCK] = s.counters[_TAKEN] = s.counters[_QUEUED] = s.events.size[0] = 0


@kernel
def _grow_all(s: _State, flag: Ints) -> None:
    s.counters[_TOGETHER] = 1
    for v in range(s.counters[_ACTIVE]):
        _plant(s, v)
    while not stopped(flag, 150) and _step(s):
        pass


@kernel
def _open_all(s: _State) -> bool:
    """Match the vertices within all blossoms, if every outermost node has a mate."""
    n = len(s.vertices)
    for v in range(n):
        if s.nodes[_top(s, v), _MATCHED] < 0:
            return False
    for v in range(n):
        while _top(s, v) >= n:
            _open(s, _top(s, v))
    return True
