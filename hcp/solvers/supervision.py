"""Runs a solver in a thread of its own, so that Ctrl-C is heard while a kernel is busy."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from lpdp.base.limits import INTERRUPTED, Limits
from lpdp.base.work import carried, set_work

T = TypeVar("T")

_GRACE_SECONDS = 0.7  # how long an interrupted solver may take to hand over its best answer
_WAKE_SECONDS = 0.1  # not every platform delivers signals to a thread that waits without end


def supervise(work: Callable[[], T], limits: Limits) -> T:
    """Return `work()`. On Ctrl-C, stop it through `limits` and give it a moment to end."""
    outcome: Future[tuple[T, float]] = Future()
    metered = carried(work)

    def run() -> None:
        try:
            with limits:
                outcome.set_result(metered())
        except BaseException as error:
            outcome.set_exception(error)

    try:
        threading.Thread(target=run, name="hcp-solver", daemon=True).start()
        while not wait([outcome], _WAKE_SECONDS).done:
            pass
    except KeyboardInterrupt:
        limits.stop(INTERRUPTED)
        if wait([outcome], _GRACE_SECONDS).done:
            outcome.result()  # a fault of ours is not to be hidden
        raise
    result, reading = outcome.result()
    set_work(reading)
    return result
