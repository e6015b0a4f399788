"""Lists all Hamiltonian cycles, or draws them uniformly. Both raise `Refuted` if there is none."""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hcp.graph import Graph
from hcp.problems import Query
from hcp.solvers.hamiltonian import cycle_problem, in_own_vertices
from hcp.solvers.listing import search
from hcp.solvers.listing.numbered import EdgeMasks, NumberedCycles
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.traversals import walk
from reductions.directed import lift_directed
from reductions.hamiltonian_cycle import Piece


class Cycles(NamedTuple):
    """Some cycles, each as its vertices in order from vertex 0, and the method that found them."""

    method: str
    vertices: list[Array]


def every_cycle(graph: Graph, query: Query, limits: Limits) -> Iterator[Cycles]:
    """Yield every Hamiltonian cycle exactly once, in batches."""
    with in_own_vertices(graph, query):
        whole = cycle_problem(graph, query)
        for batch in search.batches(whole, limits, tables_only=query.method == "lpdp"):
            yield _walked(graph, whole, batch)


def random_cycles(graph: Graph, query: Query, limits: Limits, count: int) -> Iterator[Cycles]:
    """Yield `count` independent and uniformly random Hamiltonian cycles, in batches."""
    with in_own_vertices(graph, query):
        whole = cycle_problem(graph, query)
        cycles = NumberedCycles(whole, limits, exact=True)
    draw = random.Random(limits.seed).randrange
    for first in range(0, count, cycles.batch):
        numbers = [draw(cycles.count) for _ in range(min(cycles.batch, count - first))]
        yield _walked(graph, whole, cycles.find(numbers, limits))


def _walked(graph: Graph, whole: Piece, batch: EdgeMasks) -> Cycles:
    walks = [walk(whole.n, whole.edges, np.flatnonzero(used), 0)[0] for used in batch.used]
    return Cycles(batch.method, list(map(lift_directed, walks)) if graph.directed else walks)
