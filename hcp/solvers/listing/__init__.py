"""Lists all Hamiltonian cycles, or draws them uniformly. Both raise `Refuted` if there is none."""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hcp.graph import Graph
from hcp.problems import Query
from hcp.solvers.entry import path_problem
from hcp.solvers.hamiltonian import reserve_cycle_problem
from hcp.solvers.listing import search
from hcp.solvers.listing.numbered import EdgeMasks, NumberedCycles
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from reductions.problems.pieces import Piece
from reductions.reduction import Reduction
from reductions.undirected_cycle import as_piece


class Cycles(NamedTuple):
    """Some cycles, each as its vertices in order from vertex 0, and the method that found them."""

    method: str
    vertices: list[Array]


def every_cycle(graph: Graph, query: Query, limits: Limits) -> Iterator[Cycles]:
    """Yield every Hamiltonian cycle exactly once, in batches."""
    limits = reserve_cycle_problem(graph, query, limits)
    whole = as_piece(path_problem(graph, query))
    with whole.lifting_refutations():
        for batch in search.batches(whole.problem, limits, tables_only=query.method == "lpdp"):
            yield _walked(whole, batch)


def random_cycles(graph: Graph, query: Query, limits: Limits, count: int) -> Iterator[Cycles]:
    """Yield `count` independent and uniformly random Hamiltonian cycles, in batches."""
    limits = reserve_cycle_problem(graph, query, limits)
    whole = as_piece(path_problem(graph, query))
    with whole.lifting_refutations():
        cycles = NumberedCycles(whole.problem, limits, exact=True)
    draw = random.Random(limits.seed).randrange
    for first in range(0, count, cycles.batch):
        numbers = [draw(cycles.count) for _ in range(min(cycles.batch, count - first))]
        yield _walked(whole, cycles.find(numbers, limits))


def _walked(whole: Reduction[Piece, Array, Array], batch: EdgeMasks) -> Cycles:
    return Cycles(batch.method, [whole.lift(np.flatnonzero(used)) for used in batch.used])
