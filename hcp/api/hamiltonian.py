"""Hamiltonian cycles and paths."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Unpack

from hcp.api.common import (
    SolvingOptions,
    solve_input,
)
from hcp.result import Result


def hamiltonian_cycle(graph: object, **options: Unpack[SolvingOptions]) -> Result:
    """A cycle through every vertex, or a proof that there is none.

    `graph` is a file's path, a networkx graph, a numpy or scipy matrix, or an `hcp.Graph`.
    """
    return solve_input(graph, "cycle", options)


def hamiltonian_path(
    graph: object,
    source: Hashable | None = None,
    target: Hashable | None = None,
    **options: Unpack[SolvingOptions],
) -> Result:
    """A path through every vertex, or a proof that there is none. Either end may be fixed."""
    return solve_input(graph, "path", options, source, target)
