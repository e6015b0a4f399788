"""Finds a witness: the argument, in a certificate, that a graph has no Hamiltonian cycle.

Shorter kinds are tried first. Nothing here is trusted: `hcp.certificates` checks each witness, and
shares no code with this package.
"""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from itertools import count

from hcp.solvers.scheduler import Scheduler
from hcp.solvers.witnesses import tuning
from hcp.solvers.witnesses.short import short_witness
from lpdp.base.limits import LimitReached, Limits
from reductions.problems.pieces import Piece

#: Yields None after each short spell of work, and a witness's lines if it finds them.
Search = Generator[list[str] | None, None, None]


def find_witness(piece: Piece, names: list[str], split: bool, limits: Limits) -> list[str]:
    """Return the lines of a witness, or raise `LimitReached`.

    `split` says that the graph stands for a digraph, whose vertex i became the entry 2i and the
    exit 2i + 1.
    """
    if (line := short_witness(piece, names, split, limits)) is not None:
        return [line]
    from hcp.solvers.witnesses.counting import by_counting
    from hcp.solvers.witnesses.resolution import by_resolution

    with (
        closing(by_counting(piece, names, limits)) as counting,
        closing(by_resolution(piece, names, limits)) as resolution,
    ):
        return _in_turns(counting, resolution, limits)


def _in_turns(first: Search, second: Search, limits: Limits) -> list[str]:
    """Run two searches until one finds a witness. After the first's head start they share time."""
    turns, ended = Scheduler({first: 1.0, second: 1.0}), dict[Search, str]()
    for turn in count():
        limits.check()
        if len(ended) == 2:
            break
        search = first if turn < tuning.HEAD_START and not ended else turns.next(ended)
        try:
            with turns.turn(search):
                if (lines := next(search)) is not None:
                    return lines
        except (StopIteration, LimitReached) as end:  # the other may need less memory
            ended[search] = str(end)
    raise LimitReached(ended[second])
