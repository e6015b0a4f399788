"""One-way streets, as OpenStreetMap's `oneway` and pgRouting's `reverse_cost` mark them.

Any reader of edges with columns or attributes can pass `directions`' result to `from_mixed`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hcp.errors import InputError
from hcp.formats.building import mirrored
from hcp.formats.numbers import whole_if_possible
from hcp.formats.source import Source, shown
from lpdp.base.arrays import Array

#: 1 is one-way from the first end, -1 is one-way from the second, and 0 is two-way.
_SIGNS = {
    **dict.fromkeys(("yes", "y", "true", "1"), 1),
    **dict.fromkeys(("-1", "reverse", "reversed"), -1),
    **dict.fromkeys(("no", "n", "false", "0", "alternating", "reversible", "unknown"), 0),
    **dict.fromkeys(("", "none", "nan", "null", "na"), 0),
}


def oneway_signs(
    values: Sequence[Any], source: Source, fault: Callable[[str, int], InputError]
) -> Array:
    """The signs that the edges' values of `oneway` stand for. `fault` locates an edge's error."""
    texts, signs = list(map(str, values)), {}
    for text in dict.fromkeys(texts):
        word = text.strip().lower().removesuffix(".0")
        if word not in _SIGNS:
            cause = f"{shown(text)} does not say whether an edge is one-way, as yes, no and -1 do"
            raise fault(f"{cause}; --undirected lets all edges go both ways", texts.index(text))
        if word == "reversible":
            source.warn("a 'reversible' street changes its direction, and is read as two-way")
        signs[text] = _SIGNS[word]
    return np.fromiter(map(signs.__getitem__, texts), np.int8, len(texts))


def directions(
    edges: Array,
    weights: Array | None,
    signs: Array | None = None,
    costs: Array | None = None,
    reverse_weights: Array | None = None,
) -> tuple[Array, Array | None, Array]:
    """Return the edges and arcs that streets stand for, their weights, and which are arcs.

    `signs` come from `oneway_signs`. `costs` has a row for each edge with its cost and its reverse
    cost, and a negative one means that there is no arc that way. The ways back weigh
    `reverse_weights`, or else `weights`.

    >>> directions(np.array([[0, 1], [1, 2]]), None, signs=np.array([-1, 0]))[::2]
    (array([[1, 2],
           [1, 0]]), array([False,  True]))
    """
    forward, backward = np.ones((2, len(edges)), bool)
    if signs is not None:
        forward, backward = signs >= 0, signs <= 0
    if costs is not None:
        forward, backward = forward & (costs[:, 0] >= 0), backward & (costs[:, 1] >= 0)
    two_way = forward & backward
    if weights is not None and reverse_weights is not None:
        two_way &= weights == reverse_weights
    backward &= ~two_way
    listed = None if weights is None else weights[two_way]
    if mirrored(edges[two_way], listed, int(edges.max(initial=0)) + 1):
        forward &= ~two_way | (edges[:, 0] <= edges[:, 1])  # OSMnx has a row for each direction
    if weights is not None:
        back = weights if reverse_weights is None else reverse_weights
        weights = whole_if_possible(np.append(weights[forward], back[backward]))
    one_way = np.append(~two_way[forward], backward[backward])
    return np.concatenate((edges[forward], edges[backward, ::-1])), weights, one_way
