"""Hamiltonian cycles and paths."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Unpack

from hcp.formats.files import FilePath
from hcp.result import Result
from hcp.runs.keywords import SolvingOptions, shared_keywords
from hcp.runs.solving import solve_input


@shared_keywords("cycle")
def hamiltonian_cycle(
    graph: object, *, certificate: FilePath | None = None, **options: Unpack[SolvingOptions]
) -> Result:
    """Find a cycle through every vertex, or prove that there is none.

    Parameters
    ----------
    {graph}
    certificate : path, optional
        If there is no cycle, write a proof of that to this file, which `verify` can check. Where
        the limits prevent it, the result's `reason` ends in "no certificate: " and the cause.

    Returns
    -------
    Result
        Its status is "solved" with the cycle in `vertices`, "infeasible" if there is no cycle, or
        "unknown" if a limit was reached first.

    {options}

    Examples
    --------
    >>> import hcp, networkx as nx
    >>> len(hcp.hamiltonian_cycle(nx.dodecahedral_graph()).vertices)
    20
    >>> hcp.hamiltonian_cycle(nx.petersen_graph()).status
    'infeasible'
    """
    return solve_input(graph, "cycle", options, certificate=certificate)


@shared_keywords("path")
def hamiltonian_path(
    graph: object,
    source: Hashable | None = None,
    target: Hashable | None = None,
    *,
    certificate: FilePath | None = None,
    **options: Unpack[SolvingOptions],
) -> Result:
    """Find a path through every vertex, or prove that there is none.

    Parameters
    ----------
    {graph}
    {terms}
    certificate : path, optional
        If there is no such path, write a proof of that to this file, which `verify` can check.

    Returns
    -------
    Result
        Its status is "solved" with the path in `vertices`, "infeasible" if there is no such path,
        or "unknown" if a limit was reached first.

    {options}

    Examples
    --------
    >>> import hcp, networkx as nx
    >>> hcp.hamiltonian_path(nx.cycle_graph(4), source=0, target=1).vertices
    [0, 3, 2, 1]
    """
    return solve_input(graph, "path", options, source, target, certificate)
