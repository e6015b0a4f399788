"""All methods on a hard piece, side by side and in turns, until the first has an answer.

SAT has a short first try in this process. Then each thread has a SAT solver in a child process.
Their times vary severalfold with the seed and the settings, so they differ in both, and they share
their cuts. Each thread also gives turns to merging, the first to a more thorough search for
gadgets, and the last to the core, the linear relaxation and rotation. Where SAT finds hardly any
2-factors, the search over rows gets most of the time, and SAT is also tried without the gadgets.
"""

from __future__ import annotations

import logging
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import NamedTuple

from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.gadgets.finding import Gadget, GadgetSearches
from hcp.solvers.hamiltonian.gadgets.row_search import RowSearch
from hcp.solvers.hamiltonian.methods import Cycle
from hcp.solvers.hamiltonian.sat.encoding import Encoding
from hcp.solvers.hamiltonian.sat.process import LocalSolver, Settings
from hcp.solvers.hamiltonian.sat.search import ChildSolver, SatSearch
from hcp.solvers.hamiltonian.two_factor import two_factor
from hcp.solvers.hamiltonian.workers import Finish, Worker
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits, clock
from lpdp.base.work import carried, set_work, work
from reductions.problems.pieces import Piece

log = logging.getLogger(__name__)


class _Style(NamedTuple):
    solver: str
    options: dict[str, int]
    tables: bool


#: CaDiCaL's stable mode is the quicker on tables, so where those abound, the list starts with it.
_STYLES = (
    _Style("cadical195", {}, True),
    _Style("cadical153", {"stabilizeonly": 1}, True),
    _Style("cadical195", {"stabilizeonly": 1}, True),
    _Style("cadical195", {}, False),
)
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

    def _race(self, count: int) -> Finish:
        """Run so many threads, until one has a cycle or much better gadgets."""
        limits = self.limits
        with ExitStack() as stack:
            stack.callback(self._each_child, ChildSolver.close)
            self._children += (ChildSolver() for _ in range(count))
            pool = stack.enter_context(ThreadPoolExecutor(count))
            share = stack.enter_context(limits.share(memory=limits.memory // 2, threads=1))
            stack.callback(self._each_child, ChildSolver.kill)
            stack.callback(share.stop, "another search has finished")
            threads = [Worker(self, i, i == count - 1, share) for i in range(count)]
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
        """Give each child process its clauses and settings."""
        if not self.finder.made:
            self.gadgets, self._encodings = self.finder.next(limits), {}
        told = "SAT on %d vertices in %d processes; %d gadgets hold %.0f%% of the edges"
        log.info(told, self.piece.n, len(self._children), len(self.gadgets), 100 * self.tabled)
        searches, first = [], int(self.tabled > tuning.TABLED[1])
        for i, child in enumerate(self._children):
            style = _STYLES[(first + i) % len(_STYLES)]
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

    def _first_answer(self, pending: set[Future[tuple[Finish, float]]]) -> tuple[Finish, float]:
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


def _settings(style: _Style, encoding: Encoding, seed: int) -> Settings:
    options = style.options | {"seed": seed % 2_000_000_000}
    return Settings(style.solver, options, encoding.decisions)
