"""Questions as data: a graph, and a query that holds a problem and the values of its terms."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from hcp.cities import Cities
from hcp.errors import InputError
from hcp.graph import Graph, Vertices
from hcp.problems import BASELINES, Query, Repeats, rules_of
from hcp.terms import TERMS
from lpdp.base.arrays import Array
from lpdp.instance import Refuted
from reductions.reduction import Chain, Reduction, Unchanged

_ENDS = ("source", "target")


class Question(NamedTuple):
    """A graph and a query about it. A term's reduction turns one question into another."""

    graph: Graph | Cities
    query: Query

    @property
    def n(self) -> int:
        return self.graph.n

    def without(self, key: str) -> Question:
        """The same question without one of its terms."""
        terms = {other: value for other, value in self.query.terms.items() if other != key}
        return self._replace(query=replace(self.query, terms=terms))

    def among(self, vertices: Array, numbers: Array) -> Question:
        """The question on these vertices alone. `numbers` has each vertex's new position, or -1."""
        values = {k: TERMS[k].renumbered(value, numbers) for k, value in self.query.values.items()}
        return Question(_among(self.graph, vertices, numbers), _with_values(self.query, values))

    def __str__(self) -> str:
        noun = (
            "route" if self.query.rules.closed and not self.query.closed else self.query.rules.noun
        )
        stops = self.query.terms.get("stops")
        through = f" through {len(stops):,} stops" if stops else ""
        return f"{noun}{through} on {self.n:,} vertices"


def given_terms(given: Mapping[str, Any]) -> dict[str, Any]:
    """The terms that are set among these keywords, in the order of the table."""
    return {key: given[key] for key in TERMS if given.get(key) is not None}


def implied_problem(problem: Any, given: Mapping[str, Any]) -> Any:
    """The problem that is meant when these terms come with `problem`, which may be None.

    For example, stops turn a tour into a walk that may revisit vertices.
    """
    for key in given_terms(given):
        problem = TERMS[key].implied_problem(problem)
    return problem


def wanted_columns(given: Mapping[str, Any]) -> dict[str, tuple[str, ...]]:
    """The reading option that keeps the columns of vertex data which these terms name."""
    names = [
        name for key, value in given_terms(given).items() for name in TERMS[key].columns(value)
    ]
    return {"wanted": tuple(names)} if names else {}


def check_terms(problem: str, method: str, keys: Iterable[str]) -> None:
    """Refuse the terms that a problem or a method does not take."""
    rules = rules_of(problem, method)
    for key in keys:
        term = TERMS[key]
        if not term.applies(rules):
            advice = "; ask for a path" if key in _ENDS else ""
            raise InputError(f"{problem} takes no {term.noun} ({term.flag}){advice}")
        if method in BASELINES and key not in _ENDS:
            raise InputError(f"the method {method} takes no {term.noun} ({term.flag})")


def make_query(
    graph: Vertices,
    problem: str,
    method: str = "auto",
    source: Hashable | None = None,
    target: Hashable | None = None,
    **terms: Any,
) -> Query:
    """Turn terms in labels into a query, and check that they suit the problem and the graph."""
    rules, given = (
        rules_of(problem, method),
        given_terms({"source": source, "target": target} | terms),
    )
    if graph.directed and method in BASELINES:
        raise InputError(
            f"the graph is directed, and the method {method} takes undirected graphs; "
            "--undirected (in Python, undirected=True) drops the directions",
            graph.name,
        )
    values = given_terms({key: TERMS[key].resolve(value, graph) for key, value in given.items()})
    check_terms(problem, method, values)
    query = _with_values(Query(problem, method), values)
    if rules.minimised and not rules.closed and source is not None and query.source == query.target:
        raise InputError("an open route cannot end at its source; for a round trip, drop --path")
    if rules.shape.repeats is not Repeats.NOTHING and len(graph.fixed_edges):
        raise InputError(f"{problem} does not take fixed edges", graph.name)
    return query


def reduce_terms(question: Question) -> Reduction[Question, Array, Array]:
    """Reduce a question to one that has only the terms that solvers take as they are."""
    chain: Reduction[Question, Array, Array] = Unchanged(question)
    for key in question.query.terms:
        with chain.lifting_refutations():
            step = TERMS[key].reduce(chain.problem.query.terms[key], chain.problem)
        chain = chain if step is None else Chain(chain, step)
    return chain


def stated_terms(query: Query, graph: Vertices) -> dict[str, Any]:
    """The terms of a query in labels, as a result holds them and `make_query` takes them."""
    return {key: TERMS[key].stated(value, graph) for key, value in query.values.items()}


def _with_values(query: Query, values: dict[str, Any]) -> Query:
    others = {key: value for key, value in values.items() if key not in _ENDS}
    return replace(query, source=values.get("source"), target=values.get("target"), terms=others)


def _among(graph: Graph | Cities, vertices: Array, numbers: Array) -> Graph | Cities:
    for v in graph.fixed_edges[numbers[graph.fixed_edges] < 0]:
        raise Refuted("vertex {} is to be avoided, but has a fixed edge", [v])
    changes: dict[str, Any] = {"vertex_data": None, "degrees": None}
    changes["labels"] = [graph.labels[v] for v in vertices.tolist()]
    changes["fixed_edges"] = numbers[graph.fixed_edges]
    changes["coordinates"] = None if graph.coordinates is None else graph.coordinates[vertices]
    if isinstance(graph, Cities):
        changes["matrix"] = (
            None if graph.matrix is None else graph.matrix[vertices[:, None], vertices]
        )
    else:
        kept = (numbers[graph.edges] >= 0).all(axis=1)
        changes["edges"] = numbers[graph.edges[kept]]
        changes["weights"] = None if graph.weights is None else graph.weights[kept]
    return replace(graph, **changes)
