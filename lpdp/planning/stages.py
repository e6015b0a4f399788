"""Outside opinions on what to eliminate last: KaHIP's partitions and goatd's decompositions.

Each gives every vertex a stage for `elimination`, or None where its library is not installed
or the graph is so large that the call, which cannot be interrupted, would outlast a Ctrl-C.
"""

from __future__ import annotations

import numpy as np

from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.work import spend
from lpdp.planning import tuning


def single_stage(n: int, edges: Array, seed: int) -> Array | None:
    """No opinion: least fill alone decides."""
    return np.zeros(n, np.int64)


def goatd_stages(n: int, edges: Array, seed: int) -> Array | None:
    """The bags of a FlowCutter tree decomposition, from its leaves to its largest bag."""
    try:
        import goatd
    except ImportError:
        return None
    if len(edges) > tuning.MAX_EDGES:
        return None
    spend(tuning.LIBRARY_SECONDS * len(edges))
    names = np.random.default_rng(seed).permutation(n)  # FlowCutter takes no seed
    graph = goatd.Graph(n, [(u, v) for u, v in names[edges].tolist()])
    try:
        decomposition = goatd.decompose(graph, order="flowcutter", steps=tuning.FLOWCUTTER_STEPS)
    except goatd.Error:
        return None
    bags = decomposition.bags
    start, neighbours, _ = adjacency(
        len(bags), np.array(decomposition.edges, np.int64).reshape(-1, 2)
    )
    order = [max(range(len(bags)), key=lambda bag: len(bags[bag]))]
    seen = set(order)
    for bag in order:
        further = set(neighbours[start[bag] : start[bag + 1]].tolist()) - seen
        order += sorted(further)
        seen |= further
    stages = np.zeros(n, np.int64)
    for stage, bag in enumerate(reversed(order)):
        stages[bags[bag]] = stage
    return stages[names]


def kahip_stages(n: int, edges: Array, seed: int) -> Array | None:
    """Recursive bisection. One end of each cut edge waits until both halves are done."""
    try:
        import kahip
    except ImportError:
        return None
    if len(edges) > tuning.MAX_EDGES:
        return None
    spend(tuning.LIBRARY_SECONDS * len(edges))
    stages = np.zeros(n, np.int64)
    parts = [np.unique(np.sort(edges, axis=1), axis=0)]
    for stage in range(tuning.BISECTION_LEVELS, 0, -1):
        halves = []
        for part in parts:
            if len(part) < 16:
                continue
            vertices, local = np.unique(part, return_inverse=True)
            local = local.reshape(-1, 2)
            start, neighbours, _ = adjacency(len(vertices), local)
            graph = [1] * len(vertices), start.tolist(), [1] * len(neighbours), neighbours.tolist()
            _, blocks = kahip.kaffpa(*graph, 2, tuning.IMBALANCE, True, seed, kahip.ECO)
            sides = np.array(blocks)[local]
            cut = sides[:, 0] != sides[:, 1]
            stages[part[cut][sides[cut] == 0]] = stage
            inner = (stages[part] == 0).all(axis=1)
            halves += [part[inner & (sides[:, 0] == side)] for side in (0, 1)]
        parts = halves
    return stages
