"""Counted work: the measure by which methods share their effort, so that a run repeats exactly.

Each thread has a meter. Kernels add to it through the flag that they poll, and Python code by
`spend`. The amounts depend on sizes and counts alone, and are weighted so that one unit takes about
a second on a recent core. Unlike the clock, the meter reads the same on a slow or busy machine.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

#: The meter counts in ticks of about a nanosecond. A power of two keeps readings exact as floats.
TICKS = 1 << 30


class _Meter(threading.local):
    def __init__(self) -> None:
        words = np.zeros(33, np.int64)[16:17]  # alone in its cache line
        self.ticks, self.address = words.data, words.ctypes.data


METER = _Meter()


def work() -> float:
    """The reading of this thread's meter, in seconds of work. Only differences mean anything."""
    return METER.ticks[0] / TICKS


def spend(seconds: float) -> None:
    """Count work that this thread does outside a kernel's polling."""
    METER.ticks[0] += int(seconds * TICKS)


def set_work(reading: float) -> None:
    """Set this thread's meter, as it takes work over from another thread."""
    METER.ticks[0] = int(reading * TICKS)


def carried(function: Callable[P, R]) -> Callable[P, tuple[R, float]]:
    """Wrap a function for another thread, whose meter goes on from this thread's reading now.

    The wrapper returns the function's result and the meter's last reading.
    """
    reading = work()

    def run(*arguments: P.args, **keywords: P.kwargs) -> tuple[R, float]:
        set_work(reading)
        return function(*arguments, **keywords), work()

    return run
