"""LPDP-Search, the paper's Algorithm 2, with the master thesis's refinements (section 5.2).

It draws paths between a block's boundary vertices through the auxiliary graph, whose nodes are the
boundary vertices of the sub-blocks. The block's own come first. Each call of the recursion is a
state on a stack, a run of words that holds the call's whole context, and so can serve as a branch
for another thread:

    a table row (see tables.py) | the fields below | marked nodes ... | sub-blocks' pairings ...
"""

from __future__ import annotations

from typing import NamedTuple

from hcp.solvers.baselines.lpdp_search.tables import HASH, KEY, TRIVIAL, WEIGHT, locate, offer, pair
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import inlined, kernel

# The fields: what the call is doing, at which node, its next move, the node at which the latest
# path started, and the depth of the recursion.
PHASE, NODE, CURSOR, ORIGIN, DEPTH, MARKS = range(6)

# The phases. A path is open at NODE, which it has ENTERED from outside its sub-block or has
# CROSSED the sub-block to; or all paths are CLOSED; or single vertices are being added to them.
ENTERED, CROSSED, CLOSED, SINGLES = range(4)

# The columns of `Auxiliary.nodes`: the sub-block (-1 for a bare vertex), the place on its
# boundary, whether a path can touch the block at this node alone, and the node's first arc.
SUB, PLACE, PASSABLE, ARCS = range(4)

# The columns of `Auxiliary.arcs`. EDGE numbers the boundary edges, and is -1 within a sub-block.
HEAD, EDGE, LENGTH = range(3)

# The columns of `Auxiliary.subs`: its table in `sub_rows`, and its pairing in a state.
FIRST, SLOTS, WIDTH, PAIRING, WORDS = range(5)

# The counters of a `Worker`: states on its stack, rows in its table, and branches set aside.
STATES, ROWS, BRANCHES = range(3)


class Auxiliary(NamedTuple):
    """A block's auxiliary graph, its sub-blocks' tables, and the layout of its states."""

    boundary: int
    nodes: IntTable  # with a last row that ends the arcs
    arcs: IntTable
    subs: IntTable
    sub_rows: Ints
    edges_at: int
    subs_at: int
    width: int  # of a row, and so where the fields begin
    size: int  # of a state


class Worker(NamedTuple):
    """A search in progress. It sets the states of depth `cut` aside in `branches`."""

    stack: Ints
    counters: Ints
    branches: Ints
    cut: int


@kernel
def search(block: Auxiliary, worker: Worker, rows: Ints, most_rows: int, flag: Ints) -> None:
    """Search until the stack is empty, the table has `most_rows` or the branches are full."""
    stack, counters, size, width = worker.stack, worker.counters, block.size, block.width
    slots = len(rows) // width
    at = (counters[STATES] - 1) * size
    while at >= 0 and counters[ROWS] < most_rows and not stopped(flag, 30):
        if stack[at + width + DEPTH] == worker.cut:
            to = counters[BRANCHES] * size
            if to == len(worker.branches):
                break
            for i in range(size):
                worker.branches[to + i] = stack[at + i]
            counters[BRANCHES] += 1
            at -= size
            continue
        if stack[at + width + PHASE] < CLOSED:
            called = _extend(block, stack, at)
        else:
            called = _begin(block, stack, at)
        at += size if called else -size
        if called and stack[at + width + PHASE] >= CLOSED:
            counters[ROWS] += offer(rows, slots, width, block.edges_at - KEY, stack, at)
    counters[STATES] = at // size + 1


@inlined
def _extend(block: Auxiliary, stack: Array, at: int) -> bool:
    """Push the open path's next move that the sub-blocks can solve: ending here, or an arc."""
    fields, new = at + block.width, at + block.size
    v, origin = stack[fields + NODE], stack[fields + ORIGIN]
    crossed = stack[fields + PHASE] == CROSSED
    # With no boundary vertex left to end in, only the first move remains.
    last = block.nodes[v + 1 if _free_above(block, stack, at, origin) else v, ARCS]
    for move in range(stack[fields + CURSOR], last):
        ending = move < block.nodes[v, ARCS]
        w, edge = (v, 0) if ending else (block.arcs[move, HEAD], block.arcs[move, EDGE])
        if ending:
            if not origin < v < block.boundary:
                continue
        elif stack[fields + MARKS + (w >> 6)] >> (w & 63) & 1 or (crossed and edge < 0):
            continue
        _call(block, stack, at)
        if not crossed and not _route(block, stack, new, v, w if edge < 0 else v):
            continue
        stack[fields + CURSOR] = move + 1
        if ending:
            pair(stack, new + KEY, origin, v)
            stack[new + block.width + PHASE], stack[new + block.width + CURSOR] = CLOSED, 0
            return True
        _visit(block, stack, new, w)
        stack[new + block.width + PHASE] = CROSSED if edge < 0 else ENTERED
        if edge >= 0:
            stack[new + WEIGHT] += block.arcs[move, LENGTH]
            stack[new + block.edges_at + (edge >> 6)] |= 1 << (edge & 63)
        return True
    return False


@inlined
def _begin(block: Auxiliary, stack: Array, at: int) -> bool:
    """Push the next move after a closed path: a single vertex, or the start of another path.

    Move v makes boundary vertex v a single one, and move `boundary + v` starts a path there.
    """
    fields, new = at + block.width, at + block.size
    moves = block.boundary * (2 if stack[fields + PHASE] == CLOSED else 1)
    for move in range(stack[fields + CURSOR], moves):
        single = move < block.boundary
        v = move if single else move - block.boundary
        if stack[fields + MARKS] >> v & 1:
            continue
        if single and block.nodes[v, PASSABLE]:
            _call(block, stack, at)
            if not _route(block, stack, new, v, v):
                continue
            pair(stack, new + KEY, v, v)
            stack[new + block.width + PHASE], stack[new + block.width + CURSOR] = SINGLES, v + 1
        elif not single and v > stack[fields + ORIGIN] and _free_above(block, stack, at, v):
            _call(block, stack, at)
            _visit(block, stack, new, v)
            stack[new + block.width + PHASE], stack[new + block.width + ORIGIN] = ENTERED, v
        else:
            continue
        stack[fields + CURSOR] = move + 1
        return True
    return False


@inlined
def _free_above(block: Auxiliary, stack: Array, at: int, v: int) -> bool:
    """Whether a boundary vertex after v is unmarked."""
    return ~stack[at + block.width + MARKS] & ((1 << block.boundary) - (2 << v)) != 0


@inlined
def _call(block: Auxiliary, stack: Array, at: int) -> None:
    """Copy a state to the next place on the stack."""
    caller, callee = stack[at:], stack[at + block.size :]
    for i in range(block.size):
        callee[i] = caller[i]
    callee[block.width + DEPTH] += 1


@inlined
def _visit(block: Auxiliary, stack: Array, at: int, v: int) -> None:
    fields = at + block.width
    stack[fields + MARKS + (v >> 6)] |= 1 << (v & 63)
    stack[fields + NODE], stack[fields + CURSOR] = v, block.nodes[v, ARCS] - 1


@inlined
def _route(block: Auxiliary, stack: Array, at: int, v: int, w: int) -> bool:
    """Add a path from v to w to their sub-block's pairing, and say whether that is solvable."""
    sub = block.nodes[v, SUB]
    if sub < 0:
        return True
    rows, first, width = block.sub_rows, block.subs[sub, FIRST], block.subs[sub, WIDTH]
    key, old = at + block.subs[sub, PAIRING], stack[at + block.subs_at + sub]
    pair(stack, key, block.nodes[v, PLACE], block.nodes[w, PLACE])
    if old == TRIVIAL and v == w:
        return True
    slot = locate(rows, first, block.subs[sub, SLOTS], width, stack, key, block.subs[sub, WORDS])
    if old != TRIVIAL:
        stack[at + WEIGHT] -= rows[first + old * width + WEIGHT]
    stack[at + WEIGHT] += rows[first + slot * width + WEIGHT]
    stack[at + block.subs_at + sub] = slot
    return rows[first + slot * width + HASH] != 0
