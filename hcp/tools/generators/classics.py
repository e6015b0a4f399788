"""Named graphs without randomness, whose Hamiltonian cycles are known."""

from __future__ import annotations

import numpy as np

from hcp.errors import InputError
from hcp.graph import Graph
from hcp.tools.generators.parts import board, numbered, ring


def grid(rows: int, columns: int) -> Graph:
    return board(np.ones((rows, columns), bool), [(0, 1), (1, 0)])


def knight(rows: int, columns: int) -> Graph:
    return board(np.ones((rows, columns), bool), [(1, 2), (2, 1), (1, -2), (2, -1)])


def petersen(n: int, k: int) -> Graph:
    if 2 * k >= n:
        raise InputError(f"k must be less than half of n, but k is {k} and n is {n}")
    outer = np.arange(n)
    return numbered(
        2 * n,
        np.column_stack((outer, (outer + 1) % n)),
        np.column_stack((outer, n + outer)),
        np.column_stack((n + outer, n + (outer + k) % n)),
        coordinates=np.concatenate((ring(n, 2), ring(n))),
    )


def flower_snark(k: int) -> Graph:
    """Join k stars of three leaves: one leaf of each on a k-cycle, the others on a 2k-cycle."""
    if k % 2 == 0:
        raise InputError(f"k must be odd, not {k}")
    inner, outer, leaves = np.arange(k), np.arange(2 * k), np.arange(k, 4 * k)
    return numbered(
        4 * k,
        np.column_stack((leaves % k, leaves)),
        k + np.column_stack((inner, (inner + 1) % k)),
        2 * k + np.column_stack((outer, (outer + 1) % (2 * k))),
    )


def sheehan(n: int) -> Graph:
    """A cycle in which every second vertex is joined to all that follow it."""
    around = np.arange(n)
    chords = np.column_stack(np.triu_indices(n, 2))
    cycle = np.column_stack((around, (around + 1) % n))
    return numbered(n, cycle, chords[chords[:, 0] % 2 == 1], coordinates=ring(n))
