"""Chooses a hierarchy."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lpdp.adjacency import adjacency
from lpdp.annealing import anneal
from lpdp.elimination import least_fill_order, tree_of
from lpdp.hierarchy import Demands, boundaries_of, demands_of, postorder
from lpdp.instance import Array, Instance
from lpdp.limits import TooWide
from lpdp.resources import Team


class Estimate(NamedTuple):
    width: int
    seconds: float


def _quick(demands, flag, seed=0, sweeps=4):
    n = len(demands.totals)
    order = least_fill_order(
        demands.edges,
        np.zeros(n, np.int64),
        np.random.default_rng(seed).integers(0, 1 << 16, n),
        flag,
    )
    if order is None:
        return None, Estimate(99, math.inf)
    h = postorder(tree_of(adjacency(n, demands.edges), order))
    b = boundaries_of(demands, h, 3)
    if b is None:
        return None, Estimate(99, math.inf)
    anneal(demands, h, b, np.linspace(0.2, 0, sweeps), seed, 0.0, flag)
    return postorder(h), Estimate(int(b.sizes[:-2].max()), b.costs.sum() * 1e-9)


def estimate(instance: Instance) -> Estimate:
    demands = demands_of(instance)
    if demands is None or len(instance.edges) < 2:
        return Estimate(2, 0.0)
    return _quick(demands, np.zeros(1, np.int64))[1]


def plan(demands: Demands, team: Team, max_seconds: float) -> Array:
    h, e = _quick(demands, team.limits.flag)
    if h is not None and e.seconds > 0.02:
        h, e = _quick(
            demands, team.limits.flag, 1, int(min(e.seconds, max_seconds, 5) * 1e6 / len(h)) + 4
        )
    team.limits.check()
    if h is None or e.seconds > max_seconds:
        raise TooWide("too wide for the core")
    return h
