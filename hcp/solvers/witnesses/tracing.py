"""A child process that refutes a formula with CaDiCaL, and hands back the proof.

It imports nothing else of ours, so that it starts in a few hundredths of a second.
"""

from __future__ import annotations

import ctypes
import os
from array import array
from collections import defaultdict
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hcp.solvers.processes import Channel

NEVER = (1 << 31) - 1


def trace(name: str, formula: list[int]) -> tuple[bytes, bytes]:
    """Refute a formula with the SAT solver `name`, and return two arrays of 32-bit numbers.

    The first holds the formula's clauses and then the proof's, each closed by 0. The second says
    for each clause how many had been made when it was deleted.
    """
    from pysat.solvers import Solver

    literals, deaths = array("i"), array("i")
    alive: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)

    def add(clause: list[int]) -> None:
        alive[tuple(sorted(clause))].append(len(deaths))
        literals.extend([*clause, 0])
        deaths.append(NEVER)

    with Solver(name=name, with_proof=True) as solver:
        while len(literals) < len(formula):
            clause = formula[len(literals) : formula.index(0, len(literals))]
            solver.add_clause(clause)
            add(clause)
        solver.solve()
        if os.name == "posix":  # older releases of python-sat leave the proof's end in C's buffer
            ctypes.CDLL(None).fflush(None)
        steps = solver.get_proof()
    for step in steps:
        clause = list(map(int, step.removeprefix("d").split()[:-1]))
        if step.startswith("d"):
            if copies := alive.get(tuple(sorted(clause))):
                deaths[copies.pop()] = len(deaths)
        elif clause:
            add(clause)
        else:  # the rest of the formula may be deleted after the empty clause
            break
    add([])
    return literals.tobytes(), deaths.tobytes()


def serve(channel: Channel) -> None:
    channel.send(trace(*channel.receive()))
