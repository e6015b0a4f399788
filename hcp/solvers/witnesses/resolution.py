"""An LRAT proof. SAT is asked for 2-factors, and their cycles are cut off until none is left.

A fresh solver then refutes the final formula with its proof recorded. The formula is the one of
docs/certificates.md, clause for clause; the checker builds its own.
"""

from __future__ import annotations

import logging
import threading
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from functools import cache
from itertools import combinations

import numpy as np

from hcp.errors import WrongAnswer
from hcp.solvers.hamiltonian.sat.process import Request, Settings
from hcp.solvers.hamiltonian.sat.search import ChildSolver
from hcp.solvers.processes import Server
from hcp.solvers.witnesses import tracing, tuning
from hcp.solvers.witnesses.cuts import Cut, component_cuts
from hcp.solvers.witnesses.hints import hinted
from hcp.solvers.witnesses.short import witness_line
from lpdp.base.adjacency import adjacency
from lpdp.base.limits import LimitReached, Limits
from reductions.problems.pieces import Piece

log = logging.getLogger(__name__)

_FULL = "the SAT proof reached the memory limit"
_GROUP, _LONGEST_SUM = 4, 6  # fixed by the format


def by_resolution(
    piece: Piece, names: list[str], limits: Limits
) -> Generator[list[str] | None, None, None]:
    """Search for an LRAT witness. Given enough time and memory, it finds one for any "no"."""
    clauses, cuts = _formula(piece, limits), list[Cut]()
    first_cut, sent, members = clauses.count(0), 0, 0
    with _watched(solver := ChildSolver(), limits):
        solver.configure(Settings(tuning.SOLVER, {}, len(piece.edges)))
        while (model := solver.solve(Request(clauses[sent:], tuning.CONFLICTS)).model) is not False:
            sent = len(clauses)
            if isinstance(model, bytes):
                found = component_cuts(piece, np.frombuffer(model, np.int32) > 0)
                if not found:
                    raise WrongAnswer("the search for a certificate found that there is an answer")
                for cut in found:
                    clauses += [*(cut.edges + 1).tolist(), 0]
                    members += len(cut.vertices)
                cuts += found
                if len(clauses) * tuning.LITERAL_BYTES + members * 8 > limits.memory:
                    raise LimitReached(_FULL)
            yield None
    log.info("SAT needed %d cuts; recording its proof", len(cuts))
    with _watched(tracer := Server(tracing), limits):
        tracer.send((tuning.SOLVER, clauses))
        literals, deaths = (np.frombuffer(part, np.int32) for part in tracer.receive())
    kept, steps = hinted(literals, deaths, first_cut, first_cut + len(cuts), limits)
    yield ["lrat", *(witness_line("cut", cuts[i].vertices, names) for i in kept), *steps]


def _formula(piece: Piece, limits: Limits) -> list[int]:
    """Return the clauses for fixed edges, degrees and alternating colours, each closed by 0."""
    clauses = [number for e in np.flatnonzero(piece.forced).tolist() for number in (e + 1, 0)]
    graph, top = adjacency(piece.n, piece.edges), len(piece.edges)

    def fill(pattern: list[int], variables: list[int]) -> None:
        table = [0, *variables, *(-variable for variable in reversed(variables))]
        clauses.extend(table[place] for place in pattern)

    for v in range(piece.n):
        limits.check()
        if len(clauses) * tuning.LITERAL_BYTES > limits.memory:
            raise LimitReached(_FULL)
        terms, at = sorted((graph.edges[graph.start[v] : graph.start[v + 1]] + 1).tolist()), 0
        while len(terms) - at > _LONGEST_SUM:
            fill(_unary_sum(), [*terms[at : at + _GROUP], top + 1, top + 2])
            terms += top + 1, top + 2
            top, at = top + 2, at + _GROUP
        fill(_exactly_two(len(terms) - at), terms[at:])
    if piece.n % 2 == 0:  # so no cycle of a 2-factor is odd, which alone refutes every snark
        unused, (u, v) = -1 - np.arange(len(piece.edges)), piece.edges.T + top + 1
        clauses += np.column_stack((unused, u, v, 0 * u, unused, -u, -v, 0 * u)).ravel().tolist()
    return clauses


def _subsets(size: int, count: int, sign: int, before: tuple[int, ...] = ()) -> list[list[int]]:
    return [[*before, *some] for some in combinations(range(sign, sign * (size + 1), sign), count)]


@cache
def _exactly_two(size: int) -> list[int]:
    return [
        x for clause in _subsets(size, 3, -1) + _subsets(size, size - 1, 1) for x in (*clause, 0)
    ]


@cache
def _unary_sum() -> list[int]:
    """Variables 5 and 6 say that at least one, and at least two, of the first four hold."""
    clauses = _subsets(_GROUP, 3, -1)
    for least in 1, 2:
        clauses += [[*some, _GROUP + least] for some in _subsets(_GROUP, least, -1)]
        clauses += _subsets(_GROUP, _GROUP + 1 - least, 1, (-_GROUP - least,))
    return [x for clause in clauses for x in (*clause, 0)]


@contextmanager
def _watched(child: Server, limits: Limits) -> Iterator[None]:
    """Kill the child at a limit. A wait for its answer then raises `LimitReached`."""
    over = threading.Event()

    def watch(own: Limits) -> None:
        while not over.wait(tuning.WATCH_SECONDS):
            if child.memory() > own.memory:
                own.stop(_FULL)
            if own.expired():
                child.kill()
                return

    with closing(child), limits.share() as own:
        threading.Thread(target=watch, args=[own], daemon=True).start()
        try:
            yield
        except ChildProcessError as ending:
            raise LimitReached(own.reason or f"the SAT solver {ending}") from None
        finally:
            over.set()
