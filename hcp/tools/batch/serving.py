"""The inside of a worker process: solve task after task, until the pipe closes.

It receives the assignment and the options once, then tasks. It sends pairs of a kind and a
value: READY once, then for each task SOLVING and DONE, and COMPILED and COMPILING at any time.
"""

from __future__ import annotations

import gc
import logging
import threading
import time
from dataclasses import replace

from hcp import pipeline
from hcp.errors import InputError
from hcp.options import Options
from hcp.problems import PROBLEMS
from hcp.result import Status
from hcp.solvers.processes import Channel
from hcp.tools.batch.tasks import Assignment, Reply, Task, failure
from lpdp.base.limits import COMPILER, OUT_OF_MEMORY, LimitReached, clock

READY = "ready"
SOLVING = "solving"  # the graph is read; the value is its size
DONE = "done"  # the value is a `Reply`
COMPILED = "compiled"  # the value is the seconds of compiling since the last such message
COMPILING = "compiling"  # the cache is cold

_REPORT_SECONDS = 0.2  # far below the grace that a worker gets past its time limit


class _Messages(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.kept: list[tuple[int, str]] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING or getattr(record, "notice", False):
            self.kept.append((record.levelno, record.getMessage()))


def serve(channel: Channel) -> None:
    assignment, options = channel.receive()
    messages = _Messages()
    for package in ("hcp", "lpdp"):
        logging.getLogger(package).addHandler(messages)
    gc.disable()  # importing numba makes many objects and no garbage
    PROBLEMS[assignment.problem].solver(options.method)
    gc.freeze()
    gc.enable()
    logging.getLogger("hcp.formats").setLevel(logging.INFO)
    threading.Thread(target=_report_compiling, args=[channel], daemon=True).start()
    channel.send((READY, None))
    while True:
        reply = _attempt(channel.receive(), assignment, options, channel)
        channel.send((DONE, reply._replace(messages=tuple(messages.kept))))
        messages.kept.clear()


def _report_compiling(channel: Channel) -> None:
    COMPILER.announce = lambda: channel.send((COMPILING, None))
    told = COMPILER.seconds()
    while True:
        time.sleep(_REPORT_SECONDS)
        if (total := COMPILER.seconds()) > told:
            channel.send((COMPILED, total - told))
            told = total


def _attempt(task: Task, assignment: Assignment, options: Options, channel: Channel) -> Reply:
    size: tuple[int | None, int | None] = (None, None)
    status: Status = "error"
    started, limits = clock(), options.limits()
    try:
        graph = task.graph(assignment, limits)
        size = graph.n, getattr(graph, "m", None)
        channel.send((SOLVING, size))
        started = clock()
        result = pipeline.solve(
            graph, assignment.problem, options, limits=limits, **assignment.terms
        )
        return Reply(replace(result, instance=task.name), *size)
    except InputError as error:
        reason = str(InputError(error.cause, task.file, error.line))
    except LimitReached as limit:
        status, reason = "unknown", str(limit)
    except MemoryError:
        status, reason = "unknown", OUT_OF_MEMORY
    except Exception as error:
        reason = f"a fault in hcp, please report it: {type(error).__name__}: {error}"
    return Reply(failure(task.name, assignment, options, reason, status, clock() - started), *size)
