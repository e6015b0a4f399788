"""A piece as clauses whose models are its 2-factors, and the cuts that rule out their subcycles.

A free edge is a variable. A gadget has one selector for each row of its table in place of its
edges, and an edge within it is the disjunction of the rows that use it. Clauses travel as flat
lists of literals, each clause closed by 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np

from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.gadgets.finding import Gadget
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.work import spend
from reductions.problems.pieces import Piece

_TRUE = 1  # the variable that forced edges share


class Encoding:
    def __init__(self, piece: Piece, gadgets: Sequence[Gadget], limits: Limits) -> None:
        self.piece, self.gadgets = piece, gadgets
        self.clauses = [_TRUE, 0]
        self.variables = _TRUE
        plain = ~piece.forced
        for gadget in gadgets:
            plain[gadget.edges] = False
        self._plain = np.flatnonzero(plain)
        literals = self._fresh(len(self._plain))
        self.selectors = [self._fresh(len(gadget.ways)) for gadget in gadgets]
        self.decisions = self.variables  # a model's later variables only help
        pairs = [np.column_stack((self._plain, literals))]
        for gadget, selectors in zip(gadgets, self.selectors, strict=True):
            rows, edges = np.nonzero(gadget.ways & ~piece.forced[gadget.edges])
            pairs.append(np.column_stack((gadget.edges[edges], selectors.start + rows)))
        self._edge, self._literal = np.concatenate(pairs).astype(np.int64).T
        terms: list[list[int]] = [[] for _ in range(piece.n)]
        for (u, v), literal in zip(piece.edges[self._plain].tolist(), literals, strict=True):
            terms[u].append(literal)
            terms[v].append(literal)
        needs = 2 - np.bincount(piece.edges[piece.forced].ravel(), minlength=piece.n)
        for gadget, selectors in zip(gadgets, self.selectors, strict=True):
            limits.check()
            self._table(gadget, selectors, terms, needs)
        for v, (around, need) in enumerate(zip(terms, needs.tolist(), strict=True)):
            if v % 256 == 0:
                limits.check()
            self._exactly(around, need)
        spend(tuning.LITERAL_SECONDS * len(self.clauses))

    def factor(self, model: Array) -> Array:
        """The edges that a model, a list of literals, chooses."""
        chosen = self.piece.forced.copy()
        chosen[self._edge[model[self._literal - 1] > 0]] = True
        return chosen

    def cuts(self, labels: Array) -> list[int]:
        """For each set of vertices with one label: some chosen edge leaves it."""
        u, v = labels[self.piece.edges[self._edge]].T
        crossing = u != v
        sides = np.concatenate((u[crossing], v[crossing]))
        literals = np.tile(self._literal[crossing], 2)
        keys = np.unique(sides << 32 | literals)  # by set, and each literal once
        # Every set gets its closing 0. One that no edge leaves gets the empty clause: no cycle.
        ends = np.searchsorted(keys >> 32, np.arange(labels.max() + 1), side="right")
        return np.insert(keys & 0xFFFFFFFF, ends, 0).tolist()

    def _fresh(self, count: int) -> range:
        self.variables += count
        return range(self.variables - count + 1, self.variables + 1)

    def _clause(self, *literals: int) -> None:
        self.clauses += literals
        self.clauses.append(0)

    def _fill(self, pattern: list[int], literals: list[int]) -> None:
        """Add clauses on the variables 1, 2 and so on, with these literals in their places."""
        table = [0, *literals, *(-literal for literal in reversed(literals))]
        self.clauses += map(table.__getitem__, pattern)

    def _table(
        self, gadget: Gadget, selectors: range, terms: list[list[int]], needs: Array
    ) -> None:
        """One row holds. Its degrees join the terms of the vertices with edges outside."""
        self._exactly(list(selectors), 1)
        free = ~self.piece.forced[gadget.edges]
        vertices, ends = np.unique(self.piece.edges[gadget.edges[free]], return_inverse=True)
        table = np.zeros((len(vertices), len(selectors)), np.int64)
        used_rows, used = np.nonzero(gadget.ways[:, free])
        np.add.at(table, (ends.reshape(-1, 2)[used], used_rows[:, None]), 1)
        for v, degrees in zip(vertices.tolist(), table.tolist(), strict=True):
            for least in range(1, needs[v] + 1):
                rows = [s for s, degree in zip(selectors, degrees, strict=True) if degree >= least]
                if len(rows) == len(selectors):
                    needs[v] -= 1
                elif rows:
                    terms[v].append(self._any_of(rows, selectors))

    def _any_of(self, rows: list[int], selectors: range) -> int:
        """A literal that says that one of these rows is selected."""
        others = [s for s in selectors if s not in rows]
        if len(rows) == 1 or len(others) == 1:
            return rows[0] if len(rows) == 1 else -others[0]
        (literal,) = self._fresh(1)
        for sign, group in ((literal, rows), (-literal, others)):
            self._clause(-sign, *group)
            for row in group:
                self._clause(-row, sign)
        return literal

    def _exactly(self, literals: list[int], count: int) -> None:
        """Exactly `count` of the literals hold, where that is 0, 1 or 2."""
        if len(literals) < count:
            self._clause(-_TRUE)
        elif count == 0:
            for literal in literals:
                self._clause(-literal)
        elif len(literals) <= (tuning.PAIRWISE if count == 1 else tuning.TRIPLEWISE):
            self._fill(_exactly_pattern(len(literals), count), literals)
        else:
            self._exactly(self._summaries(literals, count), count)

    def _summaries(self, literals: list[int], count: int) -> list[int]:
        """Fewer literals with the same sum: each group is replaced by its sum in unary."""
        size = 4 if count == 2 else min(tuning.PAIRWISE - 1, int(len(literals) ** 0.5) + 1)
        sums: list[int] = []
        for at in range(0, len(literals), size):
            group = literals[at : at + size]
            if len(group) <= count:
                sums += group
                continue
            unary = self._fresh(count)
            self._fill(_sum_pattern(len(group), count), [*group, *unary])
            sums += unary
        return sums


@cache
def _exactly_pattern(size: int, count: int) -> list[int]:
    at_most = combinations(range(-size, 0), count + 1)
    at_least = combinations(range(1, size + 1), size - count + 1)
    return [literal for clause in (*at_most, *at_least) for literal in (*clause, 0)]


@cache
def _sum_pattern(size: int, count: int) -> list[int]:
    """The last `count` variables are the sum of the first `size` in unary."""
    clauses = list(combinations(range(-size, 0), count + 1))
    for least in range(1, count + 1):
        clauses += [(*some, size + least) for some in combinations(range(-size, 0), least)]
        clauses += [
            (-size - least, *some) for some in combinations(range(1, size + 1), size - least + 1)
        ]
    return [literal for clause in clauses for literal in (*clause, 0)]
