"""The linear relaxation of a model: its columns' bounds, its cuts, and its last solution.

Only some edges are in the program. Each certificate prices all of them, so it holds for the whole
model, and edges of negative reduced cost can then join.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import coo_array, csr_array

from hcp.solvers.cutting import tuning
from hcp.solvers.cutting.certificates import DualCertificate, certify
from hcp.solvers.cutting.cuts import NONE, select, starts_of
from hcp.solvers.cutting.model import Model, edge_keys
from hcp.solvers.cutting.program import Outcome, Program
from hcp.solvers.cutting.rows import choose_forms, rows_of
from hcp.solvers.cutting.support import NOISE, Support, support_of
from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.work import spend


class Relaxation:
    """A model's linear program, with the cuts that have been added to it.

    The bounds `lower` and `upper` and the solution `x` have an entry for each of the model's
    columns, even those outside the program. The caller may change the bounds.
    """

    certificate: DualCertificate

    def __init__(self, model: Model, first: Array, limits: Limits) -> None:
        """`first` marks the edges that the program starts with."""
        self.cuts, self._starts, self._idle = NONE, np.zeros(1, np.int64), np.empty(0, np.int64)
        self._columns = np.empty(0, np.int64)  # the model's column for each of the program's
        self._held = np.empty((2, 0), np.bool_)  # the bounds that the program has
        self._adopt(model)
        sizes = np.abs(model.costs[first & (model.costs != 0)])
        self._unit = 2.0 ** (
            math.frexp(np.median(sizes) if len(sizes) else 1)[1] - tuning.COST_BITS
        )
        visits = np.tile(model.required, 1 + model.directed) * (2.0 - model.directed)
        self.program, self._degrees = Program(visits, limits), len(visits)
        self.add_columns(np.flatnonzero(np.append(first | model.forced, ~model.required)))

    def _adopt(self, model: Model) -> None:
        self.model, self.x = model, np.zeros(model.m + model.n)
        self.lower = np.append(model.forced, model.required)
        self.upper = np.ones(model.m + model.n, np.bool_)
        self._alive = self.upper.copy()
        self._arcs = adjacency(model.n, model.edges, directed=True)

    def replace_model(self, model: Model) -> None:
        """Take a model with other edges, among which are those of the program. Bounds are reset."""
        old, keys = self.model, edge_keys(model.n, model.edges, model.directed)
        edges, order = self._columns < old.m, np.argsort(keys)
        wanted = edge_keys(old.n, old.edges[self._columns[edges]], old.directed)
        self._columns += model.m - old.m
        self._columns[edges] = order[np.searchsorted(keys, wanted, sorter=order)]
        self._adopt(model)
        self._index()

    def edges(self) -> Array:
        """The indices of the edges that are in the program."""
        return self._columns[self._columns < self.model.m]

    def _lists(self, columns: Array) -> tuple[Adjacency, Array, int]:
        """What `rows_of` needs to know of these columns, which it numbers from 0."""
        model = self.model
        edges, of_vertex = np.flatnonzero(columns < model.m), np.full(model.n, -1)
        vertices = np.flatnonzero(columns >= model.m)
        of_vertex[columns[vertices] - model.m] = vertices
        lists = adjacency(model.n, model.edges[columns[edges]], model.directed)
        return lists._replace(edges=edges[lists.edges]), of_vertex, 2 - model.directed

    def _index(self) -> None:
        self._layout = self._lists(self._columns)
        self._absent = np.arange(len(self.x)) < self.model.m
        self._absent[self._columns] = False

    def add_columns(self, columns: Array) -> None:
        """Bring these columns of the model into the program."""
        model, count = self.model, len(columns)
        is_edge = columns < model.m
        ends = np.column_stack((columns, columns)) - model.m
        ends[is_edge] = model.edges[columns[is_edge]]
        ends[:, 1] += model.n * model.directed
        starts, places, entries, _ = rows_of(self.cuts, self._starts, *self._lists(columns), count)
        rows = self._degrees + np.repeat(np.arange(len(self._idle)), np.diff(starts))
        entries = np.append(np.repeat(2.0 * is_edge - 1, 2), entries)
        where = np.append(ends.ravel(), rows), np.append(np.repeat(np.arange(count), 2), places)
        matrix = coo_array((entries, where), (self._degrees + len(self._idle), count)).tocsc()
        costs = np.zeros(count)
        costs[is_edge] = model.costs[columns[is_edge]] / self._unit
        held = np.array([self.lower[columns], self.upper[columns]])
        self.program.add_columns(costs, held[0], held[1], matrix)
        self._columns, self._held = np.append(self._columns, columns), np.hstack((self._held, held))
        self._index()

    def add_cuts(self, cuts: Array) -> None:
        starts = starts_of(cuts)
        choose_forms(cuts, starts, *self._layout)
        self.program.add_rows(*rows_of(cuts, starts, *self._layout, len(self._columns)))
        self._starts = np.append(self._starts, len(self.cuts) + starts[1:])
        self.cuts = np.append(self.cuts, cuts)
        self._idle = np.append(self._idle, np.zeros(len(starts) - 1, np.int64))

    def rows(self, cuts: Array) -> tuple[csr_array, Array]:
        """The rows that these cuts would have, by the model's columns, and their least values."""
        starts = starts_of(cuts)
        choose_forms(cuts, starts, *self._layout)
        offsets, places, entries, least = rows_of(cuts, starts, *self._layout, len(self._columns))
        return csr_array(
            (entries, self._columns[places], offsets), (len(least), len(self.x))
        ), least

    def drop_idle_cuts(self) -> Array:
        """Take out the cuts that have not mattered for some rounds, and return them."""
        basic = np.zeros(self._degrees + len(self._idle), np.bool_)
        basic[self.program.basic()[1]] = True
        self._idle = (self._idle + 1) * basic[self._degrees :]
        idle = self._idle > tuning.IDLE_ROUNDS
        if idle.sum() <= tuning.FEW_IDLE * len(idle):
            return NONE
        self.program.drop_rows(self._degrees + np.flatnonzero(idle))
        dropped, self.cuts = (
            select(self.cuts, self._starts, np.flatnonzero(part)) for part in (idle, ~idle)
        )
        self._starts, self._idle = starts_of(self.cuts), self._idle[~idle]
        return dropped

    def drop_edges(self, unwanted: Array) -> None:
        """Take the marked edges out of the program, as far as they are unused and not basic."""
        leaving = np.pad(unwanted, (0, self.model.n))[self._columns]
        leaving &= (self.x[self._columns] < NOISE) & ~self.lower[self._columns]
        leaving[self.program.basic()[0]] = False
        if leaving.any():
            self.program.drop_columns(np.flatnonzero(leaving))
            self._columns, self._held = self._columns[~leaving], self._held[:, ~leaving]
            self._index()

    def thin(self) -> None:
        """Take out the edges with the highest reduced costs, if the program has far too many."""
        edges, wanted = self.edges(), int(tuning.EDGES_A_VERTEX * self.x[self.model.m :].sum())
        reduced = self.certificate.reduced[: self.model.m]
        if len(edges) > (1 + 2 * tuning.FEW_IDLE) * wanted:
            level = np.partition(reduced[edges], wanted)[wanted]
            unwanted = reduced > max(level, math.ldexp(NOISE * self._unit, self.certificate.shift))
            if unwanted[edges].sum() > tuning.FEW_IDLE * len(edges):
                self.drop_edges(unwanted)

    def forget(self, alive: Array) -> None:
        """Stop pricing the columns that are not `alive`. Their upper bounds must stay 0."""
        if alive.sum() < (1 - tuning.FEW_IDLE) * self._alive.sum():
            self._alive, model = alive.copy(), self.model
            edges = np.flatnonzero(alive[: model.m])
            arcs = adjacency(model.n, model.edges[edges], directed=True)
            self._arcs = arcs._replace(edges=edges[arcs.edges])
            self.drop_edges(~alive[: model.m])

    def _send_bounds(self) -> None:
        if len(missing := np.flatnonzero(self.lower & self._absent)):
            self.add_columns(missing)
        wanted = np.array([self.lower[self._columns], self.upper[self._columns]])
        changed = np.flatnonzero((wanted != self._held).any(axis=0))
        if len(changed):
            self.program.set_bounds(changed, *wanted[:, changed])
        self._held = wanted

    def solve(self, cutoff: float = math.inf) -> Outcome:
        """Run the simplex method for a short while, or until the objective passes `cutoff`.

        Whatever the outcome, `certificate` is valid afterwards. After `INFEASIBLE` it is for the
        model without costs, where a positive bound proves that there is no cycle.
        """
        self._send_bounds()
        outcome = self.program.solve(tuning.SLICE, self._limit(cutoff))
        values, duals = self.program.solution()
        self.x = self.lower.astype(float)
        self.x[self._columns] = values
        model, costs, duals = self.model, self.model.costs, duals * self._unit
        if outcome is Outcome.INFEASIBLE:
            costs, duals = 0 * costs, self.program.ray()
        bounds = self.lower, self.upper
        spend(2e-4 + 2e-8 * len(self.x) + 1e-8 * len(self.cuts))
        self.certificate = certify(model, costs, self._arcs, bounds, self.cuts, self._starts, duals)
        return outcome

    def _limit(self, cutoff: float) -> float:
        return (cutoff + tuning.MARGIN) / self._unit + NOISE

    def price(self) -> bool:
        """Add edges whose reduced cost is negative, and say whether there were any."""
        reduced, shift = self.certificate.reduced, self.certificate.shift
        wanted = np.flatnonzero((reduced < 0) & self._absent & self.upper)
        if math.ldexp(-reduced[wanted].sum(dtype=float), -shift) < tuning.NEGLIGIBLE:
            return False
        self.add_columns(wanted[np.argsort(reduced[wanted])[: self.model.n]])
        return True

    def probe(self, column: int, cutoff: float, pivots: int) -> tuple[float, float]:
        """Estimate the objective with a column at 0, and at 1. The estimates prove nothing."""
        self._send_bounds()
        basis, place = self.program.basis(), np.flatnonzero(self._columns == column)
        found = []
        for value in np.zeros(1), np.ones(1):
            self.program.set_bounds(place, value, value)
            outcome = self.program.solve(tuning.SLICE, self._limit(cutoff), pivots)
            lost = outcome in (Outcome.INFEASIBLE, Outcome.CUT_OFF)
            found.append(math.inf if lost else self.program.objective() * self._unit)
            self.program.set_bounds(place, *self._held[:, place])
            self.program.restore(basis)
        return found[0], found[1]

    def support(self) -> Support:
        model, edges = self.model, self.edges()
        return support_of(model.edges[edges], self.x[edges], self.x[model.m :].copy(), model.root)
