"""Checks a witness, which is the argument in a certificate.

Each kind of witness has one function, which says in words what it has shown, or raises `Rejected`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from hcp.certificates.formula import base_clauses, cut_clause, derived
from hcp.certificates.statement import Rejected, Statement
from hcp.certificates.text import Certificate

Lines = Iterable[list[str]]


def check(statement: Statement, certificate: Certificate) -> str:
    """Return in words why the statement holds, or raise `Rejected` if it is not proved."""
    if certificate.graph != statement.graph:
        raise Rejected("it is for another graph, or for other names of the vertices")
    if certificate.problem != statement.problem:
        raise Rejected(
            f"it is for {certificate.problem[:200]!r}, not {statement.problem!r}; "
            "--path, --source and --target say what is to be proved"
        )
    at = certificate.line

    def lines() -> Iterator[list[str]]:
        nonlocal at
        for number, line in enumerate(certificate.witness, certificate.line):
            statement.pause()
            at = number
            yield line.split(" ")

    rest = lines()
    kind, *words = next(rest)
    try:
        if kind in _SHORT and len(certificate.witness) == 1:
            shown = _SHORT[kind](statement, words)
        elif kind in _LONG and not words:
            shown = _LONG[kind](statement, rest)
        else:
            raise Rejected("this is no witness of a known kind")
    except Rejected as fault:
        raise Rejected(f"line {at}: {fault}") from None
    changes = ["the vertex * added to join the path's ends"] * ("path" in statement.problem)
    changes += ["each vertex split into an entry and an exit"] * statement.split
    changed = changes and kind not in ("trivial", "closed")
    return f"{shown} (with {', and '.join(changes)})" if changed else shown


def _trivial(statement: Statement, words: list[str]) -> str:
    if words or statement.trivial is None:
        raise Rejected("the witness is 'trivial', but the problem is not ruled out so simply")
    return statement.trivial


def _degree(statement: Statement, names: list[str]) -> str:
    """A cycle needs exactly two edges at each vertex."""
    if len(names) != 1:
        raise Rejected("'degree' must name exactly one vertex")
    (v,) = statement.vertices(names)
    edges = (statement.edges == v).any(axis=1)
    if edges.sum() < 2:
        return f"vertex {names[0]} has fewer than two neighbours"
    if (edges & statement.fixed).sum() > 2:
        return f"vertex {names[0]} has more than two fixed edges"
    raise Rejected(f"vertex {names[0]} can have two edges of a cycle")


def _separator(statement: Statement, names: list[str]) -> str:
    """A cycle that loses k vertices falls into at most k parts, or stays one if k is 0."""
    n, k = len(statement.names), len(names)
    lost = np.isin(statement.edges, list(statement.vertices(names))).sum(axis=1)
    u, v = statement.edges[lost == 0].T.astype(np.int32)
    parts = connected_components(coo_array((np.ones(len(u)), (u, v)), (n, n)), False)[0] - k
    if parts <= max(k, 1):
        raise Rejected(f"removing these vertices leaves too few parts to rule out a cycle: {parts}")
    if k == 0:
        return "the graph is disconnected"
    if (lost == 1).all():
        return f"the graph is bipartite with unequal sides, {k} and {n - k}"
    return f"removing {f'vertex {names[0]}' if k == 1 else f'{k} vertices'} leaves {parts} parts"


def _closed(statement: Statement, names: list[str]) -> str:
    """A directed cycle must leave every set that holds some of the vertices but not all."""
    if not statement.split:
        raise Rejected("'closed' is a witness for directed graphs, and this one is undirected")
    exits = statement.vertices([f"{name}:out" for name in names])
    if not 0 < len(exits) < len(statement.names) // 2:
        raise Rejected("there must be vertices inside the set and outside it")
    leaving = statement.edges[np.isin(statement.edges, list(exits)).any(axis=1)]
    if not np.isin(leaving | 1, list(exits)).all():
        raise Rejected("an arc leaves the set")
    return f"no arc leaves a set of {len(exits)} of the vertices"


def _counting(statement: Statement, lines: Lines) -> str:
    """A cycle has two edges at each vertex, and at least two across each cut.

    Each edge weighs as much as its ends and the cuts that it crosses. All sums are exact.
    """
    weights, needed = Counter[int](), 0
    for kind, *words in lines:
        if kind not in ("vertices", "cut") or len(words) < 2:
            raise Rejected("expected 'vertices' or 'cut', a weight, and vertices")
        (weight,), names = _integers(words[:1]), words[1:]
        if kind == "cut" and weight <= 0:
            raise Rejected("a cut's weight must be positive")
        for side in [names] if kind == "cut" else [[name] for name in names]:
            needed += 2 * weight
            weights.update(dict.fromkeys(statement.border(side), weight))
    most = sum(weight for e, weight in weights.items() if weight > 0 or statement.fixed[e])
    if most >= needed:
        raise Rejected("the edges can weigh as much as a cycle must")
    return f"a cycle would weigh at least {needed}, but the edges can weigh at most {most}"


def _lrat(statement: Statement, lines: Lines) -> str:
    """A cycle would satisfy every clause, so there is none if they imply the empty clause."""
    clauses, cuts, steps = base_clauses(statement), 0, 0
    for words in lines:
        if words[0] == "cut" and not steps:
            clauses.append(cut_clause(statement, words[1:]))
            cuts += 1
        else:
            clauses.append(derived(clauses, _integers(words)))
            steps += 1
    if not steps or clauses[-1]:
        raise Rejected("the proof does not end in the empty clause")
    return f"an LRAT proof refutes the formula (steps: {steps}, cuts: {cuts})"


def _integers(words: list[str]) -> list[int]:
    try:
        if max(map(len, words)) <= 18:
            return list(map(int, words))
    except ValueError:
        pass
    raise Rejected("expected whole numbers of at most 18 characters")


_SHORT: dict[str, Callable[[Statement, list[str]], str]] = {
    "trivial": _trivial,
    "degree": _degree,
    "separator": _separator,
    "closed": _closed,
}
_LONG: dict[str, Callable[[Statement, Lines], str]] = {"counting": _counting, "lrat": _lrat}
