"""The turns that one thread of a portfolio gives to its methods, and the shares that they get."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.gadgets.finding import Gadget, saved_by
from hcp.solvers.hamiltonian.gadgets.row_search import RowSearch
from hcp.solvers.hamiltonian.local_search import LocalSearch
from hcp.solvers.hamiltonian.methods import Cycle, by_core
from hcp.solvers.hamiltonian.rotation import rotate
from hcp.solvers.hamiltonian.sat.search import SatSearch
from hcp.solvers.offers import Offers
from hcp.solvers.scheduler import Scheduler
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits, TooWide

if TYPE_CHECKING:
    from hcp.solvers.hamiltonian.portfolio import Portfolio
    from hcp.solvers.hamiltonian.relaxed import CuttingSearch

#: What ends a race of threads: a cycle, or gadgets to begin again with.
Finish = Cycle | list[Gadget]

_WAIT_SECONDS = 0.005  # while a thread has nothing to do until SAT is set up


class Worker:
    """One thread of a portfolio. The first sets SAT up, and the others merge meanwhile."""

    def __init__(self, shared: Portfolio, number: int, last: bool, limits: Limits) -> None:
        self._shared, self._number, self._limits = shared, number, limits
        self._methods: dict[str, Callable[[Limits], Array | None]] = {}
        if last and not shared.sat_alone:
            self._methods |= {"lpdp": self._core, "rotation": self._rotation}
            self._methods["branch-and-cut"] = self._relax
        self._methods |= {"sat": self._sat, "row-search": self._rows}
        if number == 0:
            self._methods["gadgets"] = self._more_gadgets
        if last:
            self._methods["plain sat"] = self._plain_sat
        if not shared.sat_alone:
            self._methods["merging"] = self._merging
        self._turns = Scheduler({name: tuning.SHARES[name] for name in self._methods})
        self._conflicts, self._offers = tuning.FIRST_SLICE, Offers(tuning.CORE_OFFERS, self._turns)
        self._starved, self._steps = False, tuning.FIRST_STEPS * shared.piece.n // 2
        self._relaxed = len(shared.piece.edges) > tuning.RELAXED_EDGES
        self._better: list[Gadget] = []
        self._fewest, self._halvings = math.inf, 0  # of merging's cycles

    def run(self) -> Finish:
        """Take turns until a method finds a cycle or better gadgets, or refutes the piece."""
        turns, limits = self._turns, self._limits
        while True:
            limits.check()
            resting = self._resting()
            if resting >= self._methods.keys():
                time.sleep(_WAIT_SECONDS)
                continue
            name = turns.next(resting)
            seconds = max(tuning.SHORTEST_TURN, sum(turns.spent.values()) / 10 * turns.shares[name])
            with turns.turn(name, lambda: self._halvings), limits.share(min(seconds, 1)) as turn:
                if (edges := self._methods[name](turn)) is not None:
                    return Cycle(edges, name.removeprefix("plain "))
            if self._better:
                return self._better
            self._reshare()

    def _reshare(self) -> None:
        """Let the shares follow what has been learnt about the piece."""
        shared, shares, spent = self._shared, self._turns.shares, self._turns.spent
        if shared.searches and shared.tabled < tuning.TABLED[0]:
            shares |= {key: share for key, share in tuning.PLAIN.items() if key in shares}
        factors = sum(search.factors for search in shared.searches)
        self._starved = factors < tuning.FACTOR_RATE * (spent["sat"] - tuning.FIRST_FACTOR)
        rows = shared.rows
        close = rows is not None and rows.promise > tuning.CLOSE
        if self._starved and rows is not None and rows.factors > factors:
            shares["row-search"] = tuning.STARVED_ROWS
        elif self._starved or spent["row-search"] < tuning.ROWS_TRIAL[close]:
            shares["row-search"] = shares["sat"]
        else:
            shares["row-search"] = tuning.SHARES["row-search"]

    def _resting(self) -> set[str]:
        """Name the methods that cannot or should not have the next turn."""
        ready, tabled, resting = bool(self._shared.searches), self._shared.tabled, set()
        if not ready and self._number > 0:
            resting.add("sat")
        due = ready and tabled > tuning.TABLED[1] and self._turns.spent["sat"] > tuning.ROWS_AFTER
        if not due or self._shared.lock.locked():
            resting.add("row-search")
        if not (self._starved and tabled):
            resting.add("plain sat")
        if self._relaxed or sum(self._turns.spent.values()) < tuning.RELAX_AFTER:
            resting.add("branch-and-cut")
        if self._shared.finder.exhausted or self._turns.spent["sat"] < tuning.GADGETS_AFTER:
            resting.add("gadgets")
        if not self._offers.due:
            resting.add("lpdp")
        return resting

    def _sat(self, turn: Limits) -> Array | None:
        if not self._shared.searches:
            self._shared.set_up_sat(self._limits)
        return self._slices(self._shared.searches[self._number], turn)

    def _more_gadgets(self, _: Limits) -> None:
        """A first search can miss the gadgets that SAT needs, so hard pieces get further ones."""
        found = self._shared.finder.next(self._limits)
        if saved_by(found) > tuning.BETTER_GADGETS * saved_by(self._shared.gadgets):
            self._better = found

    @cached_property
    def _plain(self) -> SatSearch:
        return self._shared.plain_search(self._limits)

    def _plain_sat(self, turn: Limits) -> Array | None:
        """Tables can hide from SAT what it sees in the edges."""
        return self._slices(self._plain, turn)

    def _slices(self, search: SatSearch, turn: Limits) -> Array | None:
        while (edges := search.advance(self._conflicts)) is None and not turn.expired():
            pass
        self._conflicts = min(2 * self._conflicts, tuning.SLICE)
        return edges

    @cached_property
    def _search(self) -> LocalSearch:
        shared, seed = self._shared, self._limits.seed + 1 + self._number
        return LocalSearch(shared.piece, shared.graph, seed, True, self._limits)

    def _merging(self, turn: Limits) -> Array | None:
        search = self._search
        while (edges := search.advance()) is None and not turn.expired():
            pass
        if 2 * search.fewest <= self._fewest:  # anything less is no sign that it will reach one
            self._halvings += self._fewest < math.inf
            self._fewest = search.fewest
        return edges

    @cached_property
    def _cutting(self) -> CuttingSearch:
        from hcp.solvers.hamiltonian.relaxed import CuttingSearch  # it loads HiGHS

        return CuttingSearch(self._shared.piece, self._limits)

    def _relax(self, turn: Limits) -> Array | None:
        """Only the root: SAT is far quicker at branching."""
        self._relaxed = True
        with suppress(TooWide):
            edges = self._cutting.advance(turn.remaining())
            self._relaxed = self._cutting.search.nodes > 1
            return edges
        return None

    def _rotation(self, _: Limits) -> Array | None:
        self._steps *= 2
        return rotate(self._shared.piece, self._shared.graph, self._steps, self._limits)

    def _core(self, _: Limits) -> Array | None:
        offer = self._offers.take()
        with suppress(LimitReached), tuning.CORE_OFFERS.attempt(offer, self._limits) as part:
            return by_core(self._shared.piece, part, offer).edges
        return None

    def _rows(self, turn: Limits) -> Array | None:
        shared = self._shared
        if shared.rows is None:
            with shared.lock:
                shared.rows = shared.rows or RowSearch(shared.piece, shared.gadgets, self._limits)
        return shared.rows.run(self._number, turn)
