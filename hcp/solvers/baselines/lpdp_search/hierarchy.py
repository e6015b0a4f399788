"""Partitions the graph with KaHIP in a child process, which is killed at a limit."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from importlib.util import find_spec

import numpy as np

from hcp.errors import InputError
from hcp.solvers.baselines.lpdp_search import kaffpa
from hcp.solvers.processes import Server
from lpdp import LimitReached, Limits
from lpdp.base.arrays import Array

_POLL_SECONDS = 0.05


def require_kahip() -> None:
    if find_spec("kahip") is None:
        raise InputError(
            "the lpdp-search methods need the kahip package, which is not installed and has no "
            "wheel for Intel Macs, nor for Linux or Windows on ARM; "
            "the methods auto and lpdp work without it"
        )


def partition(n: int, edges: Array, mode: str, limits: Limits) -> list[Array]:
    """Return the hierarchy. Each level maps the blocks or vertices below it to blocks."""
    with closing(Server(kaffpa)) as child, ThreadPoolExecutor(1) as pool:
        try:
            child.send((n, edges.tobytes(), mode, limits.seed))
            levels = pool.submit(child.receive)
            while not wait([levels], _POLL_SECONDS).done:
                limits.check()
                if child.memory() > limits.memory:
                    raise LimitReached("memory limit reached")
            return [np.array(level, np.int64) for level in levels.result()]
        except ChildProcessError as error:
            raise LimitReached(f"KaHIP {error}") from None
        finally:
            child.kill()
