"""Vertices that a longest path, cycle or trail must visit. The solvers take them as they are."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hcp.terms.kinds import VisitedVertices

if TYPE_CHECKING:
    from hcp.problems import Problem


class Via(VisitedVertices):
    key, noun = "via", "vertices to visit"
    help = "The answer must visit these vertices, in any order."

    def applies(self, problem: Problem) -> bool:
        return problem.weighted and not problem.spanning


TERM = Via()
