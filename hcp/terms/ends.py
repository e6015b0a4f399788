"""The two ends of an answer. Every solver takes them, so they need no reduction."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hcp.terms.kinds import VertexTerm

if TYPE_CHECKING:
    from hcp.graph import Vertices
    from hcp.problems import Problem, Query
    from lpdp.base.arrays import Array


class _End(VertexTerm):
    noun = "source or target"

    def applies(self, problem: Problem) -> bool:
        """A tour takes ends too. If they differ, it becomes an open route."""
        return not problem.closed or problem.minimised


class _Source(_End):
    key, help = "source", "The first vertex. Without it, the answer may start anywhere."

    def fault(self, value: int, graph: Vertices, walk: Array, query: Query) -> str | None:
        if walk[0] == value:
            return None
        return f"it starts at {graph.labels[walk[0]]}, not at {graph.labels[value]}"


class _Target(_End):
    key, help = "target", "The last vertex. Without it, the answer may end anywhere."

    def fault(self, value: int, graph: Vertices, walk: Array, query: Query) -> str | None:
        if query.closed or walk[-1] == value:
            return None
        return f"it ends at {graph.labels[walk[-1]]}, not at {graph.labels[value]}"


SOURCE, TARGET = _Source(), _Target()
