"""A counting argument, from a linear program that has no solution (Farkas's lemma).

Edges are used to extents from 0 to 1, with two at each vertex and at least two across each cut.
The program minimises what is lacking. If something is, its duals weigh the vertices and cuts so
that the edges cannot reach a cycle's weight. That settles every graph that is not tough, where
resolution meets a pigeonhole problem.
"""

from __future__ import annotations

from collections.abc import Generator
from itertools import pairwise

import numpy as np
from scipy.sparse import csc_array

from hcp.solvers.cutting.cuts import MEMBERS, SETS, starts_of
from hcp.solvers.cutting.program import Outcome, Program
from hcp.solvers.cutting.subtours import subtour_cuts
from hcp.solvers.cutting.support import NOISE, support_of
from hcp.solvers.witnesses import tuning
from hcp.solvers.witnesses.cuts import Cut, component_cuts
from hcp.solvers.witnesses.short import witness_line
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.instance import Refuted
from reductions.problems.pieces import Piece
from reductions.separators import parts_without


def by_counting(
    piece: Piece, names: list[str], limits: Limits
) -> Generator[list[str] | None, None, None]:
    """Search for a counting witness. It ends without one if the linear program has a solution."""
    program, cuts, m = _degree_program(piece, limits), list[Cut](), len(piece.edges)
    while True:
        outcome = program.solve(tuning.TURN_SECONDS, pivots=tuning.PIVOTS)
        if outcome is Outcome.UNFINISHED:
            yield None
            continue
        if outcome is not Outcome.OPTIMAL:
            return
        values, duals = program.solution()
        if program.objective() > NOISE:
            yield _witness(piece, names, cuts, duals)
            return
        broken = _broken_cuts(piece, values[:m], limits)
        if not broken:
            return
        borders = [cut.edges for cut in broken]
        starts, columns = np.cumsum([0, *map(len, borders)]), np.concatenate(borders)
        program.add_rows(starts, columns, np.ones(len(columns)), np.full(len(broken), 2.0))
        _add_slacks(program, piece.n + len(cuts), len(broken))
        cuts += broken
        yield None


def _degree_program(piece: Piece, limits: Limits) -> Program:
    """A program with a column for each edge, and a row that asks for two edges at each vertex."""
    program, m = Program(np.full(piece.n, 2.0), limits, tuning.HIGHS), len(piece.edges)
    ends = np.ones(2 * m), piece.edges.ravel(), np.arange(0, 2 * m + 1, 2)
    program.add_columns(np.zeros(m), piece.forced * 1.0, np.ones(m), csc_array(ends, (piece.n, m)))
    _add_slacks(program, 0, piece.n)
    return program


def _add_slacks(program: Program, first: int, count: int) -> None:
    """Give each of `count` rows from `first` on a column of cost 1 that makes up what it lacks."""
    ones, places = np.ones(count), np.arange(count + 1)
    matrix = csc_array((ones, first + places[:-1], places), (first + count, count))
    program.add_columns(ones, 0 * ones, np.inf * ones, matrix)


def _broken_cuts(piece: Piece, x: Array, limits: Limits) -> list[Cut]:
    """Find sets that the solution `x` crosses less than twice: components, or minimum cuts."""
    if cuts := component_cuts(piece, x > NOISE):
        return cuts
    support = support_of(piece.edges, x, np.ones(piece.n), 0)
    packed = subtour_cuts(support, np.random.default_rng(limits.seed), limits.flag)
    for first, stop in pairwise(starts_of(packed)):
        limits.check()
        vertices = np.sort(packed[first + SETS + MEMBERS : stop])
        crossing = np.isin(piece.edges, vertices).sum(axis=1) == 1
        cuts.append(Cut(vertices, np.flatnonzero(crossing)))
    return cuts


def _witness(piece: Piece, names: list[str], cuts: list[Cut], duals: Array) -> list[str] | None:
    """Turn the duals into a witness, by the smallest scale at which their rounding still refutes.

    Often the vertices of negative weight are a separator, which says the same more plainly.
    """
    try:
        if len(negative := np.flatnonzero(duals[: piece.n] < -NOISE)):
            parts_without(piece, negative)
    except Refuted as proof:
        return [witness_line("separator", proof.vertices, names)]
    for scale in tuning.SCALES:
        whole = np.rint(duals * scale).astype(np.int64)
        own = whole[: piece.n]
        weighed = [(w, cut) for w, cut in zip(whole[piece.n :], cuts, strict=True) if w > 0]
        weights = own[piece.edges].sum(axis=1)
        for weight, cut in weighed:
            weights[cut.edges] += weight
        needed = 2 * (own.sum() + sum(weight for weight, _ in weighed))
        if weights[(weights > 0) | piece.forced].sum() < needed:
            classes = np.unique(own[own != 0])
            return [
                "counting",
                *(witness_line(f"vertices {w}", np.flatnonzero(own == w), names) for w in classes),
                *(witness_line(f"cut {w}", cut.vertices, names) for w, cut in weighed),
            ]
    return None
