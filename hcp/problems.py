"""The one table of problems. Each is a shape and an objective, with the methods that solve it.

A question adds terms to a problem, which are in `hcp.terms`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from importlib import import_module
from typing import Any, NamedTuple

from hcp.errors import InputError
from reductions.reduction import Steering


class Repeats(Enum):
    """What an answer may pass more than once."""

    NOTHING = "nothing"
    VERTICES = "vertices, but each of parallel edges and loops serves once"
    EDGES = "vertices and edges"


class Shape(NamedTuple):
    """The kind of walk that an answer is. A closed one returns to its first vertex."""

    repeats: Repeats
    closed: bool


PATH, CYCLE = Shape(Repeats.NOTHING, False), Shape(Repeats.NOTHING, True)
TRAIL, CLOSED_TRAIL = Shape(Repeats.VERTICES, False), Shape(Repeats.VERTICES, True)
WALK, CLOSED_WALK = Shape(Repeats.EDGES, False), Shape(Repeats.EDGES, True)


class Objective(Enum):
    """Which of the walks of a shape is wanted."""

    ANY = "any one through every vertex"
    COUNT = "the number of those through every vertex"
    LIGHTEST = "the lightest through every vertex"
    HEAVIEST = "the heaviest, through whichever vertices"


class Problem(NamedTuple):
    """A row of the table.

    Each method is "module:function" in `hcp.solvers`, and takes a graph, a query and limits. It
    returns an `Answer`, or yields several as it goes; or it raises `Refuted` or `LimitReached`.
    """

    shape: Shape
    objective: Objective
    noun: str  # what messages call an answer
    methods: dict[str, str]
    reported: str | None = None  # for one with a command of its own: the problem that it serves

    @property
    def closed(self) -> bool:
        return self.shape.closed

    @property
    def spanning(self) -> bool:
        """Whether an answer visits every vertex that no term excuses."""
        return self.objective is not Objective.HEAVIEST

    @property
    def weighted(self) -> bool:
        return self.objective in (Objective.LIGHTEST, Objective.HEAVIEST)

    @property
    def minimised(self) -> bool:
        return self.objective is Objective.LIGHTEST

    @property
    def counted(self) -> bool:
        return self.objective is Objective.COUNT

    def solver(self, method: str) -> Callable[..., Any]:
        module, _, function = self.methods[method].partition(":")
        return getattr(import_module(f"hcp.solvers.{module}"), function)


_HAMILTONIAN = {
    "auto": "hamiltonian:solve",
    "lpdp": "hamiltonian:solve_by_core",
    "sat": "hamiltonian:solve_by_sat",
    "merging": "hamiltonian:solve_by_merging",
    "rotation": "hamiltonian:solve_by_rotation",
    "cutting": "hamiltonian:solve_by_cutting",
}
_LONGEST = dict.fromkeys(("auto", "lpdp", "cutting"), "longest:solve")
#: The published algorithms. They take undirected graphs, and no terms but the ends.
BASELINES = dict.fromkeys(
    (
        *("lpdp-search", "lpdp-search-strong"),
        *("dfs", "dfbnb", "dfbnb-simple", "astar", "astar-simple"),
        *("warnsdorf", "pohl-warnsdorf", "pongracz", "random-dfs"),
    ),
    "baselines:solve",
)
_TOURS = {
    "auto": "tours:solve",
    "lpdp": "tours:solve_by_core",
    "heuristic": "tours:solve_heuristically",
}
_WALKS = dict.fromkeys(_TOURS, "routes:solve")
_TRAILS = dict.fromkeys(_LONGEST, "trails:solve")
_COUNT = dict.fromkeys(("auto", "lpdp"), "counting:solve")
_PAIRS = dict.fromkeys(("auto", "lpdp"), "all_pairs:solve")

_PATHS = _LONGEST | BASELINES
_STREAM = {"auto": "streaming:solve"}

TABLE = {
    "cycle": Problem(CYCLE, Objective.ANY, "Hamiltonian cycle", _HAMILTONIAN),
    "path": Problem(PATH, Objective.ANY, "Hamiltonian path", _HAMILTONIAN),
    "longest-path": Problem(PATH, Objective.HEAVIEST, "path", _PATHS),
    "longest-cycle": Problem(CYCLE, Objective.HEAVIEST, "cycle", _LONGEST),
    "longest-trail": Problem(TRAIL, Objective.HEAVIEST, "trail", _TRAILS),
    "longest-closed-trail": Problem(CLOSED_TRAIL, Objective.HEAVIEST, "closed trail", _TRAILS),
    "tsp": Problem(CYCLE, Objective.LIGHTEST, "tour", _TOURS),
    "tsp-path": Problem(PATH, Objective.LIGHTEST, "route", _TOURS),
    "tsp-revisit": Problem(CLOSED_WALK, Objective.LIGHTEST, "closed walk", _WALKS),
    "tsp-revisit-path": Problem(WALK, Objective.LIGHTEST, "route", _WALKS),
    "count": Problem(CYCLE, Objective.COUNT, "Hamiltonian cycle", _COUNT),
    "count-paths": Problem(PATH, Objective.COUNT, "Hamiltonian path", _COUNT),
    "all-pairs": Problem(PATH, Objective.HEAVIEST, "path", _PAIRS, reported="longest-path"),
    "stream": Problem(PATH, Objective.HEAVIEST, "path", _STREAM, reported="longest-path"),
}

#: Those that one plain s–t instance can stand for.
REDUCIBLE = ("cycle", "path", "tsp", "tsp-path", "longest-path")

#: Those that a result, a batch or `--problem` can name.
PROBLEMS = {name: problem for name, problem in TABLE.items() if problem.reported is None}


@dataclass(frozen=True)
class Query:
    """What is asked about a graph: a problem, a method, and the values of terms, in positions."""

    problem: str
    method: str = "auto"
    source: int | None = None
    target: int | None = None
    details: Any = None  # what else the solver of a problem with its own command takes
    terms: Mapping[str, Any] = field(default_factory=dict)  # besides the ends, by key
    steering: Steering = field(default_factory=Steering)

    @property
    def rules(self) -> Problem:
        return TABLE[self.problem]

    @property
    def closed(self) -> bool:
        """Whether the answer returns to its start. A tour with two different ends does not."""
        return self.rules.closed and self.source == self.target

    @property
    def via(self) -> tuple[int, ...]:
        """The vertices that the answer must visit. The solvers take this term as it is."""
        return self.terms.get("via", ())

    @property
    def stops(self) -> tuple[int, ...]:
        """What a walk must visit besides its ends. If there are none, that is every vertex."""
        return self.terms.get("stops", ())

    @property
    def values(self) -> dict[str, Any]:
        """The value of each term that is set, the ends included."""
        ends = {"source": self.source, "target": self.target}
        return {key: end for key, end in ends.items() if end is not None} | dict(self.terms)


def tour_problem(path: bool, revisit: bool) -> str:
    return "tsp" + "-revisit" * revisit + "-path" * path


def longest_problem(cycle: bool, trail: bool) -> str:
    if trail:
        return "longest-closed-trail" if cycle else "longest-trail"
    return "longest-cycle" if cycle else "longest-path"


def rules_of(problem: str, method: str = "auto") -> Problem:
    if problem not in TABLE:
        raise InputError(f"unknown problem {problem!r}; choose from {', '.join(PROBLEMS)}")
    if method not in (methods := TABLE[problem].methods):
        raise InputError(f"{problem} has no method {method!r}; it has {', '.join(methods)}")
    return TABLE[problem]
