"""Finds the witnesses that take one line: a degree, a set that no arc leaves, or a separator."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from hcp.solvers.hamiltonian.toughness import refute_by_toughness
from hcp.solvers.witnesses import tuning
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.bicomponents import bicomponents
from lpdp.base.limits import Limits
from lpdp.base.traversals import strong_components
from lpdp.instance import Refuted
from reductions.problems.pieces import Piece


def witness_line(words: str, vertices: Iterable[int], names: list[str]) -> str:
    """Return a line of a witness: its opening words, and then the names of these vertices."""
    return " ".join([words, *(names[v] for v in vertices)])


def short_witness(piece: Piece, names: list[str], split: bool, limits: Limits) -> str | None:
    fixed = np.bincount(piece.edges[piece.forced].ravel(), minlength=piece.n)
    if len(unfit := np.flatnonzero((piece.degrees() < 2) | (fixed > 2))):
        return witness_line("degree", unfit[:1], names)
    if split and (closed := _closed_set(piece)) is not None:
        return witness_line("closed", closed, [name.removesuffix(":in") for name in names[::2]])
    separator = _separator(piece, limits)
    return None if separator is None else witness_line("separator", separator, names)


def _closed_set(piece: Piece) -> Array | None:
    """Return the smallest strong component that no arc leaves, or None if there is only one."""
    n, exit_first = piece.n // 2, piece.edges[:, :1] % 2 == 1
    tails, heads = (np.where(exit_first, piece.edges, piece.edges[:, ::-1]) // 2).T
    part = strong_components(adjacency(n, np.column_stack((tails, heads)), directed=True))
    sizes = np.bincount(part)
    sizes[part[tails[part[tails] != part[heads]]]] = n
    return np.flatnonzero(part == sizes.argmin()) if len(sizes) > 1 else None


def _separator(piece: Piece, limits: Limits) -> Iterable[int] | None:
    """Look for k vertices whose removal leaves more than k components, and at least two."""
    found = bicomponents(piece.n, piece.edges)
    if (found.of_vertex < 0).sum() > 1:
        return []
    if len(found.heads) > 1:
        return found.heads[:1]
    odd = found.depths & 1
    if 2 * odd.sum() != piece.n and (odd[piece.edges].sum(axis=1) == 1).all():
        return np.flatnonzero(odd == (2 * odd.sum() < piece.n))
    graph, rng = adjacency(piece.n, piece.edges), np.random.default_rng(limits.seed)
    try:
        for _ in range(tuning.SEPARATOR_TRIES):
            limits.check()
            refute_by_toughness(piece, graph, rng)
    except Refuted as proof:
        return proof.vertices
    return None
