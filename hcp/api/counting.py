"""Counts, lists and samples of Hamiltonian cycles."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from numbers import Integral
from typing import Unpack

from hcp import formats, pipeline
from hcp.errors import InputError
from hcp.result import Result
from hcp.runs.keywords import SolvingOptions, shared_keywords, split_keywords
from hcp.runs.solving import solve_input
from lpdp import LimitReached, Refuted


@shared_keywords("count")
def count_hamiltonian_cycles(graph: object, **options: Unpack[SolvingOptions]) -> Result:
    """Count the Hamiltonian cycles exactly. An undirected cycle and its reverse count once.

    Parameters
    ----------
    {graph}

    Returns
    -------
    Result
        Its `count` is the number. Its status is "unknown" if the graph is too wide for the limits.

    {options}

    Examples
    --------
    >>> import hcp, networkx as nx
    >>> hcp.count_hamiltonian_cycles(nx.grid_2d_graph(6, 6)).count
    1072
    """
    return solve_input(graph, "count", options)


@shared_keywords("count-paths")
def count_hamiltonian_paths(
    graph: object,
    source: Hashable | None = None,
    target: Hashable | None = None,
    **options: Unpack[SolvingOptions],
) -> Result:
    """Count the Hamiltonian paths exactly. An undirected path and its reverse count once.

    Parameters
    ----------
    {graph}
    {terms}

    Returns
    -------
    Result
        Its `count` is the number. Its status is "unknown" if the graph is too wide for the limits.

    {options}

    Examples
    --------
    >>> import hcp, networkx as nx
    >>> hcp.count_hamiltonian_paths(nx.complete_graph(4), source=0).count
    6
    """
    return solve_input(graph, "count-paths", options, source, target)


@shared_keywords()
def hamiltonian_cycles(
    graph: object, *, limit: int | None = None, **options: Unpack[SolvingOptions]
) -> Iterator[list[Hashable]]:
    """List every Hamiltonian cycle once, lazily.

    Parameters
    ----------
    {graph}
    limit : int, optional
        Stop after this many cycles.

    Returns
    -------
    iterator of lists
        Each list has the labels of one verified cycle. A limit of time or memory raises a
        RuntimeError, so an iterator that ends has given all that were asked for.

    {options}

    Examples
    --------
    >>> import hcp, networkx as nx
    >>> len(list(hcp.hamiltonian_cycles(nx.complete_graph(5))))
    12
    """
    if limit is not None:
        _check_number(limit, "the limit")
    return _cycles(graph, options, limit, None)


@shared_keywords()
def sample_hamiltonian_cycles(
    graph: object, n: int, **options: Unpack[SolvingOptions]
) -> list[list[Hashable]]:
    """Draw Hamiltonian cycles at random, independently and exactly uniformly.

    Parameters
    ----------
    {graph}
    n : int
        The number of cycles to draw. They may repeat, and another `seed` gives other ones.

    Returns
    -------
    list of lists
        Each list has the labels of one verified cycle. There are none if the graph has no cycle.
        A limit, or a graph that is too wide to count, raises a RuntimeError.

    {options}

    Examples
    --------
    >>> import hcp, networkx as nx
    >>> [len(cycle) for cycle in hcp.sample_hamiltonian_cycles(nx.grid_2d_graph(4, 4), 3)]
    [16, 16, 16]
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

    solving, reading, _ = split_keywords(options)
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
