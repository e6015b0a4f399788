"""Some automorphisms of a coloured graph, by individualisation and colour refinement.

This is the scheme of McKay's nauty without its pruning, cut off after a fixed effort. It lists a
small group whole, and only a sample of a large one.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hcp.solvers.hamiltonian import tuning
from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.work import spend


def automorphisms(edges: Array, colours: Array, limits: Limits) -> Iterator[Array]:
    """Permutations that keep the colours and the edges.

    >>> path = np.array([[0, 1], [1, 2]])
    >>> sorted(image.tolist() for image in automorphisms(path, np.zeros(3, int), Limits()))
    [[0, 1, 2], [2, 1, 0]]
    """
    around = adjacency(len(colours), edges)
    stages = [_refined(around, colours.astype(np.uint64), limits)]
    cells: list[np.uint64] = []
    while (cell := _smallest_cell(stages[-1])) is not None:
        if len(cells) == tuning.SINGLED_OUT:
            return
        cells.append(cell)
        stages.append(_refined(around, stages[-1], limits, int(np.argmax(stages[-1] == cell))))
    ranks = np.argsort(np.argsort(stages[-1]))
    pending: list[tuple[int, Array, int | None]] = [(0, stages[0], None)]
    for _ in range(min(tuning.TRIALS, tuning.WORK // len(edges))):
        if not pending:
            return
        depth, trial, vertex = pending.pop()
        trial = trial if vertex is None else _refined(around, trial, limits, vertex)
        if trial.sum() != stages[depth].sum():
            continue
        if depth < len(cells):
            choices = np.flatnonzero(trial == cells[depth])[: tuning.TRIALS].tolist()
            pending += [(depth + 1, trial, v) for v in choices]
            continue
        image = np.argsort(trial)[ranks]
        if (colours[image] == colours).all() and (_listed(image[edges]) == _listed(edges)).all():
            yield image


def _listed(edges: Array) -> Array:
    return np.sort(edges.min(axis=1) << 32 | edges.max(axis=1))


def _smallest_cell(colours: Array) -> np.uint64 | None:
    """The colour that the fewest vertices share, or None if all differ."""
    names, sizes = np.unique(colours, return_counts=True)
    return names[sizes > 1][sizes[sizes > 1].argmin()] if len(names) < len(colours) else None


def _refined(around: Adjacency, colours: Array, limits: Limits, vertex: int | None = None) -> Array:
    """Hash each colour with its neighbours' until no more vertices differ. `vertex` is unique."""
    colours, count = _mixed(colours), 0
    if vertex is not None:
        colours[vertex] = ~colours[vertex]
    for _ in range(tuning.REFINEMENT_ROUNDS):
        limits.check()
        spend(3e-5 + 8e-9 * len(around.neighbours))
        sums = np.zeros(len(around.neighbours) + 1, np.uint64)
        np.cumsum(colours[around.neighbours], out=sums[1:])
        colours = _mixed(_mixed(colours) + np.diff(sums[around.start]))
        count, before = int(np.count_nonzero(np.diff(np.sort(colours)))) + 1, count
        if count == before:
            break
    return colours


def _mixed(words: Array) -> Array:
    for shift in (31, 29):
        words = (words ^ words >> np.uint64(shift)) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    return words
