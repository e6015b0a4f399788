"""One object for what a run may spend: time, work, memory and threads.

Methods get their turns and shares by counted work (`lpdp.base.work`), so a run repeats. The clock
only ends a run, and steers the last stretch before a time limit.
"""

from __future__ import annotations

import copy
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.machine import return_memory
from lpdp.base.work import METER, TICKS, spend, work

TIME_LIMIT = "time limit reached"
WORK_LIMIT = "work limit reached"
INTERRUPTED = "interrupted"
TOO_WIDE = "the graph is too wide for the LPDP core"
OUT_OF_MEMORY = "the machine ran out of memory"

_POLL_SECONDS = 0.05
_VERTEX_SECONDS, _EDGE_SECONDS = 6e-7, 1e-7  # one pass over a graph that is too large for the cache
_FEW_BYTES = 16 << 20  # less than this is lost in the interpreter's own noise
_TIGHT = 1 / 6  # of the memory left; before a step that takes more, garbage is cleared away
_MOMENT, _LATE_SHARE = (
    0.15,
    0.03,
)  # a step may end late by these seconds, and this share of the rest
_LAST_STRETCH = 1 / 3  # of a time limit: from there on, plans follow the clock
_PASS_SHARE = (
    0.15  # of those seconds are counted as a pass's work, since most graphs are far smaller
)
_CHECK_TICKS, _CALL_TICKS, _SHARE_SECONDS = 3000, 20_000, 3e-5  # the Python around each of these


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

    Python code calls `check`. Kernels take `flag` and poll it with `lpdp.base.intrinsics.stopped`;
    inside `with limits:` a watcher stops them at the deadline.

    >>> with Limits(seconds=60) as limits, limits.share(seconds=1) as part:
    ...     limits.stop("enough")
    ...     part.reason
    'enough'
    """

    def __init__(
        self,
        seconds: float = math.inf,
        memory: int = 2 << 30,
        threads: int = 1,
        seed: int = 0,
        most_work: float = math.inf,
    ) -> None:
        self.memory, self.threads, self.seed = memory, threads, seed
        self.deadline = clock() + seconds  # on the clock
        self._stretch = _LAST_STRETCH * seconds  # its length
        self._last_stretch = self.deadline - self._stretch if seconds < math.inf else math.inf
        self._planned = work() + seconds  # the reading at the deadline, if a unit takes a second
        self._due = work() + most_work  # the reading at which the work is used up
        self._used_up = WORK_LIMIT if most_work < math.inf else TIME_LIMIT
        self._watched, self._tight = False, threading.Event()
        self._own_signal()

    def _own_signal(self) -> None:
        self._word = np.zeros(33, np.int64)[16:17]  # polled hard, so alone in its cache line
        self._address = self._word.ctypes.data
        self._reasons: list[str] = []
        self._parts: list[Limits] = []
        self._over: threading.Event | None = None

    def __enter__(self) -> Limits:
        if self.deadline < math.inf and not self._watched:
            self._watched, self._over = True, threading.Event()
            threading.Thread(target=self._watch, args=[self._over], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._over is not None:
            self._over.set()
            self._watched, self._over = False, None

    def _watch(self, over: threading.Event) -> None:
        while not (self._reasons or over.wait(min(max(self.seconds_left(), 0.001), _POLL_SECONDS))):
            self._stop_if_late(clock())

    def _stop_if_late(self, now: float) -> None:
        if now >= self.deadline:
            self.stop(TIME_LIMIT)
        for part in tuple(self._parts):
            part._stop_if_late(now)

    @property
    def flag(self) -> Array:
        """What one call of a kernel polls. It serves only the thread that asked for it."""
        METER.ticks[0] += _CALL_TICKS
        return np.array((self._address, METER.address, int(min(self._due * TICKS, 1 << 62))))

    @property
    def reason(self) -> str | None:
        """Why the run was stopped, or why this thread has no work left, if either is so."""
        return self._reasons[0] if self._reasons else self._used_up if work() >= self._due else None

    @property
    def bounded(self) -> bool:
        """Whether there is a limit on time or on work."""
        return min(self.deadline, self._due) < math.inf

    def seconds_left(self) -> float:
        """The time until the deadline, by the clock. Only what must meet the deadline may ask."""
        return max(0.0, self.deadline - clock())

    def remaining(self) -> float:
        """The work to plan for; infinite without a limit. It repeats until the last stretch."""
        left = self._due - work()
        if self.deadline < math.inf:
            now, planned = clock(), max(self._planned - work(), self._stretch)
            left = min(left, planned if now < self._last_stretch else self.deadline - now)
        return max(0.0, left)

    def stop(self, reason: str) -> None:
        """End the run and all its shares. Any thread may call this."""
        if not self._reasons:
            self._reasons.append(reason)
        self._word[0] = 1
        for part in tuple(self._parts):
            part.stop(reason)

    def expired(self) -> bool:
        """Whether the run must end; `reason` then says why."""
        METER.ticks[0] += _CHECK_TICKS
        if self.deadline < math.inf and not self._reasons and clock() >= self.deadline:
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
            left = self.seconds_left()
            grace = _MOMENT + _LATE_SHARE * left
            if (passes + closing) * one_pass > left + grace:
                raise TooWide(TIME_LIMIT)
            early = max(early, closing * one_pass - grace)
        spend(_PASS_SHARE * passes * one_pass)
        if not early and kept * items <= _FEW_BYTES:
            return self
        rest = copy.copy(self)  # it shares the signal, the reason and the list of parts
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
        """A smaller budget for one attempt. It ends with this one, and can be stopped alone.

        It has `seconds` of work. In the last stretch, so many seconds on the clock end it too.
        """
        spend(_SHARE_SECONDS)
        part = copy.copy(self)
        part._own_signal()
        part.memory, part.threads = min(memory or self.memory, self.memory), threads or self.threads
        if seconds < math.inf and seconds < self.remaining():
            part._due = work() + seconds
            if self.deadline < math.inf:
                part.deadline = min(self.deadline, max(clock() + seconds, self._last_stretch))
        self._parts.append(part)
        if self._reasons:
            part.stop(self._reasons[0])
        try:
            with part:
                yield part
        finally:
            self._parts.remove(part)
