"""A long path in a few passes over an edge file, in memory linear in the number of vertices.

The algorithm is Kliemann, Schielke and Srivastav's (ESA 2016). One pass before theirs counts the
edges and finds the components, and one after it verifies the path.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator
from dataclasses import replace

from hcp.graph import EdgeStream
from hcp.problems import Query
from hcp.result import Answer
from hcp.solvers.streaming.edge_file import EdgeFile
from hcp.solvers.streaming.phases import long_paths
from lpdp.base.limits import Limits
from lpdp.base.work import work

_log = logging.getLogger(__name__)

_CHECK_PASSES = 1.5  # the time kept back for verifying, as a multiple of the first pass's time
_ROUNDING = 1e-7  # the relative error in a sum of up to 2^29 floats, such as a path's length


def solve(edges: EdgeStream, query: Query, limits: Limits) -> Iterator[Answer]:
    """Yield ever heavier paths. The query's `details` hold the algorithm's `Variant`."""
    variant, started = query.details, work()
    yield (answer := Answer("unknown", f"stream {variant}"))
    file = EdgeFile(edges.file, edges.read, variant.trees, limits)
    _log.info("pass 1: %d vertices, %d edges", file.n, file.m)
    bound = math.floor(file.bounds[0]) if file.integral else float(file.bounds[0])
    yield (answer := replace(answer, bound=bound))
    left = limits.remaining()
    with limits.share(max(left - _CHECK_PASSES * (work() - started), left / 2)) as part:
        for length, positions in long_paths(file, variant, part):
            error = 0 if file.integral and bound < 2**53 else _ROUNDING * bound
            # It may weigh more, since the verifier takes the heaviest of parallel edges.
            path, weight = file.labels[positions], (length - error, bound)
            yield replace(answer, status="feasible", vertices=path, weight=weight)
        part.check()
