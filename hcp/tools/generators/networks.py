"""Random networks, most of them as Kliemann, Schielke and Srivastav make theirs (section 5)."""

from __future__ import annotations

import networkx as nx
import numpy as np
from numpy.random import Generator

from hcp.errors import InputError
from hcp.graph import Graph
from hcp.tools.generators.parts import edges_of, numbered, random_edges, random_tree, ring


def gnp(rng: Generator, n: int, p: float) -> Graph:
    return numbered(n, random_edges(rng, n, p))


def regular(rng: Generator, n: int, degree: int) -> Graph:
    if degree >= n or n * degree % 2:
        raise InputError("the degree must be less than n, and n times the degree must be even")
    # Pairing stubs at random all but never succeeds on a dense graph; on its complement it does.
    sparse = nx.random_regular_graph(min(degree, n - 1 - degree), n, _seed(rng))
    return numbered(n, edges_of(sparse if 2 * degree < n else nx.complement(sparse)))


def connected_random(rng: Generator, n: int, p: float) -> Graph:
    return numbered(n, random_tree(rng, n), random_edges(rng, n, p))


def chain(rng: Generator, n: int, cluster_size: int, p: float) -> Graph:
    if n % cluster_size:
        raise InputError(f"n must be a multiple of the cluster size {cluster_size}, not {n}")
    firsts = np.arange(0, n, cluster_size)
    clusters = [first + connected_random(rng, cluster_size, p).edges for first in firsts]
    entries = rng.integers(cluster_size, size=len(firsts))
    exits = (entries + rng.integers(1, cluster_size, len(firsts))) % cluster_size
    return numbered(n, *clusters, np.column_stack(((firsts + exits)[:-1], (firsts + entries)[1:])))


def preferential_attachment(rng: Generator, n: int, degree: int) -> Graph:
    step = _half(degree, n)
    start = nx.Graph(random_tree(rng, max(step, 2)).tolist())
    return numbered(n, edges_of(nx.barabasi_albert_graph(n, step, _seed(rng), start)))


def small_world(rng: Generator, n: int, degree: int, rewiring: float) -> Graph:
    """Make a Watts-Strogatz graph. Unlike networkx's, it keeps every edge of its ring."""
    reach = _half(degree, n)
    around = [{(v + step) % n for step in range(-reach, reach + 1)} for v in range(n)]
    steps, tails = np.nonzero(rng.random((reach - 1, n)) < rewiring)
    for v, old in zip(tails.tolist(), ((tails + steps + 2) % n).tolist(), strict=True):
        if len(around[v]) < n:
            while (new := int(rng.integers(n))) in around[v]:
                pass
            around[v] ^= {old, new}
            around[old].remove(v)
            around[new].add(v)
    edges = np.array([(v, w) for v in range(n) for w in around[v] if v < w])
    return numbered(n, edges, coordinates=ring(n))


def _half(degree: int, n: int) -> int:
    if degree % 2 or degree >= n:
        raise InputError(f"the degree must be even and less than n, not {degree}")
    return degree // 2


def _seed(rng: Generator) -> int:
    return int(rng.integers(1 << 62))
