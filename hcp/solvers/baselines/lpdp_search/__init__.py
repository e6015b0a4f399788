"""LPDP as Fieger, Balyo, Schulz and Schreiber published it: blocks of vertices, solved by search.

It shares no table code with the `lpdp` package, and so is an independent check on it.
"""

from __future__ import annotations

import logging
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hcp.solvers.baselines.bounds import reach_bounds
from hcp.solvers.baselines.estimates import SearchOutcome
from hcp.solvers.baselines.lpdp_search.blocks import Block, combine, unpack
from hcp.solvers.baselines.lpdp_search.hierarchy import partition, require_kahip
from hcp.solvers.baselines.lpdp_search.tables import HASH, MOST_BOUNDARY, WEIGHT
from hcp.solvers.baselines.lpdp_search.workers import BlockSolver
from lpdp import Instance, LimitReached, Limits, Path, TooWide
from lpdp.base.arrays import Array
from lpdp.base.traversals import walk
from lpdp.base.work import set_work, work

_log = logging.getLogger(__name__)


def solve(instance: Instance, mode: str, limits: Limits) -> SearchOutcome:
    """Solve on a hierarchy made with KaHIP's configuration `mode`, "ECO" or "STRONG"."""
    require_kahip()
    n, edges, ends = instance.n, instance.edges, [instance.source, instance.target]
    reachable = reach_bounds(n, edges, instance.weights, ends) >= 0
    if not reachable.any():
        return SearchOutcome(None)
    number, kept = np.cumsum(reachable) - 1, np.flatnonzero(reachable[edges[:, 0]])
    source, target = number[ends]
    part = Instance.of(number[-1] + 1, number[edges[kept]], source, target, instance.weights[kept])
    try:
        _log.info("partitioning %d vertices with KaHIP", part.n)
        path = solve_on(part, partition(part.n, part.edges, mode, limits), limits)
    except LimitReached as limit:
        return SearchOutcome(None, str(limit))
    assert path is not None
    return SearchOutcome(
        Path(np.flatnonzero(reachable)[path.vertices], kept[path.edges], path.weight)
    )


def solve_on(instance: Instance, levels: list[Array], limits: Limits) -> Path | None:
    """Solve on a given hierarchy. Each level maps the blocks or vertices below it to blocks."""
    blocks: list[Block] = []
    owner = np.arange(instance.n)
    pool = ThreadPoolExecutor(limits.threads, initializer=set_work, initargs=(work(),))
    with pool, limits.share() as part:
        solver = BlockSolver(instance, part, pool)
        for depth, level in enumerate(levels):
            blocks, owner = combine(instance, blocks, level, owner), level[owner]
            widest = max(len(block.exits) for block in blocks)
            if widest > MOST_BOUNDARY:
                raise TooWide(
                    f"a block has {widest} boundary vertices; at most {MOST_BOUNDARY} fit"
                )
            _log.info("level %d: %d blocks, boundaries up to %d", depth, len(blocks), widest)
            solver.solve_level(blocks)
    (top,) = blocks
    assert top.table is not None
    for slot in np.flatnonzero(top.table[:, HASH]).tolist():
        found = walk(instance.n, instance.edges, unpack(top, slot), instance.source)
        return Path(*found, int(top.table[slot, WEIGHT]))
    return None
