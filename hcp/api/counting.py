"""Counts, lists and samples of Hamiltonian cycles."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from numbers import Integral
from typing import Unpack

from hcp import formats, pipeline
from hcp.api.common import SolvingOptions, solve_input, split_options
from hcp.errors import InputError
from hcp.result import Result
from lpdp import LimitReached, Refuted


def count_hamiltonian_cycles(graph: object, **options: Unpack[SolvingOptions]) -> Result:
    """The exact number of Hamiltonian cycles, in the result's `count`."""
    return solve_input(graph, "count", options)


def count_hamiltonian_paths(
    graph: object,
    source: Hashable | None = None,
    target: Hashable | None = None,
    **options: Unpack[SolvingOptions],
) -> Result:
    """The same for Hamiltonian paths. Undirected, a path and its reverse count once."""
    return solve_input(graph, "count-paths", options, source, target)


def hamiltonian_cycles(
    graph: object, *, limit: int | None = None, **options: Unpack[SolvingOptions]
) -> Iterator[list[Hashable]]:
    """Every Hamiltonian cycle once, lazily, or the first `limit`. Each is verified.

    A limit of time or memory raises a RuntimeError, so an iterator that ends has given them all.

    >>> import networkx as nx
    >>> len(list(hamiltonian_cycles(nx.complete_graph(5))))
    12
    """
    if limit is not None:
        _check_number(limit, "the limit")
    return _cycles(graph, options, limit, None)


def sample_hamiltonian_cycles(
    graph: object, n: int, **options: Unpack[SolvingOptions]
) -> list[list[Hashable]]:
    """`n` independent, exactly uniform Hamiltonian cycles, by `seed`. Empty if there is none.

    A limit, or a graph that is too wide to count, raises a RuntimeError.
    """
    _check_number(n, "the size of a sample")
    return list(_cycles(graph, options, int(n), int(n)))


def _check_number(number: object, name: str) -> None:
    if isinstance(number, bool) or not isinstance(number, Integral) or int(number) < 0:
        raise InputError(f"{name} must be a whole number, 0 or more, not {number!r}")


def _cycles(
    graph: object, options: SolvingOptions, limit: int | None, sample: int | None
) -> Iterator[list[Hashable]]:
    """Reads the graph at once, so that bad input is reported by the call."""
    from hcp.runs.cycle_stream import verified_cycles  # loads the solvers

    solving, reading = split_options(options)
    limits = pipeline.start("count", solving)
    with _unfinished():
        loaded = formats.load(graph, problem="count", limits=limits, **reading)

    def cycles() -> Iterator[list[Hashable]]:
        with _unfinished(), suppress(Refuted):
            for given, result in enumerate(verified_cycles(loaded, solving.method, limits, sample)):
                yield result.vertices or []
                if given + 1 == limit:
                    return

    return iter(()) if limit == 0 else cycles()


@contextmanager
def _unfinished() -> Iterator[None]:
    try:
        yield
    except LimitReached as limit:
        raise RuntimeError(f"the cycles were cut short: {limit}") from None
