"""The blocks of a level, each one's auxiliary graph, and the way from a row back to its edges."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np

from hcp.solvers.baselines.lpdp_search.search import CLOSED, MARKS, Auxiliary
from hcp.solvers.baselines.lpdp_search.tables import KEY, TRIVIAL, key_words
from lpdp import Instance
from lpdp.base.arrays import Array


@dataclass(eq=False)
class Block:
    """A set of vertices. On the lowest level it has no sub-blocks, and all its vertices are nodes.

    `exits` counts each boundary vertex's edges out of the block, and one more for a terminal.
    `edges` are the instance's edges between different sub-blocks.
    """

    exits: dict[int, int] = field(default_factory=dict)
    subs: list[Block] = field(default_factory=list)
    edges: list[int] = field(default_factory=list)
    table: Array | None = None  # (slots, width), once solved

    @property
    def edges_at(self) -> int:
        return KEY + key_words(len(self.exits))

    @property
    def subs_at(self) -> int:
        return self.edges_at + -(-len(self.edges) // 64)

    @property
    def width(self) -> int:
        return self.subs_at + len(self.subs)


def combine(instance: Instance, below: list[Block], level: Array, owner: Array) -> list[Block]:
    """Group the blocks `below` into those of `level`. `owner` has each vertex's block below."""
    blocks = [Block() for _ in range(level.max() + 1)]
    for sub, number in zip(below, level.tolist(), strict=False):
        blocks[number].subs.append(sub)
    old = owner[instance.edges]
    new = level[old]
    joined = np.flatnonzero((old[:, 0] != old[:, 1]) & (new[:, 0] == new[:, 1]))
    for e, number in zip(joined.tolist(), new[joined, 0].tolist(), strict=True):
        blocks[number].edges.append(e)
    leaving = instance.edges[new[:, 0] != new[:, 1]]
    vertices, counts = np.unique(
        np.append(leaving, (instance.source, instance.target)), return_counts=True
    )
    for v, count, number in np.column_stack((vertices, counts, level[owner[vertices]])).tolist():
        blocks[number].exits[v] = count
    return [block.subs[0] if len(block.subs) == 1 else block for block in blocks]


def auxiliary(instance: Instance, block: Block) -> tuple[Auxiliary, Array]:
    """A block's auxiliary graph, and the state from which its search begins."""
    ends = instance.edges[block.edges].tolist()
    homes = {v: (k, place) for k, sub in enumerate(block.subs) for place, v in enumerate(sub.exits)}
    vertices = dict.fromkeys([*block.exits, *homes, *(v for edge in ends for v in edge)])
    node = {v: i for i, v in enumerate(vertices)}
    arcs: dict[int, list[tuple[int, int, int]]] = {v: [] for v in vertices}
    for number, weight in enumerate(instance.weights[block.edges].tolist()):
        u, v = ends[number]
        arcs[u].append((node[v], number, weight))
        arcs[v].append((node[u], number, weight))
    for v, (k, _) in homes.items():
        arcs[v] += [(node[w], -1, 0) for w in block.subs[k].exits if w != v]
    firsts = accumulate(map(len, arcs.values()), initial=0)
    nodes = [
        (*homes.get(v, (-1, 0)), block.exits.get(v, 0) >= 2, first)
        for v, first in zip([*vertices, -1], firsts, strict=True)
    ]
    tables = [sub.table for sub in block.subs if sub.table is not None]
    subs, first, size = [], 0, block.width + MARKS + len(vertices) // 64 + 1
    for sub, table in zip(block.subs, tables, strict=True):
        subs.append((first, *table.shape, size, key_words(len(sub.exits))))
        first, size = first + table.size, size + key_words(len(sub.exits))
    root = np.zeros(size, np.int64)
    root[block.subs_at : block.width] = TRIVIAL
    root[block.width : block.width + MARKS] = CLOSED, 0, len(block.exits), -1, 0
    return Auxiliary(
        len(block.exits),
        np.array(nodes, np.int64),
        np.array([arc for around in arcs.values() for arc in around], np.int64).reshape(-1, 3),
        np.array(subs, np.int64).reshape(-1, 5),
        np.concatenate([np.empty(0, np.int64), *tables], axis=None),
        block.edges_at,
        block.subs_at,
        block.width,
        size,
    ), root


def unpack(top: Block, slot: int) -> Array:
    """The instance's edges that a row stands for."""
    edges, pending = [], [(top, slot)]
    while pending:
        block, slot = pending.pop()
        assert block.table is not None
        row = block.table[slot].tolist()
        edges += [
            e for i, e in enumerate(block.edges) if row[block.edges_at + i // 64] >> i % 64 & 1
        ]
        slots = zip(block.subs, row[block.subs_at :], strict=True)
        pending += [(sub, slot) for sub, slot in slots if slot != TRIVIAL]
    return np.array(edges, np.int64)
