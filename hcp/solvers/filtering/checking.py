"""Checks each cycle and path that the kernels find. It shares no code with their searches."""

from __future__ import annotations

from lpdp.base.arrays import Bytes, Ints
from lpdp.base.jit import inlined


@inlined
def visits(rows: Ints, order: Bytes, count: int, vertices: int, closed: bool) -> bool:
    """Whether `order[:count]` is a path, or if `closed` a cycle, through exactly `vertices`.

    That set must have `count` members, and at least one.
    """
    last = order[count - 1]
    seen, joined = 1 << last, 1
    for i in range(count - 1):
        seen |= 1 << order[i]
    if seen != vertices:
        return False
    for i in range(count - 1):
        joined &= rows[order[i]] >> order[i + 1]
    if closed:
        joined &= rows[last] >> order[0]
    return joined == 1
