"""CaDiCaL, here or in a child process.

python-sat holds the GIL while it solves and cannot interrupt CaDiCaL, so anything but a short call
belongs in a child, which can be killed. This file imports nothing else of ours, so that the child
starts in a few hundredths of a second.
"""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from hcp.solvers.processes import Channel


class Settings(NamedTuple):
    solver: str
    options: dict[str, int]
    decisions: int  # models are cut off after this variable


class Request(NamedTuple):
    """Add clauses, each closed by 0, and search for at most this many conflicts."""

    clauses: list[int]
    conflicts: int


class Reply(NamedTuple):
    """`model` has 32-bit literals. It is False if there is none, and None if conflicts ran out."""

    model: bytes | bool | None
    conflicts: int  # since the solver was made
    propagations: int


class LocalSolver:
    def __init__(self, settings: Settings) -> None:
        from pysat.solvers import Solver

        self._solver, self._decisions = Solver(name=settings.solver), settings.decisions
        self._solver.configure(settings.options)

    def solve(self, request: Request) -> Reply:
        clauses, first = request.clauses, 0
        while first < len(clauses):
            end = clauses.index(0, first)
            self._solver.add_clause(clauses[first:end])
            first = end + 1
        self._solver.conf_budget(request.conflicts)
        outcome = self._solver.solve_limited()
        model = outcome and array("i", self._solver.get_model()[: self._decisions]).tobytes()
        counts = self._solver.accum_stats()
        return Reply(model, counts["conflicts"], counts["propagations"])


def serve(channel: Channel) -> None:
    """Take the settings, then answer requests. Both come as plain tuples."""
    import pysat.solvers  # noqa: F401  (loaded while the parent is still busy)

    solver = LocalSolver(Settings(*channel.receive()))
    while True:
        channel.send(tuple(solver.solve(Request(*channel.receive()))))
