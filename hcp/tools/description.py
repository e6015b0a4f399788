"""The facts about a graph that `hcp info` prints."""

from __future__ import annotations

from importlib import import_module

import numpy as np
from scipy.sparse.csgraph import connected_components

from hcp.cities import Cities
from hcp.graph import Graph
from hcp.tools.layout import sparse_matrix
from lpdp.base.arrays import Array


def describe(graph: Graph | Cities, brief: bool = False) -> dict[str, object]:
    """Return a graph's size, degrees and components, by name.

    Unless `brief`, the facts also say how the search for a Hamiltonian cycle would go.
    """
    facts: dict[str, object] = {"instance": graph.name, "vertices": graph.n}
    if isinstance(graph, Cities):
        facts["edges"] = graph.m
        facts |= {"directed": graph.directed, "complete": True, "metric": graph.metric}
    else:
        facts |= _structure(graph)
    facts |= {"fixed_edges": len(graph.fixed_edges), "coordinates": graph.coordinates is not None}
    if isinstance(graph, Graph) and not brief:
        facts |= import_module("hcp.solvers.hamiltonian").describe(graph)
    return facts


def _structure(graph: Graph) -> dict[str, object]:
    edges = graph.simple().edges
    loops = int(np.count_nonzero(graph.edges[:, 0] == graph.edges[:, 1]))
    matrix = sparse_matrix(graph.n, edges)
    sizes = np.bincount(connected_components(matrix, directed=False)[1]) if graph.n else edges[:, 0]
    return {
        "edges": graph.m,
        "directed": graph.directed,
        "loops": loops,
        "parallel_edges": graph.m - loops - len(edges),
        "weights": None if graph.weights is None else _spread(graph.weights),
        "degrees": _spread(np.bincount(edges.ravel(), minlength=graph.n)),
        "components": len(sizes),
        "largest_component": int(sizes.max(initial=0)),
    }


def _spread(values: Array) -> dict[str, float] | None:
    if not len(values):
        return None
    mean = float(f"{values.mean():.4g}")
    return {"min": values.min().item(), "mean": mean, "max": values.max().item()}
