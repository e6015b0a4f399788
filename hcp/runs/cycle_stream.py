"""Lists or samples Hamiltonian cycles and verifies each, for `hcp cycles` and its functions."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial

from hcp.cities import Cities
from hcp.errors import WrongAnswer
from hcp.graph import Graph, check_room
from hcp.questions import make_query
from hcp.result import Result
from hcp.solvers import listing
from hcp.solvers.supervision import supervise
from hcp.verification import check
from lpdp import LimitReached, Limits
from lpdp.base.limits import OUT_OF_MEMORY, clock


def verified_cycles(
    graph: Graph | Cities, method: str, limits: Limits, sample: int | None = None
) -> Generator[Result, None, None]:
    """Yield every Hamiltonian cycle, or `sample` random ones.

    Raises `Refuted` if there is none, and `LimitReached` if a limit cuts the list short.
    """
    query, started = make_query(graph, "count", method), clock()
    check_room(graph.m, limits)
    with limits.share() as run:  # its deadline is watched from one batch to the next
        plain = graph.to_graph() if isinstance(graph, Cities) else graph
        if sample is None:
            batches = listing.every_cycle(plain, query, run)
        else:
            batches = listing.random_cycles(plain, query, run, sample)
        try:
            while (batch := supervise(partial(next, batches, None), limits)) is not None:
                for cycle in batch.vertices:
                    run.check()
                    if fault := check(graph, cycle, query).fault:
                        raise WrongAnswer(f"{batch.method} gave an invalid answer: {fault}")
                    yield Result(
                        instance=graph.name,
                        problem="cycle",
                        status="solved",
                        vertices=[graph.labels[v] for v in cycle.tolist()],
                        weight=graph.n,
                        bound=graph.n,
                        method=batch.method,
                        seconds=round(clock() - started, 6),
                    )
        except MemoryError:
            raise LimitReached(OUT_OF_MEMORY) from None
