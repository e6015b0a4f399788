"""A counting argument, from a linear program that has no solution (Farkas's lemma).

Edges are used to extents from 0 to 1, with two at each vertex and at least two across each cut.
The program minimises what is lacking. If something is, its duals weigh the vertices and cuts so
that the edges cannot reach a cycle's weight. That settles every graph that is not tough, where
resolution meets a pigeonhole problem.
"""

from __future__ import annotations

from collections.abc import Generator
from itertools import pairwise

import highspy
import numpy as np

from hcp.solvers.cutting.cuts import MEMBERS, SETS, starts_of
from hcp.solvers.cutting.subtours import subtour_cuts
from hcp.solvers.cutting.support import NOISE, support_of
from hcp.solvers.witnesses import tuning
from hcp.solvers.witnesses.cuts import Cut, component_cuts
from hcp.solvers.witnesses.short import line
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.instance import Refuted
from reductions.hamiltonian_cycle import Piece
from reductions.separators import parts_without

_PAUSED = highspy.HighsModelStatus.kIterationLimit, highspy.HighsModelStatus.kTimeLimit


class _Program:
    """Each row asks for two of its edges, and has a column of its own for what it lacks."""

    def __init__(self, piece: Piece, limits: Limits) -> None:
        self._limits, self._entries = limits, 0
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")  # it would start afresh in each turn
        self.highs.setOptionValue("simplex_iteration_limit", tuning.PIVOTS)
        self.highs.addVars(len(piece.edges), piece.forced.astype(float), np.ones(len(piece.edges)))
        graph = adjacency(piece.n, piece.edges)
        self.add(graph.edges, np.diff(graph.start), most=2)

    def add(self, edges: Array, sizes: Array, most: float = np.inf) -> None:
        self._entries += len(edges) + len(sizes)
        if self._entries * tuning.ENTRY_BYTES > self._limits.memory:
            raise LimitReached("the linear program reached the memory limit")
        k, stops, ones = len(sizes), sizes.cumsum(), np.ones(len(sizes))
        own = self.highs.getNumCol() + np.arange(k)
        self.highs.addVars(k, 0 * ones, np.inf * ones)
        self.highs.changeColsCost(k, own.astype(np.int32), ones)
        columns = np.insert(edges, stops, own).astype(np.int32)
        starts = (stops - sizes + np.arange(k)).astype(np.int32)
        values = np.ones(len(columns))
        self.highs.addRows(k, 2 * ones, most * ones, len(columns), starts, columns, values)

    def run(self) -> highspy.HighsModelStatus:
        seconds = min(self._limits.remaining(), tuning.TURN_SECONDS)
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + seconds)
        self.highs.run()
        return self.highs.getModelStatus()


def by_counting(
    piece: Piece, names: list[str], limits: Limits
) -> Generator[list[str] | None, None, None]:
    program, cuts = _Program(piece, limits), list[Cut]()
    while True:
        while (status := program.run()) in _PAUSED:
            yield None
        if status != highspy.HighsModelStatus.kOptimal:
            return
        solution = program.highs.getSolution()
        if program.highs.getObjectiveValue() > NOISE:
            yield _witness(piece, names, cuts, np.array(solution.row_dual))
            return
        broken = _broken_cuts(piece, np.array(solution.col_value[: len(piece.edges)]), limits)
        if not broken:
            return
        cuts += broken
        borders = [cut.edges for cut in broken]
        program.add(np.concatenate(borders), np.array(list(map(len, borders))))
        yield None


def _broken_cuts(piece: Piece, x: Array, limits: Limits) -> list[Cut]:
    """Components where the solution falls apart, and otherwise minimum cuts."""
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
    """The smallest whole multiples of the duals that keep the contradiction.

    Often the vertices of negative weight are a separator, which says the same more plainly.
    """
    try:
        if len(negative := np.flatnonzero(duals[: piece.n] < -NOISE)):
            parts_without(piece, negative)
    except Refuted as proof:
        return [line("separator", proof.vertices, names)]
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
                *(line(f"vertices {w}", np.flatnonzero(own == w), names) for w in classes),
                *(line(f"cut {w}", cut.vertices, names) for w, cut in weighed),
            ]
    return None
