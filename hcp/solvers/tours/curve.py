"""Points in the order of Hilbert's curve, which keeps most near points near in the order."""

from __future__ import annotations

import numpy as np

from lpdp.base.arrays import Array, IntTable
from lpdp.base.jit import kernel

_BITS = 24  # of each coordinate


def unit_square(points: Array) -> Array:
    """The points in the plane of the two axes on which they spread most, scaled to fit."""
    plane = points[:, np.argsort(np.ptp(points, axis=0))[-2:]]
    plane = plane - plane.min(axis=0)
    return plane / (plane.max() or 1)


def curve_order(points: Array) -> Array:
    cells = np.ascontiguousarray(unit_square(points) * ((1 << _BITS) - 1), np.int64)
    return np.argsort(_places(cells), kind="stable")


@kernel
def _places(cells: IntTable) -> Array:
    places = np.empty(len(cells), np.int64)
    for v in range(len(cells)):
        x, y, place = cells[v, 0], cells[v, 1], 0
        for bit in range(_BITS - 1, -1, -1):
            right, up = x >> bit & 1, y >> bit & 1
            place = place << 2 | (3 * right) ^ up
            if not up:
                x, y = y ^ -right, x ^ -right
        places[v] = place
    return places
