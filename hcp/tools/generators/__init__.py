"""Seeded graphs of the families that the field tests on. `families.py` lists them."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from hcp.errors import InputError
from hcp.options import Options
from hcp.tools.generators.families import FAMILIES

if TYPE_CHECKING:
    from hcp.graph import Graph

__all__ = ["generate"]


def generate(family: str, seed: int = 0, *, shuffle: bool = False, **parameters: Any) -> Graph:
    """Make a graph of a known family. The same seed gives the same graph.

    Parameters
    ----------
    family : str
        One of the families in the table below.
    seed : int, default 0
        The seed of all random choices.
    shuffle : bool, default False
        List the edges in a random order, which suits `hcp.stream`. Otherwise they are sorted.
    **parameters
        The family's parameters. `hcp generate FAMILY --help` explains each.

        =======================  ==========================================
        Family                   Parameters, with their defaults
        =======================  ==========================================
        maze                     size=20, obstacles=0.3
        delaunay                 n=100
        clique                   n=10, max_weight=100
        ball                     network, n=100
        gnp                      n=100, p=0.1
        regular                  n=100, degree=3
        connected-random         n=100, p=0.1
        chain                    n=1280, cluster_size=128, p=0.11
        preferential-attachment  n=1000, degree=14
        small-world              n=1000, degree=14, rewiring=0.3
        hyperbolic               n=1000, degree=14.0, gamma=3.0
        grid                     rows=8, columns=8
        knight                   rows=8, columns=8
        petersen                 n=5, k=2
        flower-snark             k=5
        sheehan                  n=20
        =======================  ==========================================

    Returns
    -------
    Graph
        A simple undirected graph, whose vertices are labelled from 1.

    Raises
    ------
    InputError
        If the family or a parameter is unknown, or a value is out of range.

    Examples
    --------
    >>> petersen = generate("petersen", n=5, k=2)
    >>> petersen.n, petersen.m
    (10, 15)
    """
    import numpy as np

    if family not in FAMILIES:
        raise InputError(f"unknown family {family!r}; choose from {', '.join(FAMILIES)}")
    recipe = FAMILIES[family]
    names = [parameter.name for parameter in recipe.parameters]
    for name in parameters:
        if name not in names:
            raise InputError(f"{family} has no parameter {name!r}; it has {', '.join(names)}")
    values = {p.name: p.checked(parameters.get(p.name, p.default)) for p in recipe.parameters}
    module, function = recipe.builder.split(".")
    build = getattr(import_module(f"{__name__}.{module}"), function)
    rng = np.random.default_rng(Options(seed=seed).seed)
    graph = (build(rng, **values) if recipe.random else build(**values)).simple()
    if shuffle:
        order = rng.permutation(graph.m)
        weights = None if graph.weights is None else graph.weights[order]
        graph = replace(graph, edges=graph.edges[order], weights=weights)
    return replace(graph, name=family)
