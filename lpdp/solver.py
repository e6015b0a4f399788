"""The core's entry: plan a hierarchy, build its tables, and unpack the best path or count them."""

from __future__ import annotations

import math

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.threads import Team, team
from lpdp.base.traversals import walk
from lpdp.instance import WEIGHT_LIMIT, Instance, Path, Refuted
from lpdp.planning.planner import plan
from lpdp.tables.building import Tables
from lpdp.tables.hierarchy import Constraints, constraints_of
from lpdp.tables.rows import VALUE
from lpdp.tables.schedule import Schedule, leaves_of, schedule_of
from lpdp.tables.sweep import READERS
from lpdp.tables.values import CAPPED_COUNT, COUNT, LOG_COUNT, Values, from_residues, moduli_for

_PENALTY_BITS = 20  # finer penalties prune no more


def solve(
    instance: Instance,
    limits: Limits,
    max_seconds: float = math.inf,
    penalties: Array | None = None,
    allowance: float = 0,
    hierarchy: Array | None = None,
) -> Path:
    """The heaviest path, with the weight that the tables give it.

    Raises `Refuted` if there is none, and `TooWide` where the tables do not fit or are expected to
    take over `max_seconds`.

    `penalties` (one for each edge, none negative) prune rows: the caller promises that every path
    that reaches a weight of interest has summed penalties of at most `allowance`. If no path
    reaches that weight, the result is `Refuted` or some lighter path.

    A `hierarchy` is of the edges of `constraints_of(instance)`, where opposite arcs are one.

    >>> square = Instance.of(4, [(0, 1), (1, 2), (2, 3), (3, 0)], source=0, target=1, weights=1)
    >>> solve(square, Limits()).vertices
    array([0, 3, 2, 1])
    """
    constraints = constraints_of(instance)
    used, values = _leaf_values(instance.weights, penalties, allowance)
    if len(constraints.edges) == 1:  # a lone edge joins the two ends
        chosen = constraints.arcs[0, :1] if instance.directed else np.zeros(1, np.int64)
        value = int(used[chosen[0]])
    else:
        with team(limits) as threads:
            if hierarchy is None:
                hierarchy = plan(constraints, threads, max_seconds)
            tables = build_tables(
                constraints, schedule_of(constraints, hierarchy), used, values, threads
            )
        if tables.empty:
            raise Refuted("the core's exhaustive tables hold no solution", method="lpdp")
        root = len(tables.directory) - 1
        chosen, value = tables.unpack(root, 0), int(tables.rows(root)[0, VALUE])
        if instance.directed:
            chosen = _arcs_along(instance, constraints, chosen % len(constraints.edges))
    vertices, edges = walk(instance.n, instance.edges, chosen, instance.source)
    return Path(vertices, edges, -(-value // (values.penalty_mask + 1)))


def _arcs_along(instance: Instance, constraints: Constraints, chosen: Array) -> Array:
    """The arcs of the path that has these edges."""
    vertices, edges = walk(instance.n, constraints.edges, chosen, instance.source)
    return constraints.arcs[edges, (constraints.edges[edges, 0] != vertices[:-1]).astype(np.int64)]


def count(instance: Instance, limits: Limits, max_seconds: float = math.inf) -> int:
    """The number of paths, however large. Each of two parallel edges makes its own.

    One pass bounds the count's size. Further passes count modulo enough coprime numbers.
    """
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


def _leaf_values(weights: Array, penalties: Array | None, allowance: float) -> tuple[Array, Values]:
    """The edges' values, with their penalties rounded down into the bits that weights spare."""
    total = int(np.abs(weights.astype(np.float64)).sum())
    if total >= WEIGHT_LIMIT:
        raise OverflowError("the weights of an instance must sum to less than 2^61")
    bits = min(_PENALTY_BITS, (WEIGHT_LIMIT // (total + 1)).bit_length() - 1)
    if penalties is None or bits < 4 or allowance == math.inf:
        return weights, Values()
    units = (1 << (bits - 1)) - 2  # two rows' penalties together still fit the bits
    shares = np.minimum(penalties / allowance, 2) if allowance > 0 else 2.0 * (penalties > 0)
    rounded = np.minimum(shares * units, units + 1).astype(np.int64)
    return (weights << bits) - rounded, Values(penalty_mask=(1 << bits) - 1, allowance=units)


def build_tables(
    constraints: Constraints,
    schedule: Schedule,
    used: Array | int,
    values: Values,
    threads: Team,
    keep: bool = False,
    held: int = 0,
) -> Tables:
    """With `keep`, every table stays to be read, and not only the root's.

    `held` bytes of the memory limit are already in use.
    """
    unused = int(values.kind in (COUNT, CAPPED_COUNT))
    leaves, sizes = leaves_of(constraints, schedule.slots, used, unused)
    tables = Tables(leaves, sizes, schedule.joins, values, threads, tree=True)
    tables.directory[:, READERS] += keep
    tables.memory.charge(held)
    return tables.build()
