"""Drives one solving process from outside, and kills it if it overruns its limits."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from hcp.options import Options, parse_size
from hcp.result import Status
from hcp.solvers.processes import Server
from hcp.tools.batch import serving
from hcp.tools.batch.tasks import Assignment, Reply, Task, failure
from lpdp.base.limits import COMPILER, TIME_LIMIT

# A solver stops itself at the limit. It then has this long to hand over and verify its best answer.
GRACE_SECONDS, GRACE_SHARE = 3.0, 0.05
# The memory limit is the solver's. Python, the compiler and the graph come on top.
MEMORY_ALLOWANCE = 1 << 30

_WATCH_SECONDS = 0.1
_MEMORY_SECONDS = 0.5  # listing a process's descendants takes milliseconds
_IDLE_SECONDS = 30.0  # a cluster's worker gives its memory back when its batch has gone
_STARTS = 3  # a process that dies this often before its first task never will start


@dataclass
class _Attempt:
    """The task in hand. Times are on the monotonic clock, moved on by compiling."""

    started: float
    allowed: float
    abandoned: Callable[[], bool]
    size: tuple[int | None, int | None] = (None, None)
    stopped: str | None = None  # the limit for which the process was killed


class Worker:
    """Solves one task at a time in a process that is kept, and replaced when it dies.

    `options` must name a memory limit.
    """

    def __init__(self, assignment: Assignment, options: Options) -> None:
        assert options.memory_limit is not None
        self.assignment, self.options = assignment, options
        self._memory = parse_size(options.memory_limit) + MEMORY_ALLOWANCE
        self._process: Server | None = None
        self._attempt: _Attempt | None = None
        self._idle_since = math.inf
        self._closed = False
        self._lock = threading.Lock()  # no kill may land on the task after the one it is meant for

    def solve(self, task: Task, abandoned: Callable[[], bool] = lambda: False) -> Reply:
        """Solve a task, and return a reply even if the process crashes or must be killed.

        `abandoned` is polled meanwhile. This raises only if no process can be started.
        """
        with self._lock:
            self._idle_since = math.inf
        process = self._running()
        allowed = (self.options.time_limit or math.inf) * (1 + GRACE_SHARE) + GRACE_SECONDS
        self._attempt = attempt = _Attempt(time.monotonic(), allowed, abandoned)
        try:
            process.send(task)
            while (message := process.receive())[0] != serving.DONE:
                kind, value = message
                with self._lock:
                    if kind == serving.SOLVING:
                        attempt.size = value
                    elif kind == serving.COMPILED:
                        attempt.started = min(attempt.started + value, time.monotonic())
                    elif kind == serving.COMPILING and (announce := COMPILER.announce):
                        COMPILER.announce = None
                        announce()
            return message[1]
        except ChildProcessError as ending:
            seconds, self._process = time.monotonic() - attempt.started, None
            process.close()
            status: Status = "unknown" if attempt.stopped else "error"
            reason = f"{attempt.stopped}; the worker was stopped by force"
            reason = reason if attempt.stopped else f"the worker {ending}"
            result = failure(task.name, self.assignment, self.options, reason, status, seconds)
            return Reply(result, *attempt.size)
        finally:
            with self._lock:
                self._attempt, self._idle_since = None, time.monotonic()

    def close(self) -> None:
        """End the process for good. Any thread may call this."""
        with self._lock:
            self._closed = True
            if self._process is not None:
                self._process.kill()
                if self._idle_since < math.inf:
                    self._process.close()
                    self._process = None

    def _running(self) -> Server:
        if self._process is not None and not self._process.alive():
            self._process.close()
            self._process = None
        failures: list[str] = []
        while self._process is None:
            with self._lock:
                if self._closed or len(failures) == _STARTS:
                    cause = failures[-1] if failures else "was closed"
                    raise OSError(f"a worker could not be started: it {cause}")
                self._process = process = Server(serving, spawns=True)
            try:
                process.send((self.assignment, self.options))
                while process.receive()[0] != serving.READY:
                    pass
                threading.Thread(target=self._watch, args=(process,), daemon=True).start()
            except ChildProcessError as ending:
                self._process = None
                process.close()
                failures.append(str(ending))
        return self._process

    def _watch(self, process: Server) -> None:
        measured = time.monotonic()
        while process.alive():
            time.sleep(_WATCH_SECONDS)
            attempt, now, stop = self._attempt, time.monotonic(), None
            if attempt is not None and now - max(measured, attempt.started) > _MEMORY_SECONDS:
                measured = now
                if process.memory() > self._memory:
                    stop = "memory limit reached"
                elif attempt.abandoned():
                    stop = "the batch has ended"
            with self._lock:
                if not process.alive():
                    break
                if attempt is not None and attempt is self._attempt:
                    late = now - attempt.started > attempt.allowed
                    attempt.stopped = TIME_LIMIT if late else stop
                    if attempt.stopped:
                        process.kill()
                elif now - self._idle_since > _IDLE_SECONDS:
                    process.kill()
        process.kill()  # an orphan that holds the pipe open would keep `solve` waiting
