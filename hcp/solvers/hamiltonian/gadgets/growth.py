"""The searches behind gadgets: grow a block along short cycles, and find copies of a block."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.hamiltonian import tuning
from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, Ints, Mask, MaskTable
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, kernel


class Uncovered(NamedTuple):
    """A shrunk piece, and the vertices that gadgets have not taken yet."""

    graph: Adjacency
    partner: Ints  # across each vertex's forced edge, or -1
    free: Mask
    place: Ints  # scratch: each vertex's position in the current block, or -1
    branch: Ints  # scratch for the search for ears, -1 between searches
    parent: Ints


@helper
def _add(rest: Uncovered, block: Array, size: int, v: int) -> int:
    """Add v and its partner, for which the block has one spare place."""
    for u in (v, rest.partner[v]):
        if u >= 0:
            rest.place[u], block[size] = size, u
            size += 1
    return size


@helper
def _shortest_ear(rest: Uncovered, block: Array, size: int, queue: Array) -> tuple[int, int]:
    """The middle edge of a shortest path that leaves the block and returns to it, or (-1, -1)."""
    graph, branch = rest.graph, rest.branch
    for i in range(size):
        queue[i, 0], queue[i, 1] = block[i], 0
    head, tail, shortest, ties, ear = 0, size, 1 << 30, 0, (-1, -1)
    while head < tail and 2 * queue[head, 1] < shortest:
        v, depth = queue[head, 0], queue[head, 1]
        head += 1
        for i in range(graph.start[v], graph.start[v + 1]):
            u = graph.neighbours[i]
            if not rest.free[u] or rest.place[u] >= 0:
                continue
            if branch[u] < 0:
                if tail < len(queue):
                    branch[u], rest.parent[u] = tail, v
                    queue[tail, 0], queue[tail, 1] = u, depth + 1
                    queue[tail, 2] = tail if depth == 0 else queue[head - 1, 2]
                    tail += 1
            elif depth == 0 or queue[branch[u], 2] != queue[head - 1, 2]:
                length = depth + 1 + queue[branch[u], 1]
                if length <= shortest:
                    ties = ties + 1 if length == shortest else 1
                    shortest = length
                    if np.random.random() * ties < 1:
                        ear = (v, u)
    for i in range(size, tail):
        branch[queue[i, 0]] = -1
    return ear


@helper
def _boundary(rest: Uncovered, block: Array, size: int) -> int:
    graph, count = rest.graph, 0
    for v in block[:size]:
        for i in range(graph.start[v], graph.start[v + 1]):
            if rest.place[graph.neighbours[i]] < 0:
                count += 1
                break
    return count


@kernel
def grow(rest: Uncovered, first: int, largest: int, seed: int) -> Array:
    """A block's vertices in the order of growth. Each but the first meets an earlier one."""
    np.random.seed(seed)
    block, queue = (
        np.empty(largest + 1, np.int64),
        np.empty((largest + tuning.MAX_VISITS, 3), np.int64),
    )
    size = _add(rest, block, 0, first)
    while size < largest and _boundary(rest, block, size) <= tuning.MAX_BOUNDARY:
        ear = _shortest_ear(rest, block, size, queue)
        if ear[0] < 0:
            break
        for tip in ear:
            while rest.place[tip] < 0 and size < largest:
                v = tip
                while rest.place[rest.parent[v]] < 0:
                    v = rest.parent[v]
                size = _add(rest, block, size, v)
    for v in block[:size]:
        rest.place[v] = -1
    return block[:size]


@kernel
def inner_edges(rest: Uncovered, block: Ints) -> Array:
    """The edges within a block by their later end: rows of two positions and the edge's index."""
    graph, count = rest.graph, 0
    found = np.empty((len(block) * len(block), 3), np.int64)
    for position, v in enumerate(block):
        for i in range(graph.start[v], graph.start[v + 1]):
            if rest.place[graph.neighbours[i]] >= 0:
                found[count, 0], found[count, 1] = rest.place[graph.neighbours[i]], position
                found[count, 2] = graph.edges[i]
                count += 1
        rest.place[v] = position
    for v in block:
        rest.place[v] = -1
    return found[:count]


@helper
def _fits(rest: Uncovered, model: Array, joined: Array, copy: Array, position: int, v: int) -> bool:
    """Whether v can stand for the model's vertex at `position`, given the copy so far."""
    graph, like = rest.graph, model[position]
    if not rest.free[v] or rest.place[v] >= 0:
        return False
    if (rest.partner[v] < 0) != (rest.partner[like] < 0):
        return False
    inside = 0
    for i in range(len(model)):
        inside += joined[position, i]
    degree = graph.start[v + 1] - graph.start[v]
    if degree < inside or (degree == inside) != (
        graph.start[like + 1] - graph.start[like] == inside
    ):
        return False
    missing = 0
    for i in range(position):
        missing += joined[position, i]
        if (rest.partner[like] == model[i]) != (rest.partner[v] == copy[i]):
            return False
    for i in range(graph.start[v], graph.start[v + 1]):
        place = rest.place[graph.neighbours[i]]
        missing -= place >= 0 and joined[position, place]
    return missing == 0


@kernel
def take_copies(rest: Uncovered, model: Ints, joined: MaskTable, roots: Ints, flag: Ints) -> Array:
    """Disjoint copies of a block among the free vertices, which they then cease to be.

    `joined` is the model's adjacency matrix.
    """
    graph, size = rest.graph, len(model)
    copies, count = np.empty((len(rest.free) // size + 1, size), np.int64), 0
    anchor, at = np.zeros(size, np.int64), np.zeros(size + 1, np.int64)
    for position in range(1, size):
        while not joined[position, anchor[position]]:
            anchor[position] += 1
    for root in roots:
        copy, depth = copies[count], 1
        if stopped(flag, 60) or not _fits(rest, model, joined, copy, 0, root):
            continue
        copy[0], rest.place[root], at[1] = root, 0, 0
        for _ in range(tuning.MAX_TRIES):
            around = copy[anchor[depth]]
            i = graph.start[around] + at[depth]
            at[depth] += 1
            if i == graph.start[around + 1]:
                depth -= 1
                rest.place[copy[depth]] = -1
            elif _fits(rest, model, joined, copy, depth, graph.neighbours[i]):
                copy[depth], rest.place[graph.neighbours[i]] = graph.neighbours[i], depth
                depth += 1
                at[depth] = 0
            if depth == 0 or depth == size:
                break
        for v in copy[:depth]:
            rest.place[v], rest.free[v] = -1, depth < size
        count += depth == size
    return copies[:count]
