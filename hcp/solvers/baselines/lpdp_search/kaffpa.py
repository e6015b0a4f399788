"""The paper's hierarchy, built bottom up with KaHIP (master thesis, section 6.3).

KaHIP holds the GIL and cannot be stopped, so only in a child process does it obey limits and
Ctrl-C. This file imports nothing else of ours, so that the child starts at once.
"""

from __future__ import annotations

from collections import Counter
from itertools import accumulate
from struct import iter_unpack
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hcp.solvers.processes import Channel

_VERTICES_PER_BLOCK = 10  # the bachelor thesis's choice for roads; for mazes it took 12 to 15

#: KaHIP's default imbalance for eco, and the paper's for strong.
_IMBALANCE = {"ECO": 0.03, "STRONG": 0.1}


def levels(n: int, edges: list[tuple[int, ...]], mode: str, seed: int) -> list[list[int]]:
    """Return the hierarchy. Each level maps the blocks or vertices below it to blocks."""
    import kahip

    result = []
    blocks = -(-n // _VERTICES_PER_BLOCK)
    while blocks > 1:
        around: list[Counter[int]] = [Counter() for _ in range(n)]
        for u, v in edges:
            around[u][v] += 1
            around[v][u] += 1
        _, parts = kahip.kaffpa(
            [1] * n,
            [0, *accumulate(map(len, around))],
            [count for counts in around for count in counts.values()],
            [v for counts in around for v in counts],
            blocks,
            _IMBALANCE[mode],
            True,
            seed,
            getattr(kahip, mode),
        )
        numbers: dict[int, int] = {}  # KaHIP may leave blocks empty
        level = [numbers.setdefault(part, len(numbers)) for part in parts]
        result.append(level)
        edges = [(level[u], level[v]) for u, v in edges if level[u] != level[v]]
        n, blocks = len(numbers), (len(numbers) + 1) // 2
    return [*result, [0] * n]


def serve(channel: Channel) -> None:
    n, pairs, mode, seed = channel.receive()
    channel.send(levels(n, list(iter_unpack("qq", pairs)), mode, seed))
