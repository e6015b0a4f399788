"""Where all edges weigh the same, a path through every vertex is a longest one."""

from __future__ import annotations

import numpy as np

from hcp.graph import Graph
from hcp.problems import Query
from hcp.solvers import hamiltonian
from lpdp import Instance, Limits
from lpdp.base.arrays import Array


def spanning_weight(instance: Instance) -> int | None:
    """The weight of the paths through every vertex, if they are all equal and beat all others."""
    edges, weights = instance.edges, instance.weights
    at_source, at_target = (
        (edges == end).any(axis=1) for end in (instance.source, instance.target)
    )
    groups = [at_source & ~at_target, at_target & ~at_source, ~at_source & ~at_target]
    values = [weights[group] for group in groups]
    if any(len(group) == 0 or group.min() != group.max() for group in values) or values[2][0] <= 0:
        return None
    total = int(values[0][0]) + int(values[1][0]) + (instance.n - 3) * int(values[2][0])
    return None if (weights[at_source & at_target] >= total).any() else total


def spanning_path(instance: Instance, limits: Limits) -> tuple[Array, str]:
    """The path and its method. Hamiltonian solvers handle free ends, so apexes are taken off."""
    n, edges, ends = instance.n, instance.edges, (instance.source, instance.target)
    kept = np.ones(n, np.bool_)
    for end, other in (ends, ends[::-1]):
        meets = (edges == end).any(axis=1)
        around = np.setdiff1d(edges[meets], [end, other])
        kept[end] = len(around) < n - 2 or instance.forced[meets].any()
    number, inside = kept.cumsum() - 1, kept[edges].all(axis=1)
    graph = Graph(
        labels=range(np.count_nonzero(kept)),
        edges=number[edges[inside]],
        directed=instance.directed,
        fixed_edges=number[edges[instance.forced]],
    )
    source, target = (int(number[end]) if kept[end] else None for end in ends)
    answer = hamiltonian.solve(graph, Query("path", source=source, target=target), limits)
    inner = np.flatnonzero(kept)[answer.vertices]
    inner = inner[(inner != ends[0]) & (inner != ends[1])]
    return np.concatenate((ends[:1], inner, ends[1:])), answer.method
