"""The one table of problems: what each asks for, and the methods that solve it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from hcp.errors import InputError

if TYPE_CHECKING:
    from hcp.graph import Vertices


class Problem(NamedTuple):
    """Each method is "module:function" in `hcp.solvers`, and takes a graph, a query and limits.

    It returns an `Answer`, or yields several as it goes; or it raises `Refuted` or `LimitReached`.
    """

    methods: dict[str, str]
    noun: str  # what an answer is called; for a closed one, where it may also be open
    closed: bool = False  # the answer is a cycle, unless it is given different ends
    ends: bool = False  # a source and a target are accepted
    spanning: bool = False  # the answer visits every vertex
    weighted: bool = False  # it is the best by weight, and not just any
    minimised: bool = False  # the best is the lightest, and a bare matrix holds distances
    counted: bool = False  # answers are counted, and none is given
    directed: bool = False  # directed graphs are accepted
    steered: bool = False  # vertices to visit and to avoid are accepted
    walk: bool = False  # vertices and edges may repeat, and stops are accepted
    trail: bool = False  # vertices may repeat, and each of parallel edges and loops serves once
    reported: str | None = None  # for one with a command of its own: the problem that it serves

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
_LONGEST = {
    "auto": "longest:solve",
    "lpdp": "longest:solve_by_core",
    "cutting": "longest:solve_by_cutting",
}
_BASELINES = dict.fromkeys(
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

_CYCLE = Problem(_HAMILTONIAN, "Hamiltonian cycle", closed=True, spanning=True, directed=True)
_HEAVIEST = Problem(_LONGEST, "cycle", weighted=True, directed=True, steered=True)
_TRAIL = _HEAVIEST._replace(methods=_TRAILS, trail=True)
_TOUR = _CYCLE._replace(methods=_TOURS, noun="tour", ends=True, weighted=True, minimised=True)
_WALK = _TOUR._replace(methods=_WALKS, walk=True)
TABLE = {
    "cycle": _CYCLE,
    "path": _CYCLE._replace(noun="Hamiltonian path", closed=False, ends=True),
    "longest-path": _HEAVIEST._replace(methods=_LONGEST | _BASELINES, noun="path", ends=True),
    "longest-cycle": _HEAVIEST._replace(closed=True),
    "longest-trail": _TRAIL._replace(noun="trail", ends=True),
    "longest-closed-trail": _TRAIL._replace(noun="closed trail", closed=True),
    "tsp": _TOUR,
    "tsp-path": _TOUR._replace(noun="route", closed=False),
    "tsp-revisit": _WALK._replace(noun="closed walk"),
    "tsp-revisit-path": _WALK._replace(noun="route", closed=False),
    "count": _CYCLE._replace(methods=_COUNT, counted=True),
    "count-paths": _CYCLE._replace(
        methods=_COUNT, noun="Hamiltonian path", closed=False, ends=True, counted=True
    ),
    "all-pairs": Problem(_PAIRS, "path", weighted=True, directed=True, reported="longest-path"),
    "stream": Problem({"auto": "streaming:solve"}, "path", weighted=True, reported="longest-path"),
}

#: Those that a result, a batch or `--problem` can name.
PROBLEMS = {name: problem for name, problem in TABLE.items() if problem.reported is None}

#: What a question may name besides its problem: single vertices, and lists of them.
ENDS, LISTS = ("source", "target"), ("via", "avoid", "stops")


@dataclass(frozen=True)
class Query:
    """A problem, with its ends as vertex positions."""

    problem: str
    method: str = "auto"
    source: int | None = None
    target: int | None = None
    details: Any = None  # what else the problem's solver takes
    via: tuple[int, ...] = ()  # vertices that the answer must visit
    avoid: tuple[int, ...] = ()  # and those that it must not
    stops: tuple[int, ...] = ()  # what a walk must visit besides its ends; if none, every vertex

    @property
    def rules(self) -> Problem:
        return TABLE[self.problem]

    @property
    def closed(self) -> bool:
        return self.rules.closed and self.source == self.target

    def places(self, labels: Sequence[Hashable]) -> dict[str, Any]:
        """The labels of the vertices that it names, as `make_query` takes them."""
        ends = {key: labels[v] for key in ENDS if (v := getattr(self, key)) is not None}
        lists = {key: [labels[v] for v in getattr(self, key)] for key in LISTS}
        return ends | {key: listed for key, listed in lists.items() if listed}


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


def make_query(
    graph: Vertices,
    problem: str,
    method: str = "auto",
    source: Hashable | None = None,
    target: Hashable | None = None,
    *,
    via: Iterable[Hashable] | None = None,
    avoid: Iterable[Hashable] | None = None,
    stops: Iterable[Hashable] | None = None,
) -> Query:
    """Check that the problem, the method and the vertices suit each other and the graph."""
    rules = rules_of(problem, method)
    baseline = method in _BASELINES
    asked = f"the method {method}" if baseline else problem
    if graph.directed and (baseline or not rules.directed):
        raise InputError(
            f"the graph is directed, and {asked} takes undirected graphs; "
            "--undirected (in Python, undirected=True) drops the directions",
            graph.name,
        )
    if not rules.ends and (source is not None or target is not None):
        raise InputError("a cycle has no source or target; ask for a path")
    source, target = (None if label is None else graph.index(label) for label in (source, target))
    visited, avoided = _positions(graph, via), _positions(graph, avoid)
    if (visited or avoided) and (baseline or not rules.steered):
        raise InputError(f"{asked} takes no vertices to visit or to avoid")
    listed = _positions(graph, stops)
    if stops is not None and not (rules.walk and listed):
        raise InputError("the list of stops is empty" if rules.walk else f"{asked} takes no stops")
    if rules.minimised and not rules.closed and source is not None and source == target:
        raise InputError("an open route cannot end at its source; for a round trip, drop --path")
    if (rules.walk or rules.trail) and len(graph.fixed_edges):
        raise InputError(f"{problem} does not take fixed edges", graph.name)
    return Query(problem, method, source, target, via=visited, avoid=avoided, stops=listed)


def _positions(graph: Vertices, labels: Iterable[Hashable] | None) -> tuple[int, ...]:
    """Each vertex once. A bare label stands for a list of one."""
    if labels is None:
        return ()
    several = isinstance(labels, Iterable) and not isinstance(labels, str | bytes)
    return tuple(dict.fromkeys(map(graph.index, labels if several else [labels])))
