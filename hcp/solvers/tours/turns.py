"""Shares the time between the search for tours and the proof.

The proof is far quicker from a shortest tour, so the search has a first round alone. Where that is
slow, a proof is unlikely, and waits until the search has stalled.
"""

from __future__ import annotations

import math

from hcp.solvers.scheduler import Scheduler
from hcp.solvers.tours import tuning
from hcp.solvers.tours.incumbent import BestTour
from hcp.solvers.tours.search import TourSearch
from lpdp.base.limits import Limits


def prove(best: BestTour, search: TourSearch, patience: float, limits: Limits) -> None:
    """Let the proof and the search take turns, until a proof, a limit, or both have stalled.

    Raises `TooWide` if the proof does not fit the limits.
    """
    budget, small = limits.remaining(), best.problem.n < tuning.SMALL
    while search.rounds == 0 and not small:
        search.run(tuning.TURN, limits)
    if limits.remaining() < (1 - tuning.QUICK_ROUND) * budget:
        search.run(math.inf, limits, tuning.PATIENCE)
    from hcp.solvers.tours.proof import Proof  # it loads HiGHS

    with limits.share(memory=limits.memory * 3 // 4, threads=1) as own:
        proof, turns = Proof(best, search.edges, own), Scheduler({"proof": 1.0, "search": 1.0})
        while not (proof.waiting and search.idle >= patience):
            limits.check()
            if limits.threads > 1 and not small and not proof.waiting:
                with search.alongside(limits):
                    proof.advance(math.inf)
            turns.shares["search"] = tuning.SEARCH_SHARE / (1 + search.idle) ** 2
            search.share = 1.0 if proof.waiting else tuning.SEARCH_SHARE
            name = turns.next(["proof"] * proof.waiting)
            with turns.turn(name):
                proof.advance(tuning.TURN) if name == "proof" else search.run(tuning.TURN, limits)
