"""The families and their parameters, for `generate` and for the command's options alike."""

from __future__ import annotations

import math
from numbers import Integral, Real
from typing import Any, NamedTuple

from hcp.errors import InputError

#: Vertex pairs are coded in 64 bits, which bounds the vertices of a graph and the side of a grid.
_MOST, _MOST_A_SIDE = 1 << 30, 1 << 15


class Parameter(NamedTuple):
    """A family's parameter: a number of its default's type, from `least` to `most`.

    A parameter whose default is None is a graph, and must be given.
    """

    name: str
    default: int | float | None
    help: str
    least: float = 0
    most: float = _MOST

    def checked(self, value: Any) -> Any:
        if self.default is None:
            if value is None:
                raise InputError(f"{self.name} must be given")
            return value
        whole = isinstance(self.default, int)
        numeric = isinstance(value, Integral if whole else Real)
        if not (numeric and abs(value) < math.inf):
            raise InputError(f"{self.name} must be a {'whole ' * whole}number, not {value!r}")
        if not self.least <= value <= self.most:
            raise InputError(f"{self.name} must be from {self.least} to {self.most}, not {value}")
        return int(float(value)) if whole else float(value)


class Family(NamedTuple):
    """A family of graphs, made by the function that `builder` names as `module.function`.

    The function of a `random` family takes a numpy generator before the parameters.
    """

    builder: str
    summary: str
    parameters: tuple[Parameter, ...]
    random: bool = True


def _n(default: int, least: int = 1) -> Parameter:
    return Parameter("n", default, "Number of vertices.", least)


def _p(default: float) -> Parameter:
    return Parameter("p", default, "Probability of each edge.", 0, 1)


_BOARD = (
    Parameter("rows", 8, "Number of rows.", 1, _MOST_A_SIDE),
    Parameter("columns", 8, "Number of columns.", 1, _MOST_A_SIDE),
)
_EVEN_DEGREE = Parameter("degree", 14, "Average degree, an even number.", 2)

FAMILIES = {
    "maze": Family(
        "routes.maze",
        "A square grid with random obstacles; the first and last vertex are connected corners.",
        (
            Parameter("size", 20, "Cells along a side.", 2, _MOST_A_SIDE),
            Parameter("obstacles", 0.3, "Share of the cells that are blocked.", 0, 1),
        ),
    ),
    "delaunay": Family(
        "routes.delaunay", "The Delaunay triangulation of random points.", (_n(100, 3),)
    ),
    "clique": Family(
        "routes.clique",
        "A complete graph with random whole weights.",
        (_n(10), Parameter("max_weight", 100, "The largest weight; the least is 0.")),
    ),
    "ball": Family(
        "routes.ball",
        "The vertices of a network that a breadth-first search meets first.",
        (Parameter("network", None, "The graph from which to take the vertices."), _n(100)),
    ),
    "gnp": Family("networks.gnp", "The Erdos-Renyi graph G(n, p).", (_n(100), _p(0.1))),
    "regular": Family(
        "networks.regular",
        "A random regular graph.",
        (_n(100), Parameter("degree", 3, "Degree of every vertex.")),
    ),
    "connected-random": Family(
        "networks.connected_random", "A random tree united with G(n, p).", (_n(100), _p(0.1))
    ),
    "chain": Family(
        "networks.chain",
        "Connected random clusters in a row, each joined to the next by one edge.",
        (_n(1280, 2), Parameter("cluster_size", 128, "Vertices in a cluster.", 2), _p(0.11)),
    ),
    "preferential-attachment": Family(
        "networks.preferential_attachment",
        "A Barabasi-Albert graph, grown from a random tree.",
        (_n(1000, 3), _EVEN_DEGREE),
    ),
    "small-world": Family(
        "networks.small_world",
        "A Watts-Strogatz graph that keeps its ring, and so is Hamiltonian.",
        (_n(1000, 3), _EVEN_DEGREE, Parameter("rewiring", 0.3, "Chance that an edge moves.", 0, 1)),
    ),
    "hyperbolic": Family(
        "hyperbolic.hyperbolic",
        "A hyperbolic geometric graph united with a random tree.",
        (
            _n(1000, 2),
            Parameter("degree", 14.0, "Average degree, before the tree is added.", 0.1),
            Parameter("gamma", 3.0, "Exponent of the degrees' power law.", 2, 20),
        ),
    ),
    "grid": Family("classics.grid", "A rectangular grid.", _BOARD, random=False),
    "knight": Family("classics.knight", "The knight's moves on a board.", _BOARD, random=False),
    "petersen": Family(
        "classics.petersen",
        "The generalised Petersen graph GP(n, k), on 2n vertices.",
        (
            Parameter("n", 5, "Length of the outer cycle.", 3),
            Parameter("k", 2, "Step of the inner cycles, under n/2.", 1),
        ),
        random=False,
    ),
    "flower-snark": Family(
        "classics.flower_snark",
        "Isaacs's flower snark J(k), on 4k vertices. It is not Hamiltonian.",
        (Parameter("k", 5, "Number of petals, an odd number.", 3, _MOST // 4),),
        random=False,
    ),
    "sheehan": Family(
        "classics.sheehan",
        "Sheehan's graph, the densest with exactly one Hamiltonian cycle.",
        (_n(20, 3),),
        random=False,
    ),
}
