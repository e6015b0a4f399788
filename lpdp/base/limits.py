"""One object for what a run may spend: time, memory and threads."""

from __future__ import annotations

import copy
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from lpdp.base.machine import return_memory

TIME_LIMIT = "time limit reached"
INTERRUPTED = "interrupted"
OUT_OF_MEMORY = "the machine ran out of memory"

_POLL_SECONDS = 0.05
_VERTEX_SECONDS, _EDGE_SECONDS = 6e-7, 1e-7  # one pass over a graph that is too large for the cache
_FEW_BYTES = 16 << 20  # less than this is lost in the interpreter's own noise
_TIGHT = 1 / 6  # of the memory left; before a step that takes more, garbage is cleared away
_MOMENT, _LATE_SHARE = (
    0.15,
    0.03,
)  # a step may end late by these seconds, and this share of the rest


class LimitReached(Exception):
    """The work was given up, and nothing is proved. The message says why."""


class TooWide(LimitReached):
    """The tables would not fit the core's slots, the memory limit or the allowed cost."""


@dataclass
class _Compiler:
    """The time that this process has spent compiling, kept by `lpdp.base.jit`."""

    finished: float = 0.0
    started: float | None = None
    announce: Callable[[], None] | None = None

    def seconds(self) -> float:
        finished, started = self.finished, self.started
        return finished if started is None else finished + time.perf_counter() - started


COMPILER = _Compiler()


def clock() -> float:
    """Seconds on a clock that stands still while kernels are compiled or loaded."""
    return time.perf_counter() - COMPILER.seconds()


class Limits:
    """The budget of a run, and the signal that ends it.

    Python code calls `check`. Kernels take `flag` and poll `lpdp.base.intrinsics.stopped(flag)`;
    inside `with limits:` a watcher raises it at the deadline.

    >>> with Limits(seconds=60) as limits, limits.share(seconds=1) as part:
    ...     limits.stop("enough")
    ...     part.reason
    'enough'
    """

    def __init__(
        self, seconds: float = math.inf, memory: int = 2 << 30, threads: int = 1, seed: int = 0
    ) -> None:
        self.deadline = clock() + seconds
        self.memory = memory
        self.threads = threads
        self.seed = seed
        self.flag = np.zeros(33, np.int64)[16:17]  # polled hard, so alone in its cache line
        self._reasons: list[str] = []
        self._tight = threading.Event()
        self._parts: list[Limits] = []
        self._over = threading.Event()

    @property
    def reason(self) -> str | None:
        """Why the run was stopped, if it was."""
        return self._reasons[0] if self._reasons else None

    def __enter__(self) -> Limits:
        if self.deadline < math.inf:
            threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def _watch(self) -> None:
        while not self.expired():
            if self._over.wait(min(max(self.remaining(), 0.001), _POLL_SECONDS)):
                return

    def remaining(self) -> float:
        """Seconds left; infinite without a time limit."""
        return max(0.0, self.deadline - clock())

    def stop(self, reason: str) -> None:
        """End the run and all its shares. Any thread may call this."""
        if not self._reasons:
            self._reasons.append(reason)
        self.flag[0] = 1
        for part in tuple(self._parts):
            part.stop(reason)

    def expired(self) -> bool:
        """Whether the run must end; `reason` then says why."""
        if self.reason is None and clock() >= self.deadline:
            self.stop(TIME_LIMIT)
        return self.reason is not None

    def check(self) -> None:
        """Raise `LimitReached` if the run must end."""
        if self.expired():
            raise LimitReached(self.reason)

    def reserve(
        self, n: int, m: int, peak: int = 0, *, kept: int = 0, passes: float = 0, closing: float = 0
    ) -> Limits:
        """Make sure of room for a step that cannot be stopped, on n vertices and m edges.

        The step takes `peak` bytes for each vertex and edge, and as long as so many `passes` over
        the graph. Raises `TooWide` if that would break a limit; a small step is never refused.

        Returns the limits for what follows, which are stopped together with these. They lack the
        bytes that stay `kept`, and the time for the `closing` passes that hand an answer back.

        >>> Limits(memory=100 << 20).reserve(0, 1 << 20, peak=80, kept=30).memory >> 20
        70
        """
        items, one_pass = n + m, _VERTEX_SECONDS * n + _EDGE_SECONDS * m
        if peak * items > max(self.memory, _FEW_BYTES):
            needed = f"{peak * items >> 20:,} MB"
            raise TooWide(f"the next step needs about {needed} more, which the memory limit lacks")
        if peak * items > max(_TIGHT * self.memory, _FEW_BYTES):
            self._tight.set()
            self.tidy()
        early = 0.0
        if (passes + closing) * one_pass > _MOMENT:
            self.check()
            left = self.remaining()
            grace = _MOMENT + _LATE_SHARE * left
            if (passes + closing) * one_pass > left + grace:
                raise TooWide(TIME_LIMIT)
            early = max(early, closing * one_pass - grace)
        if not early and kept * items <= _FEW_BYTES:
            return self
        rest = copy.copy(self)  # it shares the flag, the reason and the list of parts
        rest.memory, rest.deadline = max(1, self.memory - kept * items), self.deadline - early
        return rest

    def tidy(self) -> None:
        """Give unused memory back, if a step of this run has come near the limit."""
        if self._tight.is_set():
            return_memory()

    @contextmanager
    def share(
        self, seconds: float = math.inf, memory: int | None = None, threads: int | None = None
    ) -> Iterator[Limits]:
        """A smaller budget for one attempt. It ends with this one, and can be stopped alone."""
        part = Limits(
            min(seconds, self.remaining()),
            min(memory or self.memory, self.memory),
            threads or self.threads,
            self.seed,
        )
        part._tight = self._tight
        self._parts.append(part)
        if self.reason is not None:
            part.stop(self.reason)
        try:
            with part:
                yield part
        finally:
            self._parts.remove(part)
