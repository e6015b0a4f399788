"""What a run of Concorde shows, once its log and its tour are checked against the instance."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from hcp.cities import Cities
from hcp.graph import Graph
from hcp.problems import PROBLEMS, Query
from hcp.result import Status
from hcp.tools.concorde.logs import Log
from hcp.verification import check
from lpdp.base.arrays import Array


@dataclass(frozen=True)
class Outcome:
    """What one run of Concorde has shown.

    `status` means what it does in a result, and is "error" if the output fails the check. `seconds`
    is the processor time that Concorde reports, or else the wall time of a run of ours. `verified`
    says that a tour was checked, and `weight` is then the one that we computed.
    """

    status: Status
    seconds: float | None = None
    weight: int | float | None = None
    verified: bool = False
    reason: str | None = None


def judge(graph: Graph | Cities, problem: str, log: Log, solution: str | None) -> Outcome:
    """Check a log, and the text of its .sol file, for the problem "cycle" or "tsp"."""
    seconds = log.seconds if log.seconds is not None else log.stamp.get("seconds")
    if log.n not in (None, graph.n):
        outcome = Outcome("error", reason=f"its log is for {log.n} vertices, not {graph.n}")
    elif log.optimum is None:
        outcome = _unfinished(graph, problem, log, _tour(solution or "", graph.n))
    else:
        outcome = _finished(graph, problem, log, solution)
    return replace(outcome, seconds=seconds)


def _tour(solution: str, n: int) -> Array | None:
    """Return the tour in a .sol file, or None unless it lists each of n vertices once.

    The file may list vertices or, as Concorde's `-f` writes it, edges.
    """
    words = solution.split()
    if not all(re.fullmatch(r"-?[0-9]{1,11}", word) for word in words):
        return None
    counts, tour = np.split(np.array(words, np.int64), [1 + (len(words) == 2 + 3 * n)])
    if len(counts) == 2:
        tour, heads, _ = tour.reshape(n, 3).T
        if (np.roll(tour, -1) != heads).any():
            return None
    return tour if (counts == n).all() and np.array_equal(np.sort(tour), np.arange(n)) else None


def _unfinished(graph: Graph | Cities, problem: str, log: Log, tour: Array | None) -> Outcome:
    """Judge a run that proved no optimum. It may still have left a valid tour."""
    reason = log.stamp.get("reason") or "its log ends without a proof"
    if tour is not None and (verdict := check(graph, tour, Query(problem))):
        weight = verdict.weight if PROBLEMS[problem].weighted else graph.n
        return Outcome("feasible", weight=weight, verified=True, reason=reason)
    return Outcome("unknown", reason=reason)


def _finished(graph: Graph | Cities, problem: str, log: Log, solution: str | None) -> Outcome:
    """Judge a run that claims an optimum, by its tour if there is one."""
    assert log.optimum is not None
    optimum = int(log.optimum) if log.optimum.is_integer() else log.optimum
    weighted = isinstance(graph, Cities) or (
        PROBLEMS[problem].weighted and graph.weights is not None
    )
    none = isinstance(graph, Graph) and _needs_missing_edge(graph, weighted, log)
    refuted = Outcome("infeasible", reason=f"its optimum, {optimum}, needs a missing edge")
    if solution is None:
        unchecked = "there is no .sol file to check"
        claimed = optimum if weighted else graph.n
        return refuted if none else Outcome("solved", weight=claimed, reason=unchecked)
    tour = _tour(solution, graph.n)
    if tour is None:
        return Outcome("error", reason=f"its .sol file does not list each of {graph.n} vertices")
    verdict = check(graph, tour, Query(problem))
    if not verdict:
        if none and isinstance(graph, Graph):  # the proof is in the log, however it numbers them
            other = "; its tour fits only another numbering of the vertices, or another graph"
            fits = _fits(graph, tour, weighted, log)
            return refuted if fits else replace(refuted, reason=f"{refuted.reason}{other}")
        if log.missing is not None and optimum >= log.missing:
            return Outcome("unknown", reason="the weights are too large for its sparse input")
        fault = f"its tour does not fit its optimum, {optimum}"
        return Outcome("error", reason=f"{fault}: {verdict.fault}")
    weight = verdict.weight if weighted else graph.n
    if none or (weighted and weight != optimum):
        reason = f"its optimum is {optimum}, but its tour is valid and weighs {weight}"
        return Outcome("error", weight=weight, verified=True, reason=reason)
    return Outcome("solved", weight=weight, verified=True)


def _needs_missing_edge(graph: Graph, weighted: bool, log: Log) -> bool:
    """Whether the optimum is one that no tour within the graph can have."""
    assert log.optimum is not None
    if log.missing is None and not weighted:  # a matrix of 0 and 1, or of 1 and 2
        return log.optimum not in (0, graph.n) or graph.m == 0
    # Concorde's missing edge is n times one more than the heaviest, so 2n shows unit lengths.
    if graph.weights is None or (not weighted and log.missing == 2 * graph.n):
        return log.optimum > graph.n
    heaviest = graph.weights.max(initial=0).item()
    return log.optimum > graph.n * heaviest


def _fits(graph: Graph, tour: Array, weighted: bool, log: Log) -> bool:
    """Whether the tour has as many missing edges as the optimum says."""
    assert log.optimum is not None
    steps = np.sort(np.column_stack((tour, np.roll(tour, -1))), axis=1) @ (graph.n, 1)
    absent = int(np.isin(steps, np.sort(graph.edges, axis=1) @ (graph.n, 1), invert=True).sum())
    if log.missing is not None:
        return log.optimum // log.missing == absent
    return absent > 0 if weighted else log.optimum in (absent, graph.n + absent)
