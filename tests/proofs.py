"""What the tests of certificates share."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from hcp.certificates.statement import restate
from tests.brute_force import simple_paths
from tests.graphs import graph_of, random_edges

STORED = Path(__file__).parent / "release/stored/certificates"


def statement_of(graph, ends=None):
    return restate(graph.labels, graph.edges, graph.fixed_edges, graph.directed, ends)


def random_problem(rng, most):
    """A graph, perhaps with loops, parallel and fixed edges; and None, or a path's two ends."""
    n, directed = int(rng.integers(1, most + 1)), bool(rng.integers(2))
    edges = random_edges(rng, n, rng.uniform(0.3, 0.9), directed)
    stray = [tuple(pair) for pair in rng.integers(n, size=(2, 2)).tolist()]
    edges += stray[: rng.integers(2)]
    fixed = [edge for edge in edges if rng.random() < 0.1] + stray[1:] * (rng.random() < 0.1)
    graph = graph_of(n, edges, directed=directed, fixed_edges=np.array(fixed, int).reshape(-1, 2))
    ends = tuple(int(rng.integers(n)) if rng.integers(2) else None for _ in range(2))
    return graph, ends if rng.integers(2) else None


def exists(graph, ends):
    """Whether there is a Hamiltonian cycle, or a path with these ends, by brute force."""
    key = tuple if graph.directed else frozenset
    edges, fixed = graph.edges.tolist(), set(map(key, graph.fixed_edges.tolist()))
    source, target = ends or (0, None)
    present = set(map(key, edges))
    for vertices, _ in simple_paths(graph.n, edges, source, graph.directed):
        if len(vertices) == graph.n and target in (None, vertices[-1]):
            walk = vertices if ends else (*vertices, source)
            steps = set(map(key, pairwise(walk)))
            if fixed <= steps <= present and (ends or graph.n > 2 - graph.directed):
                return True
    return False
