"""A path's ends are tied to an *apex*: a new vertex, whose edges weigh nothing.

An apex for each free end gives an s–t instance. One for both closes the path into a cycle.
"""

from __future__ import annotations

import numpy as np

from lpdp.base.arrays import Array
from lpdp.instance import Instance


def _spokes(n: int, apex: int, end: int | None) -> Array:
    """The edges from an apex to a fixed end, or to every vertex that a free one may be."""
    ends = np.arange(n) if end is None else np.array([end])
    return np.column_stack((np.full(len(ends), apex), ends))


def fix_ends(
    n: int,
    edges: Array,
    weights: Array,
    forced: Array,
    source: int | None,
    target: int | None,
    directed: bool = False,
) -> Instance:
    """The s–t instance. Apexes and their edges come last, and ends that are both given differ.

    >>> one = np.ones(1, np.int64)
    >>> fix_ends(2, np.array([(0, 1)]), one, one < 0, 0, None).edges.tolist()
    [[0, 1], [2, 0], [2, 1]]
    """
    size = n + (source is None) + (target is None)
    spokes = [_spokes(n, apex, None) for apex in range(n, size)]
    if directed and target is None:
        spokes[-1] = spokes[-1][:, ::-1]
    edges = np.concatenate((edges, *spokes))
    weights, forced = (np.pad(values, (0, (size - n) * n)) for values in (weights, forced))
    ends = n if source is None else source, size - 1 if target is None else target
    return Instance(size, edges, weights, *ends, np.zeros(size, np.bool_), forced, directed)


def close_path(
    n: int, source: int | None, target: int | None, directed: bool
) -> tuple[Array, Array]:
    """The edges of the apex n, and which are forced. The ends differ, and n > 1."""
    first, last = _spokes(n, n, source), _spokes(n, n, target)[:, ::-1]
    if not directed and source is None:  # one edge serves either purpose
        first = np.delete(first, last[:, 0], axis=0)
    elif not directed:
        last = last[last[:, 0] != source]
    forced = np.repeat([source is not None, target is not None], [len(first), len(last)])
    return np.concatenate((first, last)), forced


def lift_path(cycle: Array, source: int | None, target: int | None) -> Array:
    """The path, from a cycle through the apex."""
    path = np.roll(cycle, -cycle.argmax())[1:]
    return path[::-1] if path[-1] == source or path[0] == target else path
