"""The Hamiltonian pipeline: shrink, split, solve each piece, and gather the edges."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.methods import Cycle, Method
from hcp.solvers.hamiltonian.refutations import refute_quickly
from lpdp.base.adjacency import adjacency
from lpdp.base.limits import Limits
from lpdp.base.traversals import levels
from lpdp.instance import NO_SEARCH, Refuted
from reductions.alternating import decisive_edge, with_and_without
from reductions.forced_edges import shrink
from reductions.pieces import IntoPieces
from reductions.problems.pieces import Piece
from reductions.separators import split

log = logging.getLogger(__name__)

_BRANCHING = "branching"

#: A cheap attempt. It may give the piece back with more edges decided.
Attempt = Callable[[Piece, Limits], Cycle | IntoPieces | None]


class Plan(NamedTuple):
    """What is tried on a shrunk piece before splitting and after, and what then must solve it."""

    method: Method
    before: Attempt = lambda *_: None
    after: Attempt = lambda *_: None
    branches: bool = False  # whether a piece may first be divided into the two cases of one edge


def find_cycle(whole: Piece, plan: Plan, limits: Limits) -> Cycle:
    """A Hamiltonian cycle, and the method that solved the most of it. Raises `Refuted` if none."""
    gathered, solved = [], Counter({NO_SEARCH: 0})
    for piece, found in _solve_pieces(whole, plan, limits):
        if isinstance(found, IntoPieces):
            gathered.append(found.fixed)
        else:
            gathered.append(piece.origins[found.edges])
            solved[found.method] += piece.n
            log.info("%s solved a piece of %d vertices", found.method, piece.n)
    return Cycle(IntoPieces([]).lift(gathered), solved.most_common(1)[0][0])


def _solve_pieces(
    whole: Piece, plan: Plan, limits: Limits
) -> Iterator[tuple[Piece, Cycle | IntoPieces]]:
    """Shrink and split to a fixed point, and solve the hard pieces last, the smallest first.

    Yields each piece with its cycle, or with what it was reduced to.
    """
    if whole.n >= tuning.LOCAL_VERTICES:
        limits = limits.reserve(whole.n, len(whole.edges), peak=70, kept=45, passes=1.5)
        whole = whole.in_order(levels(adjacency(whole.n, whole.edges), 0).argsort())
    _reserve_pass(whole, limits)
    refute_quickly(whole)
    unshrunk, hard = [whole], []
    while unshrunk:
        limits.check()
        _reserve_pass(unshrunk[-1], limits)
        with _refuting(before := unshrunk.pop(), whole):
            shrunk = shrink(before)
        yield before, shrunk
        piece = next(iter(shrunk.pieces), None)
        if before is whole:
            log.info("forced edges shrink %d vertices to %d", whole.n, piece.n if piece else 0)
        if piece is None:
            continue
        with _refuting(piece, whole):
            if piece is not whole:
                _reserve_pass(piece, limits)
                refute_quickly(piece)
            outcome = (
                _by_cases(piece, plan, limits)
                or plan.before(piece, limits)
                or split(piece, limits)
                or plan.after(piece, limits)
            )
        if outcome is None:
            hard.append(piece)
        else:
            yield piece, outcome
            unshrunk += outcome.pieces if isinstance(outcome, IntoPieces) else []
    for piece in sorted(hard, key=lambda piece: len(piece.edges)):
        with _refuting(piece, whole):
            yield piece, plan.method(piece, limits)


def _by_cases(piece: Piece, plan: Plan, limits: Limits) -> Cycle | None:
    """Solve a piece with an edge and without, if that edge decides much of it."""
    if not plan.branches or piece.n < tuning.BRANCH_VERTICES:
        return None
    if len(piece.edges) > tuning.BRANCH_EDGES * piece.n:
        return None
    if (edge := decisive_edge(piece, tuning.DECISIVE)) is None:
        return None
    limits = limits.reserve(piece.n, len(piece.edges), peak=60, kept=60, passes=1)
    for case in with_and_without(piece, edge):
        with suppress(Refuted):
            return find_cycle(case, plan, limits)
    ends = piece.names[piece.edges[edge]]
    raise Refuted("there is no cycle with the edge between {}, and none without", ends, _BRANCHING)


def _reserve_pass(piece: Piece, limits: Limits) -> None:
    limits.reserve(piece.n, len(piece.edges), peak=65, passes=1)


@contextmanager
def _refuting(piece: Piece, whole: Piece) -> Iterator[None]:
    """Make a refutation say that it speaks of a piece, where it does."""
    try:
        yield
    except Refuted as proof:
        if piece is not whole:
            proof.reason = f"in a piece left by shrinking and splitting, {proof.reason}"
        raise
