"""The options that all solving commands and functions share."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TYPE_CHECKING

from hcp.errors import InputError

if TYPE_CHECKING:
    from lpdp import Limits

#: The default memory limit's share of what is free. The rest is for Python and everything else.
_MEMORY_SHARE = 0.6


@dataclass(frozen=True, kw_only=True)
class Options:
    """The method and the limits of a run. `hcp.runs.keywords` describes each field."""

    method: str = "auto"
    time_limit: float | None = None
    memory_limit: int | str | None = None
    threads: int | None = None
    seed: int = 0
    work_limit: float | None = None
    gap: float | None = None

    def __post_init__(self) -> None:
        threads, gap = self.threads, self.gap
        for name, limit in (("time", self.time_limit), ("work", self.work_limit)):
            if limit is not None and not (isinstance(limit, Real) and limit > 0):
                raise InputError(f"the {name} limit must be a positive number, not {limit!r}")
        if gap is not None and not (isinstance(gap, Real) and 0 <= gap < math.inf):
            raise InputError(f"the gap must be a fraction like 0.01, not {gap!r}")
        if threads is not None and not (isinstance(threads, Integral) and threads > 0):
            raise InputError(f"threads must be a positive whole number, not {threads!r}")
        if not (isinstance(self.seed, Integral) and 0 <= self.seed < 1 << 31):
            raise InputError(f"the seed must be a whole number from 0 to 2^31 - 1: {self.seed!r}")
        if self.memory_limit is not None:
            parse_size(self.memory_limit)

    def limits(self) -> Limits:
        """Make the limits for one run. Their clock starts now."""
        from lpdp.base.limits import Limits
        from lpdp.base.machine import available_threads

        return Limits(
            math.inf if self.time_limit is None else self.time_limit,
            default_memory() if self.memory_limit is None else parse_size(self.memory_limit),
            int(self.threads or available_threads()),
            int(self.seed),
            math.inf if self.work_limit is None else self.work_limit,
        )


def parse_size(size: int | str) -> int:
    """Return a number of bytes, given as a number or as text with a binary unit.

    >>> parse_size("1.5G"), parse_size("200 MB")
    (1610612736, 209715200)
    """
    match = re.fullmatch(r"\s*(\d+\.?\d*)\s*(?:([kmgt])i?)?b?\s*", str(size).lower())
    value = int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " ")) if match else 0
    if value <= 0:
        raise InputError(f"{size!r} is not a size; write it like 500M or 4G")
    return value


def default_memory() -> int:
    """A safe share of the memory that the machine, or the container, can still give."""
    from lpdp.base.machine import available_memory

    return max(1, int(_MEMORY_SHARE * available_memory()))
