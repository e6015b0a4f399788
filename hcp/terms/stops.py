"""The only vertices that a walk must visit. `reductions.stops` makes a tour of them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from hcp.errors import InputError
from hcp.problems import Repeats
from hcp.terms.kinds import VisitedVertices

if TYPE_CHECKING:
    from hcp.graph import Vertices
    from hcp.problems import Problem

_REVISITING = {None: "tsp-revisit", "tsp": "tsp-revisit", "tsp-path": "tsp-revisit-path"}


class Stops(VisitedVertices):
    key, noun = "stops", "stops"
    help = "The only vertices that the route must visit. It may pass any vertex again on its way."
    metavar, repeated, in_file = "FILE", False, True

    def applies(self, problem: Problem) -> bool:
        return problem.shape.repeats is Repeats.EDGES

    def implied_problem(self, problem: str | None) -> str | None:
        return _REVISITING.get(problem, problem)

    def resolve(self, given: Any, graph: Vertices) -> tuple[int, ...]:
        if (stops := super().resolve(given, graph)) is None:
            raise InputError("the list of stops is empty")
        return stops

    def excused(self, value: tuple[int, ...], n: int) -> range:
        return range(n)


TERM = Stops()
