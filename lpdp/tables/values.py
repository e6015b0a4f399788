"""What a row's value means: the best weight, or the number of ways to its key."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from lpdp.base.intrinsics import count_bits
from lpdp.base.jit import inlined
from lpdp.tables.rows import LOW

BEST, COUNT, LOG_COUNT, CAPPED_COUNT = range(4)
CAP = 1 << 61  # CAPPED_COUNT holds this for any larger count
LOG_UNIT = 1 << 20  # LOG_COUNT holds log2 in these units, rounded up
MODULUS_BITS = 50  # a double still gives the quotient of a product to within one
LEVEL_BITS = 6  # a vertex's penalty is a level of so many bits, in shares of the allowance


class Values(NamedTuple):
    """Under BEST, a value is `weight * (penalty_mask + 1) - penalty`."""

    kind: int = BEST
    modulus: int = 0
    penalty_mask: int = 0
    allowance: int = 0


@inlined
def both(values: Values, a: int, b: int) -> int:
    """The value of two rows taken together."""
    if values.kind in (BEST, LOG_COUNT):
        return a + b
    if values.kind == CAPPED_COUNT:
        return CAP if float(a) * float(b) > 2.0 * CAP else min(a * b, CAP)
    quotient = int(float(a) * float(b) / values.modulus)
    return (a * b - quotient * values.modulus) % values.modulus


@inlined
def either(values: Values, a: int, b: int) -> int:
    """The count of a key that is reached in two ways."""
    if values.kind == COUNT:
        return a + b - values.modulus if a + b >= values.modulus else a + b
    if values.kind == CAPPED_COUNT:
        return min(a + b, CAP)
    return max(a, b) + 1 + int(LOG_UNIT * math.log2(1 + 2.0 ** (-abs(a - b) / LOG_UNIT)))


@inlined
def penalised(values: Values, value: int) -> bool:
    return -value & values.penalty_mask > values.allowance


@inlined
def charge(values: Values, levels: tuple[int, int, int], left: int, right: int) -> int:
    """The penalty of the slots that are unused in two patterns. `levels` is that of a `Step`."""
    total, unused = 0, ~(left | right | (left | right) >> 32) & LOW
    for i in range(3):
        total += count_bits(levels[i] & unused) + 2 * count_bits(levels[i] >> 32 & unused) << 2 * i
    return total * (values.allowance // ((1 << LEVEL_BITS) - 1))


def moduli_for(size: int) -> list[int]:
    """Pairwise coprime numbers whose product exceeds a count, given its LOG_COUNT."""
    moduli, product, candidate = [], 1, (1 << MODULUS_BITS) - 1
    while product.bit_length() <= size // LOG_UNIT + 2:
        if math.gcd(product, candidate) == 1:
            product *= candidate
            moduli.append(candidate)
        candidate -= 2
    return moduli


def from_residues(residues: Iterable[Any], moduli: Iterable[int]) -> Any:
    """The number, or the array of Python's integers, with these residues (Garner).

    >>> from_residues([2, 3], [3, 5])
    8
    """
    total, product = 0, 1
    for residue, modulus in zip(residues, moduli, strict=True):
        total = total + product * ((residue - total) * pow(product, -1, modulus) % modulus)
        product *= modulus
    return total
