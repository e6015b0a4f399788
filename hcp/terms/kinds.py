"""The usual kinds of a term's value: a vertex, a list of vertices, or a number for each vertex."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from hcp.errors import InputError
from hcp.terms.term import Term

if TYPE_CHECKING:
    from hcp.graph import Vertices
    from hcp.problems import Query
    from lpdp.base.arrays import Array


def _surviving(vertex: int, numbers: Array) -> int:
    """Return a vertex's new position. Raises `Refuted` if the vertex was deleted."""
    from lpdp.instance import Refuted

    if numbers[vertex] < 0:
        raise Refuted("vertex {} is to be both visited and avoided", [vertex])
    return int(numbers[vertex])


class VertexTerm(Term):
    """A term whose value is the position of one vertex, which the answer visits."""

    python_type, metavar = "vertex", "VERTEX"

    def resolve(self, given: Any, graph: Vertices) -> int:
        return graph.index(given)

    def stated(self, value: int, graph: Vertices) -> Hashable:
        return graph.labels[value]

    def words(self, stated: Hashable) -> list[Any]:
        return [stated]

    def from_words(self, words: list[str]) -> str | None:
        return next(iter(words), None)

    def renumbered(self, value: int, numbers: Array) -> int:
        return _surviving(value, numbers)


class VertexListTerm(Term):
    """A term whose value is a tuple of distinct positions. One bare label is a list of one."""

    python_type, metavar, repeated = "list of vertices", "VERTEX", True

    def resolve(self, given: Any, graph: Vertices) -> tuple[int, ...] | None:
        if callable(getattr(given, "labels", None)):  # a file, whose reading depends on the graph
            given = given.labels(graph)
        several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
        positions = (graph.index(label) for label in (given if several else [given]))
        return tuple(dict.fromkeys(positions)) or None

    def stated(self, value: tuple[int, ...], graph: Vertices) -> list[Hashable]:
        return [graph.labels[v] for v in value]

    def canonical(self, given: Any) -> str:
        return ", ".join(sorted(set(given))) if isinstance(given, list | tuple) else str(given)

    def words(self, stated: list[Hashable]) -> list[Any]:
        return stated

    def from_words(self, words: list[str]) -> list[str]:
        return words

    def renumbered(self, value: tuple[int, ...], numbers: Array) -> tuple[int, ...]:
        return tuple(_surviving(v, numbers) for v in value)


class VisitedVertices(VertexListTerm):
    """A list of vertices that the answer must all visit."""

    def fault(
        self, value: tuple[int, ...], graph: Vertices, walk: Array, query: Query
    ) -> str | None:
        visited = set(walk.tolist())
        missed = (f"vertex {graph.labels[v]} is not visited" for v in value if v not in visited)
        return next(missed, None)


class VertexNumbers(NamedTuple):
    """A number for each vertex, and the column or attribute that they came from, if any."""

    numbers: Array  # (n,) int64 or float64
    column: str | None


class VertexNumbersTerm(Term):
    """A term with a number for each vertex: a column's name, or a mapping from labels.

    A vertex that has no number gets 0.
    """

    python_type, metavar = "str or mapping", "NAME"

    def columns(self, given: Any) -> tuple[str, ...]:
        return (given,) if isinstance(given, str) else ()

    def resolve(self, given: Any, graph: Vertices) -> VertexNumbers:
        import numpy as np

        values = self._column(given, graph) if isinstance(given, str) else self._keyed(given, graph)
        values = [0 if value is None else value for value in values]
        for label, value in zip(graph.labels, values, strict=True):
            too_large = isinstance(value, int) and abs(value) >= 1 << 63
            if too_large or not (isinstance(value, Real) and math.isfinite(value)):
                cause = f"{self.flag} needs numbers within 64 bits, and {label} has {value!r}"
                raise InputError(cause, graph.name)
        numbers = np.array(values)
        numbers = numbers.astype(np.float64 if numbers.dtype.kind == "f" else np.int64)
        return VertexNumbers(numbers, given if isinstance(given, str) else None)

    def _column(self, name: str, graph: Vertices) -> list[Any]:
        if name not in (graph.vertex_data or {}):
            raise InputError(f"the vertices have no column or attribute {name!r}", graph.name)
        return list((graph.vertex_data or {})[name])

    def _keyed(self, given: Any, graph: Vertices) -> list[Any]:
        try:
            mapping: Mapping[Hashable, Any] = dict(given)
        except (TypeError, ValueError):
            cause = f"{self.key} must be a column's name, or a mapping from vertices to numbers"
            raise InputError(cause) from None
        values: list[Any] = [None] * graph.n
        for label, value in mapping.items():
            values[graph.index(label)] = value
        return values

    def stated(self, value: VertexNumbers, graph: Vertices) -> Any:
        pairs = zip(graph.labels, value.numbers.tolist(), strict=True)
        return value.column or [[label, number] for label, number in pairs if number]

    def renumbered(self, value: VertexNumbers, numbers: Array) -> VertexNumbers:
        kept = (numbers >= 0).nonzero()[0]
        return value._replace(numbers=value.numbers[kept[numbers[kept].argsort()]])
