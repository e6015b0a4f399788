"""An answer as a list of steps, which is what a table or a map of it shows."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from hcp.errors import InputError
from hcp.graph import Vertices
from hcp.problems import PROBLEMS
from hcp.result import Result
from lpdp.base.arrays import Array


class Step(NamedTuple):
    """The arrival at a vertex. Step 0 is the start, and weighs nothing."""

    number: int
    vertex: Hashable
    weight: int | float
    total: int | float
    place: list[float]  # on the itinerary's axes


class Itinerary:
    """The steps of a result. The last step of a closed answer leads back to its first vertex."""

    def __init__(self, result: Result, for_map: bool) -> None:
        """Raises `InputError` if the result lacks what a table, or a map, needs."""
        if result.vertices is None:
            raise InputError(f"the result is {result.status}, and has no steps", result.instance)
        if (trace := result._trace) is None:
            cause = (
                "the result does not hold the weights and places of its steps, since it was stored "
                "or streamed; solve the graph again, or write a tour"
            )
            raise InputError(cause, result.instance)
        if for_map:
            _check_degrees(trace.degrees, result.instance)
        self.result, self._labels, self._weights = result, result.vertices, trace.weights
        if not PROBLEMS[result.problem].weighted:  # the result's weight is its number of edges
            self._weights = np.ones(len(trace.weights), np.int64)
        self.axes: list[str] = []
        self._places = np.empty((len(result.vertices), 0))
        if trace.degrees is not None:
            self.axes, self._places = ["latitude", "longitude"], trace.degrees.copy()
            east = self._places[:, 1]
            east[:] = np.where(np.abs(east) > 180, (east + 180) % 360 - 180, east)
        elif trace.coordinates is not None:
            self._places, count = trace.coordinates, trace.coordinates.shape[1]
            self.axes = [*"xyz"[:count]] if count <= 3 else [f"x{i + 1}" for i in range(count)]

    def __iter__(self) -> Iterator[Step]:
        weights, places = [0, *self._weights.tolist()], self._places.tolist()
        for number, (weight, total) in enumerate(zip(weights, _totals(weights), strict=True)):
            at = number % len(self._labels)
            yield Step(number, self._labels[at], weight, total, places[at])

    def record(self) -> dict[str, Any]:
        """The result as `--json` prints it, without the vertices."""
        return {key: value for key, value in self.result.to_dict().items() if key != "vertices"}


def _totals(weights: list[Any]) -> Iterator[int | float]:
    """Running sums that are each rounded once, so the last is the answer's verified weight.

    >>> list(_totals([1e20, 1.0, -1e20]))
    [1e+20, 1e+20, 1.0]
    """
    if isinstance(weights[-1], int):
        return accumulate(weights)
    ratios = [weight.as_integer_ratio() for weight in weights]
    scale = max(below for _, below in ratios)
    sums = accumulate(above * (scale // below) for above, below in ratios)
    return (total / scale for total in sums)


def check_mappable(graph: Vertices) -> None:
    """Raise now the `InputError` that a map of an answer in this graph would raise."""
    _check_degrees(graph.in_degrees(np.arange(graph.n)), graph.name)


def _check_degrees(degrees: Array | None, name: str) -> None:
    if degrees is None:
        cause = (
            "a map needs latitudes and longitudes, and the input has none. If its coordinates are "
            "such, name their columns so, or give --metric HAVERSINE; csv needs none"
        )
        raise InputError(cause, name)
    if not (np.isfinite(degrees).all() and (np.abs(degrees[:, 0]) <= 90).all()):
        raise InputError(
            "a map needs a longitude and a latitude of -90 to 90 at every vertex", name
        )


def restored(record: dict[str, Any], visited: list[str]) -> dict[str, Any]:
    """A record with its vertices again, from the labels of its steps."""
    closed = PROBLEMS[record["problem"]].closed and len(visited) > 1 and visited[0] == visited[-1]
    return record | {"vertices": visited[:-1] if closed else visited}
