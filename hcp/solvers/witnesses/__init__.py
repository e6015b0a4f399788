"""Finds the witness of a certificate that there is no Hamiltonian cycle, the shorter kinds first.

Nothing here is trusted: `hcp.certificates` checks each witness, and shares no code with this.
"""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from itertools import count

from hcp.solvers.scheduler import Scheduler
from hcp.solvers.witnesses import tuning
from hcp.solvers.witnesses.short import short_witness
from lpdp.base.limits import LimitReached, Limits
from reductions.hamiltonian_cycle import Piece

#: Yields None after each short spell of work, and a witness's lines if it finds them.
Search = Generator[list[str] | None, None, None]


def find_witness(piece: Piece, names: list[str], split: bool, limits: Limits) -> list[str]:
    """The witness's lines, or `LimitReached`. If `split`, 2i is an entry and 2i + 1 its exit."""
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
    """The two share the time evenly, once the first has had its head start."""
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
