"""The two phases of the streaming algorithm (Algorithms 1 and 2), on all components at once.

The first builds a spanning tree around a long path. The second improves it by exchanging edges.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from hcp.errors import InputError
from hcp.solvers.baselines.greedy import WARNSDORF, Greedy
from hcp.solvers.streaming.edge_file import EdgeFile
from hcp.solvers.streaming.forests import Forest, empty_forest, offer, span
from hcp.solvers.streaming.trees import Trees, improve, longest, trees_of
from lpdp import Limits
from lpdp.base.arrays import Array
from lpdp.instance import WEIGHT_LIMIT
from reductions.whole_weights import scale

_log = logging.getLogger(__name__)

#: By default Warnsdorf's searches visit this many vertices in all, some seconds' work. That is
#: a search from every vertex, as in the paper, up to 16,384 vertices.
_VISITS = 1 << 28

_WARNSDORF_SHARE = 0.2  # of the time left; further starts gain less than improvement passes do


@dataclass(frozen=True)
class Variant:
    """The settings of the streaming algorithm.

    The paper calls a variant τ/q1/q2: τ is `trees`, q1 is one more than the number of `degrees`,
    and q2 is `passes`.
    """

    trees: int
    degrees: Sequence[int]
    passes: int
    starts: int | None
    sample: bool

    def __post_init__(self) -> None:
        if not (isinstance(self.degrees, Sequence) and self.degrees):
            raise InputError(f"degrees must be a list of one limit or more, not {self.degrees!r}")
        numbers = [("trees", self.trees, 1), ("passes", self.passes, 0)]
        numbers += [("a degree limit", degree, 1) for degree in self.degrees]
        numbers += [] if self.starts is None else [("starts", self.starts, 1)]
        for name, value, least in numbers:
            if not (isinstance(value, Integral) and value >= least):
                raise InputError(f"{name} must be a whole number from {least} up, not {value!r}")

    def __str__(self) -> str:
        return f"{self.trees}/{len(self.degrees) + 1}/{self.passes}{'*' * self.sample}"


def long_paths(file: EdgeFile, variant: Variant, limits: Limits) -> Iterator[tuple[float, Array]]:
    """Yield ever longer paths with their lengths, until the last pass, a limit or the bound."""
    best = -1.0
    for stage, trees in _stages(file, variant, limits):
        length, spine = longest(trees)
        if length > best:
            best = length
            yield length, spine
        _log.info("pass %d, %s: %.12g of at most %.12g", file.passes, stage, best, file.bounds[0])
        if best >= file.bounds[0] or limits.expired():
            return


def _stages(file: EdgeFile, variant: Variant, limits: Limits) -> Iterator[tuple[str, Trees]]:
    """Run the algorithm, and yield each stage's name with the trees as they then are."""
    rng = np.random.default_rng(limits.seed)
    forests = [empty_forest(file.n) for _ in range(variant.trees)]
    span(forests, file, variant.degrees, rng, limits)
    yield "first trees", trees_of(max(forests, key=lambda forest: forest.size[0]), file.firsts)
    with limits.share(_WARNSDORF_SHARE * limits.remaining()) as part:
        forests = [_warnsdorf_paths(forests, file, variant.starts, rng, part)]
    span(forests, file, variant.degrees, rng, limits)
    trees = trees_of(forests.pop(), file.firsts)
    yield "tree around Warnsdorf's path", trees
    for _ in range(variant.passes):
        exchanges = 0
        for _, edges, weights in file.read(limits):
            kept = rng.random(len(edges)) < (file.n / (file.m + 1) if variant.sample else 1)
            draws = rng.random(np.count_nonzero(kept))
            chords = bool(variant.sample)
            exchanges += improve(trees, edges[kept], weights[kept], draws, chords, limits.flag)
        yield f"{exchanges} exchanges", trees
        if exchanges == 0 and not variant.sample:
            return


def _warnsdorf_paths(
    forests: list[Forest],
    file: EdgeFile,
    starts: int | None,
    rng: np.random.Generator,
    limits: Limits,
) -> Forest:
    """Find a long path in each component of the forests' union that could hold the best one."""
    edges, weights = map(np.concatenate, zip(*(forest.chosen() for forest in forests), strict=True))
    _, distinct = np.unique(edges.min(axis=1) * file.n + edges.max(axis=1), return_index=True)
    edges, weights = edges[distinct], weights[distinct]
    values = scale(weights).values
    greedy = Greedy(WARNSDORF, file.n, edges, values, rng)
    paths, best = empty_forest(file.n), 0.0
    heaviest = int(values.max(initial=0))
    for first, last, bound in zip(file.firsts, file.firsts[1:], file.bounds, strict=False):
        if bound <= best or limits.expired():
            break
        roots = first + rng.permutation(last - first)[: starts or _VISITS // file.n + 1]
        spanning = min(int(last - first - 1) * heaviest, WEIGHT_LIMIT)
        path = greedy.improve(None, roots, spanning, limits)
        if path is not None:
            offer(paths, edges[path.edges], weights[path.edges], file.n)
            best = max(best, weights[path.edges].sum())
    return paths
