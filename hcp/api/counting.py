"""Counts of Hamiltonian cycles."""

from __future__ import annotations

from typing import Unpack

from hcp.api.common import (
    SolvingOptions,
    solve_input,
)
from hcp.result import Result


def count_hamiltonian_cycles(graph: object, **options: Unpack[SolvingOptions]) -> Result:
    """The exact number of Hamiltonian cycles, in the result's `count`."""
    return solve_input(graph, "count", options)
