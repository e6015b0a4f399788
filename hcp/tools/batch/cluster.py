"""Tasks solved on a Dask cluster.

Each thread of a Dask worker drives a `Worker` of ours, so limits are as hard as on one machine,
and a crash does not take the Dask worker with it. Dask moves the tasks of a machine that is lost.
"""

from __future__ import annotations

import logging
import threading
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from hcp import __version__
from hcp.errors import InputError, MissingExtra
from hcp.options import Options
from hcp.tools.batch.tasks import Assignment, Reply, Task, failure, per_job
from hcp.tools.batch.worker import Worker

try:
    import distributed
    from distributed.comm import get_address_host
except ImportError as error:
    raise MissingExtra("--scheduler", "cluster") from error

_CONNECT_SECONDS = 10
_SURVEY_SECONDS = 2.0  # how soon machines that join are given work
_TASKS_A_THREAD = 3  # enough to hide the round trip, and few enough to keep inputs off the cluster

_thread = threading.local()  # on a Dask worker: this thread's `worker`, and its `batch`

log = logging.getLogger(__name__)


def connect(address: str) -> distributed.Client:
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError("the address is empty")
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None


def solve_all(
    client: distributed.Client,
    tasks: Iterator[Task],
    assignment: Assignment,
    options: Options,
    store: Callable[[Reply], None],
) -> None:
    """Solve each task on the cluster, and `store` its reply here."""
    batch = uuid.uuid4().hex, __version__
    names: dict[distributed.Future, str] = {}
    finished: SimpleQueue[distributed.Future] = SimpleQueue()
    threads, surveyed = _threads_by_host(client), monotonic()
    if not threads:
        log.warning("the scheduler has no workers yet; waiting for them")
    while True:
        if monotonic() - surveyed > _SURVEY_SECONDS:
            threads, surveyed = _threads_by_host(client), monotonic()
        room = _TASKS_A_THREAD * max(1, sum(threads.values())) - len(names)
        for task in islice(tasks, max(0, room)):
            key = f"hcp-{uuid.uuid4().hex}"
            future = client.submit(_Call(key, batch, task, assignment, options, threads), key=key)
            names[future] = task.name
            future.add_done_callback(finished.put)
        if not names:
            return
        with suppress(Empty):
            future = finished.get(timeout=_SURVEY_SECONDS)
            store(_reply(future, names.pop(future), assignment, options))
            future.release()


def _threads_by_host(client: distributed.Client) -> dict[str, int]:
    if client.status != "running" or client.scheduler is None:
        raise _lost()
    threads: Counter[str] = Counter()
    try:
        for address, count in client.nthreads().items():
            threads[get_address_host(address)] += count
    except OSError:
        raise _lost() from None
    return dict(threads)


def _lost() -> OSError:
    return OSError("the scheduler was lost; finished results are kept, so run the command again")


def _reply(
    future: distributed.Future, name: str, assignment: Assignment, options: Options
) -> Reply:
    try:
        return future.result()
    except distributed.KilledWorker:
        return Reply(failure(name, assignment, options, "each Dask worker that took it died"))
    except CancelledError:
        raise _lost() from None
    except Exception as error:
        cause = f"the cluster cannot run the batch: {type(error).__name__}: {error}"
        raise InputError(f"{cause}; hcp {__version__} must be on all its machines") from None


class _Call:
    """One task for Dask. It is an object so that Dask does not search its parts for keys."""

    def __init__(self, key: str, *arguments: Any) -> None:
        self.key, self.arguments = key, arguments

    def __call__(self) -> Reply:
        (batch, version), task, assignment, options, threads = self.arguments
        if version != __version__:
            raise RuntimeError(f"a worker has hcp {__version__}")
        host = distributed.get_worker()
        if getattr(_thread, "batch", None) != batch:
            if hasattr(_thread, "worker"):
                _thread.worker.close()
            jobs = threads.get(get_address_host(host.address), host.state.nthreads)
            _thread.batch, _thread.worker = batch, Worker(assignment, per_job(options, jobs))

        def abandoned() -> bool:
            state = host.state.tasks.get(self.key)
            return state is None or state.state == "cancelled"

        return _thread.worker.solve(task, abandoned)
