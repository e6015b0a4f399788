"""Tasks solved on this machine: one thread for each worker, which feeds it and waits."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from hcp.options import Options
from hcp.tools.batch.tasks import Assignment, Reply, Task
from hcp.tools.batch.worker import Worker

_WAKE_SECONDS = 0.2  # not every platform delivers Ctrl-C to a thread that waits without end


def solve_all(
    tasks: Iterator[Task],
    assignment: Assignment,
    options: Options,
    jobs: int,
    store: Callable[[Reply], None],
) -> None:
    """Solve each task. `tasks` and `store` are used by one thread at a time."""
    lock, over = threading.Lock(), threading.Event()

    def feed(worker: Worker) -> None:
        reply = None
        while True:
            with lock:
                if over.is_set():  # the reply may tell only of our own kill
                    return
                if reply is not None:
                    store(reply)
                task = next(tasks, None)
            if task is None:
                return worker.close()
            reply = worker.solve(task)

    workers = [Worker(assignment, options) for _ in range(jobs)]
    with ThreadPoolExecutor(jobs) as pool:
        try:
            busy = {pool.submit(feed, worker) for worker in workers}
            while busy:
                done, busy = wait(busy, _WAKE_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
        finally:
            over.set()
            for worker in workers:
                worker.close()
