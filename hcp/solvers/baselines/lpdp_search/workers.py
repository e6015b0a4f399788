"""Solves the blocks of a level, in parallel both ways (paper, section 4; master thesis, 5.3).

Easy blocks get a thread each. A difficult one is cut into branches at a fixed depth, which all
threads take from one queue. Where the paper shares a concurrent hash table, each thread here fills
its own and they are merged; and the queue is filled as it is emptied, so it takes no memory.
"""

from __future__ import annotations

import threading
from concurrent.futures import Executor

import numpy as np

from hcp.solvers.baselines.lpdp_search.blocks import Block, auxiliary
from hcp.solvers.baselines.lpdp_search.search import (
    BRANCHES,
    ROWS,
    STATES,
    Auxiliary,
    Worker,
    search,
)
from hcp.solvers.baselines.lpdp_search.tables import KEY, absorb
from lpdp import Instance, Limits
from lpdp.base.arrays import Array

DIFFICULT_NODES = 20  # the thesis's threshold, in boundary vertices of the sub-blocks
BRANCH_DEPTH = 5  # the paper's

_BATCH = 32  # branches taken at once, so that the call from Python costs little beside them
_FIRST_SLOTS = 64
_LOAD = 0.6  # most look-ups miss, and a miss is slow in a fuller table


class BlockSolver:
    """Solves blocks of one instance, and keeps count of the memory that their tables take."""

    def __init__(self, instance: Instance, limits: Limits, pool: Executor) -> None:
        self._instance, self.limits, self._pool = instance, limits, pool
        self._bytes, self._lock = 0, threading.Lock()

    def solve_level(self, blocks: list[Block]) -> None:
        easy = []
        for block in blocks:
            if block.table is None:
                nodes = sum(len(sub.exits) for sub in block.subs)
                if self.limits.threads == 1 or nodes >= DIFFICULT_NODES:
                    self._solve(block, self.limits.threads)
                else:
                    easy.append(block)
        list(self._pool.map(self._solve, easy))

    def spend(self, size: int) -> None:
        """Take bytes, or give them back. Beyond the limit, every thread is stopped."""
        with self._lock:
            self._bytes += size
            if self._bytes > self.limits.memory:
                self.limits.stop("memory limit reached")
        self.limits.check()

    def _solve(self, block: Block, threads: int = 1) -> None:
        copied = sum(sub.table.nbytes for sub in block.subs if sub.table is not None)
        self.spend(copied)
        graph, root = auxiliary(self._instance, block)
        if threads == 1:
            table = _Table(graph, self)
            table.fill(_worker(graph, root))
        else:
            queue, lock = _worker(graph, root, BRANCH_DEPTH), threading.Lock()
            tables = self._pool.map(lambda _: self._drain(graph, queue, lock), range(threads))
            table, *others = sorted(tables, key=lambda table: -table.count)
            while others:
                table.merge(others.pop())
        block.table = table.rows.reshape(-1, graph.width)
        self.spend(-copied)

    def _drain(self, graph: Auxiliary, queue: Worker, lock: threading.Lock) -> _Table:
        table = _Table(graph, self)
        while True:
            with lock:
                queue.counters[BRANCHES] = 0
                table.fill(queue)
                worker = _worker(graph, queue.branches[: queue.counters[BRANCHES] * graph.size])
            if worker.counters[STATES] == 0:
                return table
            table.fill(worker)


def _worker(graph: Auxiliary, states: Array, cut: int = -1) -> Worker:
    # A node adds at most two calls to the recursion: its visit, and the end of a path.
    stack = np.empty(len(states) + 2 * len(graph.nodes) * graph.size, np.int64)
    stack[: len(states)] = states
    counters = np.array([len(states) // graph.size, 0, 0], np.int64)
    return Worker(stack, counters, np.empty(_BATCH * graph.size * (cut >= 0), np.int64), cut)


class _Table:
    """A hash table that grows within the solver's memory."""

    def __init__(self, graph: Auxiliary, solver: BlockSolver) -> None:
        self._graph, self._solver = graph, solver
        self.rows, self.count = np.empty(0, np.int64), 0
        self._make_room(1)

    @property
    def _room(self) -> int:
        return int(len(self.rows) // self._graph.width * _LOAD)

    def fill(self, worker: Worker) -> None:
        """Search until the worker is done, or has a batch of branches."""
        limits = self._solver.limits
        while True:
            worker.counters[ROWS] = self.count
            search(self._graph, worker, self.rows, self._room, limits.flag)
            self.count = int(worker.counters[ROWS])
            limits.check()
            if self.count < self._room:
                return
            self._make_room(self.count + 1)

    def merge(self, other: _Table) -> None:
        self._make_room(self.count + other.count)
        self._absorb(other.rows)

    def _make_room(self, count: int) -> None:
        if count > self._room:
            size = max(_FIRST_SLOTS, 1 << int(count / _LOAD).bit_length()) * self._graph.width
            self._solver.spend(8 * size)
            old, self.rows, self.count = self.rows, np.zeros(size, np.int64), 0
            self._absorb(old)

    def _absorb(self, rows: Array) -> None:
        graph, flag = self._graph, self._solver.limits.flag
        self.count += absorb(self.rows, rows, graph.width, graph.edges_at - KEY, flag)
        self._solver.spend(-rows.nbytes)
