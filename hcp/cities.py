"""A complete graph given by coordinates or by a matrix: the input of a tour problem."""

from __future__ import annotations

from dataclasses import dataclass

from hcp.graph import Vertices
from lpdp.instance import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Cities(Vertices):
    """Every two cities are joined, at the distance that `metric` defines.

    `metric` is a TSPLIB EDGE_WEIGHT_TYPE, with its rounding, or "EUCLIDEAN" for unrounded
    distances. Under "EXPLICIT" `matrix` holds them, and `coordinates` only serve pictures.
    """

    metric: str
    matrix: Array | None = None  # (n, n) int64 or float64; the diagonal means nothing
