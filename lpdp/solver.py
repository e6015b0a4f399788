"""The core's entry: plan a hierarchy, build its tables, and unpack the best path or count them."""

from __future__ import annotations

import math

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.threads import Team, team
from lpdp.base.traversals import walk
from lpdp.base.work import spend
from lpdp.instance import WEIGHT_LIMIT, Instance, Path, Penalties, Refuted
from lpdp.planning.planner import plan
from lpdp.tables.building import Tables
from lpdp.tables.hierarchy import Constraints, constraints_of
from lpdp.tables.rows import VALUE
from lpdp.tables.schedule import Schedule, leaves_of, schedule_of, set_levels
from lpdp.tables.sweep import READERS
from lpdp.tables.values import (
    CAPPED_COUNT,
    COUNT,
    LEVEL_BITS,
    LOG_COUNT,
    Values,
    from_residues,
    moduli_for,
)

_SET_UP_SECONDS = 6e-4  # the work of Python around the kernels, however small the instance
_PENALTY_BITS = 20  # finer penalties prune no more


def solve(
    instance: Instance,
    limits: Limits,
    max_seconds: float = math.inf,
    penalties: Penalties | None = None,
    hierarchy: Array | None = None,
) -> Path:
    """The heaviest path, with the weight that the tables give it.

    Raises `Refuted` if there is none, and `TooWide` where the tables do not fit or are expected to
    take over `max_seconds`.

    With `penalties`, if no path is of interest, the result is `Refuted` or some lighter path.

    A `hierarchy` is of the edges of `constraints_of(instance)`, where opposite arcs are one.

    >>> square = Instance.of(4, [(0, 1), (1, 2), (2, 3), (3, 0)], source=0, target=1, weights=1)
    >>> solve(square, Limits()).vertices
    array([0, 3, 2, 1])
    """
    limits = _reserve(instance, limits)
    constraints = constraints_of(instance)
    used, unused, levels, values = _leaf_values(instance, penalties)
    if len(constraints.edges) == 1:  # a lone edge joins the two ends
        chosen = constraints.arcs[0, :1] if instance.directed else np.zeros(1, np.int64)
        value = int(used[chosen[0]])
    else:
        with team(limits) as threads:
            if hierarchy is None:
                hierarchy = plan(constraints, threads, max_seconds)
            schedule = schedule_of(constraints, hierarchy)
            if levels.any():
                set_levels(schedule, constraints.edges, levels)
            tables = build_tables(constraints, schedule, used, values, threads, unused=unused)
        if tables.empty:
            raise Refuted("an exhaustive search found none", method="lpdp")
        root = len(tables.directory) - 1
        chosen, value = tables.unpack(root, 0), int(tables.rows(root)[0, VALUE])
        if instance.directed:
            chosen = _arcs_along(instance, constraints, chosen % len(constraints.edges))
    vertices, edges = walk(instance.n, instance.edges, chosen, instance.source)
    return Path(vertices, edges, -(-value // (values.penalty_mask + 1)))


def _reserve(instance: Instance, limits: Limits) -> Limits:
    """Reserve room for the constraints, which pair up opposite arcs, and for the way back."""
    spend(_SET_UP_SECONDS)
    n, m, directed = instance.n, len(instance.edges), instance.directed
    return limits.reserve(n, m, 20 + 100 * directed, kept=5 + 40 * directed, passes=1 + directed)


def _arcs_along(instance: Instance, constraints: Constraints, chosen: Array) -> Array:
    """The arcs of the path that has these edges."""
    vertices, edges = walk(instance.n, constraints.edges, chosen, instance.source)
    return constraints.arcs[edges, (constraints.edges[edges, 0] != vertices[:-1]).astype(np.int64)]


def count(instance: Instance, limits: Limits, max_seconds: float = math.inf) -> int:
    """The number of paths, however large. Each of two parallel edges makes its own.

    One pass bounds the count's size. Further passes count modulo enough coprime numbers.
    """
    limits = _reserve(instance, limits)
    try:
        constraints = constraints_of(instance)._replace(counted=True)
    except Refuted:
        return 0
    if len(constraints.edges) == 1:
        return 1
    with team(limits) as threads:
        schedule = schedule_of(constraints, plan(constraints, threads, max_seconds))

        def root(one: int, values: Values) -> int | None:
            tables = build_tables(constraints, schedule, one, values, threads)
            return None if tables.empty else int(tables.rows(len(tables.directory) - 1)[0, VALUE])

        size = root(0, Values(LOG_COUNT))
        if size is None:
            return 0
        moduli = moduli_for(size)
        return from_residues((root(1, Values(COUNT, modulus)) for modulus in moduli), moduli)


def _leaf_values(
    instance: Instance, penalties: Penalties | None
) -> tuple[Array, Array | int, Array, Values]:
    """The values of used and unused edges, and the levels of skipped vertices.

    Penalties are rounded down into the bits that weights spare.
    """
    total = int(np.abs(instance.weights.astype(np.float64)).sum())
    if total >= WEIGHT_LIMIT:
        raise OverflowError("the weights of an instance must sum to less than 2^61")
    bits = min(_PENALTY_BITS, (WEIGHT_LIMIT // (total + 1)).bit_length() - 1)
    if penalties is None or bits < 4 or penalties.allowance == math.inf:
        return instance.weights, 0, np.empty(0, np.int64), Values()
    if tuple(map(len, penalties[1:])) != (len(instance.edges), len(instance.edges), instance.n):
        raise ValueError("penalties need one value for each edge, and for each vertex")

    def rounded(sizes: Array, units: int, most: int) -> Array:
        allowance = penalties.allowance
        shares = np.minimum(sizes / allowance, 2) if allowance > 0 else 2.0 * (sizes > 0)
        return np.minimum(shares * units, most).astype(np.int64)

    units, top = (1 << (bits - 2)) - 2, (1 << LEVEL_BITS) - 1  # two rows and a join fit the bits
    used = (instance.weights << bits) - rounded(penalties.used, units, units + 1)
    unused = 0 if instance.directed else -rounded(penalties.unused, units, units + 1)
    values = Values(penalty_mask=(1 << bits) - 1, allowance=units)
    return used, unused, rounded(penalties.skipped, top, top), values


def build_tables(
    constraints: Constraints,
    schedule: Schedule,
    used: Array | int,
    values: Values,
    threads: Team,
    keep: bool = False,
    held: int = 0,
    unused: Array | int = 0,
) -> Tables:
    """With `keep`, every table stays to be read, and not only the root's.

    `held` bytes of the memory limit are already in use.
    """
    unused = 1 if values.kind in (COUNT, CAPPED_COUNT) else unused
    leaves, sizes = leaves_of(constraints, schedule.slots, used, unused)
    tables = Tables(leaves, sizes, schedule.joins, values, threads, tree=True)
    tables.directory[:, READERS] += keep
    tables.memory.charge(held)
    return tables.build()
