"""Vertices that an answer must not visit. They are deleted before any solver sees the graph."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hcp.terms.kinds import VertexListTerm

if TYPE_CHECKING:
    from hcp.graph import Vertices
    from hcp.problems import Problem, Query
    from hcp.questions import Question
    from lpdp.base.arrays import Array
    from reductions.reduction import Reduction


class Avoid(VertexListTerm):
    key, noun = "avoid", "vertices to avoid"
    help = "The answer must not visit these vertices. A tour leaves them out."

    def applies(self, problem: Problem) -> bool:
        return problem.weighted

    def excused(self, value: tuple[int, ...], n: int) -> tuple[int, ...]:
        return value

    def fault(
        self, value: tuple[int, ...], graph: Vertices, walk: Array, query: Query
    ) -> str | None:
        for v in sorted(set(value).intersection(walk.tolist())):
            return f"vertex {graph.labels[v]} is visited, and was to be avoided"
        return None

    def reduce(
        self, value: tuple[int, ...], question: Question
    ) -> Reduction[Question, Array, Array]:
        import numpy as np

        from reductions.subgraph import Subgraph

        return Subgraph(question.without(self.key), np.delete(np.arange(question.n), value))


TERM = Avoid()
