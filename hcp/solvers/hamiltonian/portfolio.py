"""All methods on a hard piece, side by side and in turns, until the first has an answer.

SAT has a short first try in this process. Then each thread has a SAT solver in a child process.
Their times vary severalfold with the seed and the settings, so they differ in both, and they share
their cuts. Each thread also gives turns to merging, the first to a more thorough search for
gadgets, and the last to the core, the linear relaxation and rotation. Where SAT finds hardly any
2-factors, the search over rows gets most of the time, and SAT is also tried without the gadgets.
"""

from __future__ import annotations

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.gadgets.finding import Gadget, GadgetSearches, saved_by
from hcp.solvers.hamiltonian.gadgets.row_search import RowSearch
from hcp.solvers.hamiltonian.local_search import LocalSearch
from hcp.solvers.hamiltonian.methods import Cycle, by_core
from hcp.solvers.hamiltonian.rotation import rotate
from hcp.solvers.hamiltonian.sat.encoding import Encoding
from hcp.solvers.hamiltonian.sat.process import LocalSolver, Settings
from hcp.solvers.hamiltonian.sat.search import ChildSolver, SatSearch
from hcp.solvers.hamiltonian.two_factor import two_factor
from hcp.solvers.offers import Offers
from hcp.solvers.scheduler import Scheduler
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits, TooWide, clock
from lpdp.base.work import carried, set_work, work
from reductions.problems.pieces import Piece

if TYPE_CHECKING:
    from hcp.solvers.hamiltonian.relaxed import CuttingSearch

log = logging.getLogger(__name__)


class _Style(NamedTuple):
    solver: str
    options: dict[str, int]
    tables: bool


_STYLES = (
    _Style("cadical195", {}, True),
    _Style("cadical153", {"stabilizeonly": 1}, True),
    _Style("cadical195", {"stabilizeonly": 1}, True),
    _Style("cadical195", {}, False),
)
_Outcome = Cycle | list[Gadget]  # what ends a race: a cycle, or gadgets to begin again with
_BYTES_PER_EDGE = 1500  # of the clauses, in Python and in one solver
_POLL_SECONDS = 0.05
_REPORT_SECONDS = 10


class Portfolio:
    """What the threads share. With `sat_alone`, only methods that work on SAT's tables join it."""

    def __init__(self, piece: Piece, limits: Limits, sat_alone: bool) -> None:
        self.piece, self.limits, self.sat_alone = piece, limits, sat_alone
        self.graph = adjacency(piece.n, piece.edges)
        self.gadgets: list[Gadget] = []
        self.finder = GadgetSearches(piece, limits.seed)
        self._covers: deque[Array] = deque(maxlen=tuning.BACKLOG)  # what the first search has met
        self.lock = threading.Lock()
        self._reset()

    def _reset(self) -> None:
        """Forget all that was built on the gadgets."""
        self._encodings: dict[bool, Encoding] = {}  # with the gadgets' tables, and without
        self.searches: list[SatSearch] = []  # empty until they are set up
        self.rows: RowSearch | None = None
        self._children: list[ChildSolver] = []

    def solve(self) -> Cycle:
        """A cycle of the piece. Raises `Refuted` if it has none."""
        piece, limits = self.piece, self.limits
        if self.sat_alone:  # SAT is slow to see that there is no 2-factor
            two_factor(piece, self.graph, limits.seed, limits)
        room = limits.memory // _BYTES_PER_EDGE // len(piece.edges)
        if (count := min(limits.threads, tuning.MAX_SEARCHES, room)) == 0:
            raise LimitReached("the SAT clauses would exceed the memory limit")
        if len(piece.edges) <= tuning.LOCAL_EDGES and (edges := self._search_here()) is not None:
            return Cycle(edges, "sat")
        while isinstance(outcome := self._race(count), list):
            self.gadgets = outcome
            self._reset()
        return outcome

    def _race(self, count: int) -> _Outcome:
        """Run so many threads, until one has a cycle or much better gadgets."""
        limits = self.limits
        with ExitStack() as stack:
            stack.callback(self._each_child, ChildSolver.close)
            self._children += (ChildSolver() for _ in range(count))
            pool = stack.enter_context(ThreadPoolExecutor(count))
            share = stack.enter_context(limits.share(memory=limits.memory // 2, threads=1))
            stack.callback(self._each_child, ChildSolver.kill)
            stack.callback(share.stop, "another search has finished")
            threads = [_Thread(self, i, i == count - 1, share) for i in range(count)]
            outcome, reading = self._first_answer({pool.submit(carried(t.run)) for t in threads})
            set_work(reading)
            return outcome

    def _each_child(self, method: Callable[[ChildSolver], None]) -> None:
        for child in self._children:
            method(child)

    def _search_here(self) -> Array | None:
        """Try SAT briefly in this process, since most pieces take less than starting another."""
        piece, limits = self.piece, self.limits
        if len(piece.edges) > tuning.SMALL_EDGES:
            self.gadgets = self.finder.next(limits)
            if self.tabled < tuning.TABLED[0]:
                return None
        encoding = self._encoding(True, limits)
        solver = LocalSolver(_settings(_STYLES[1], encoding, limits.seed))
        search = SatSearch(encoding, solver, limits)
        search.peers, end = [self._covers], work() + tuning.LOCAL_SECONDS
        while work() < end:
            limits.check()
            if (cycle := search.advance(tuning.LOCAL_SLICE)) is not None:
                return cycle
        return None

    @property
    def tabled(self) -> float:
        """The share of the edges that lie in gadgets."""
        return sum(len(gadget.edges) for gadget in self.gadgets) / len(self.piece.edges)

    def _encoding(self, tables: bool, limits: Limits) -> Encoding:
        if tables not in self._encodings:
            self._encodings[tables] = Encoding(self.piece, self.gadgets * tables, limits)
        return self._encodings[tables]

    def set_up_sat(self, limits: Limits) -> None:
        if not self.finder.made:
            self.gadgets, self._encodings = self.finder.next(limits), {}
        told = "SAT on %d vertices in %d processes; %d gadgets hold %.0f%% of the edges"
        log.info(told, self.piece.n, len(self._children), len(self.gadgets), 100 * self.tabled)
        searches = []
        for i, child in enumerate(self._children):
            style = _STYLES[i % len(_STYLES)]
            encoding = self._encoding(style.tables, limits)
            child.configure(_settings(style, encoding, limits.seed + i))
            searches.append(SatSearch(encoding, child, limits))
        for search in searches:
            search.covers += self._covers
            search.peers = [other.covers for other in searches if other is not search]
        self.searches = searches

    def plain_search(self, limits: Limits) -> SatSearch:
        """Start one more search, without the gadgets."""
        self._children.append(child := ChildSolver())
        encoding = self._encoding(False, limits)
        child.configure(_settings(_STYLES[0], encoding, limits.seed))
        return SatSearch(encoding, child, limits)

    def _first_answer(self, pending: set[Future[tuple[_Outcome, float]]]) -> tuple[_Outcome, float]:
        reported, ending = clock(), ""
        while pending:
            done, pending = wait(pending, _POLL_SECONDS, FIRST_COMPLETED)
            for run in done:
                if not isinstance(run.exception(), ChildProcessError):  # others may still succeed
                    return run.result()
                ending = str(run.exception())
            self.limits.check()
            if sum(child.memory() for child in self._children) > self.limits.memory:
                raise LimitReached("the SAT solvers reached the memory limit")
            if clock() > reported + _REPORT_SECONDS:
                reported = clock()
                log.info("SAT has cut off %d 2-factors", sum(s.factors for s in self.searches))
        raise LimitReached(f"the SAT solver {ending}")


class _Thread:
    """One thread's turns. The first sets SAT up, and the others merge meanwhile."""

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

    def run(self) -> _Outcome:
        turns, limits = self._turns, self._limits
        while True:
            limits.check()
            resting = self._resting()
            if resting >= self._methods.keys():
                time.sleep(_POLL_SECONDS / 10)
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


def _settings(style: _Style, encoding: Encoding, seed: int) -> Settings:
    options = style.options | {"seed": seed % 2_000_000_000}
    return Settings(style.solver, options, encoding.decisions)
