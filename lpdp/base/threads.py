"""The memory and the threads of one run of the core."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.limits import TOO_WIDE, Limits, TooWide
from lpdp.base.work import set_work, work

_HANDOVER_SECONDS = 1e-4  # to wake the other threads, and to wait for them

T = TypeVar("T")
R = TypeVar("R")


class _Lease:
    """Owns an array for the views of it, and pays its bytes back when the last of them goes."""

    def __init__(self, account: Memory, array: Array) -> None:
        self.account, self.array = account, array
        self.__array_interface__ = array.__array_interface__

    def __del__(self) -> None:
        self.account.charge(-self.array.nbytes)


class Memory:
    """Hands out arrays while their total stays within a limit."""

    def __init__(self, limit: int) -> None:
        self.limit, self.used, self.peak = limit, 0, 0
        self._lock = threading.RLock()

    def charge(self, size: int) -> None:
        with self._lock:
            if size > 0 and self.used + size > self.limit:
                raise TooWide(
                    f"{TOO_WIDE}: its tables need more than "
                    f"the memory limit of {self.limit / 2**20:,.0f} MB"
                )
            self.used += size
            self.peak = max(self.peak, self.used)

    def words(self, count: int, columns: int = 0) -> Array:
        """An uninitialised int64 array, with a second axis if `columns` is given."""
        self.charge(8 * count * max(1, columns))
        array = np.empty((count, columns) if columns else count, np.int64)
        return np.asarray(_Lease(self, array))


class Team:
    """Threads that run kernels side by side. They start when first needed."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._pool: ThreadPoolExecutor | None = None

    def map(self, function: Callable[[T], R], tasks: Iterable[T]) -> list[R]:
        """The results in order. The calling thread works too, and a failure stops the others.

        Whichever thread takes a task, its meter starts at the caller's reading. The caller's then
        moves on by what the tasks take when they are dealt out evenly, so that repeats too.
        """
        queue, started = list(enumerate(tasks))[::-1], work()
        if (threads := min(self.limits.threads, len(queue))) <= 1:
            return [function(task) for _, task in reversed(queue)]
        results: dict[int, R] = {}
        spent, failures = [0.0], list[BaseException]()

        def take_tasks() -> None:
            while not failures:
                try:
                    position, task = queue.pop()
                except IndexError:
                    return
                set_work(started)
                try:
                    results[position] = function(task)
                except BaseException as error:
                    failures.append(error)
                    self.limits.stop(str(error))
                spent.append(work() - started)

        self._pool = self._pool or ThreadPoolExecutor(self.limits.threads - 1)
        others = [self._pool.submit(take_tasks) for _ in range(threads - 1)]
        take_tasks()
        for other in others:
            other.result()
        set_work(started + max(*spent, sum(spent) / threads) + _HANDOVER_SECONDS)
        if failures:
            raise failures.pop(0)
        return [results[position] for position in range(len(results))]

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown()


@contextmanager
def team(limits: Limits) -> Iterator[Team]:
    """A team with its own share of `limits`, which it can stop without ending the whole run."""
    with limits.share() as share:
        members = Team(share)
        try:
            yield members
        finally:
            members.close()
