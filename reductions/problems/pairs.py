"""The heaviest paths between many pairs of vertices at once."""

from __future__ import annotations

from typing import NamedTuple

from lpdp.base.arrays import Array

#: The paths of some pairs, as `lpdp.pairs.longest_paths` gives them: the pairs' numbers, where the
#: edges of each start, all those edges, and the weights. A pair without edges has no path.
Batch = tuple[Array, Array, Array, Array]


class PairsProblem(NamedTuple):
    """The graph has no loops, and each pair is two different vertices. An answer is batches."""

    n: int
    edges: Array
    weights: Array
    pairs: Array
    directed: bool

    def __str__(self) -> str:
        return f"{len(self.pairs):,} s–t instances on {self.n:,} vertices"
