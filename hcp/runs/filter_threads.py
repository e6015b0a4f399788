"""Shares a stream's graphs among threads, and hands back their verdicts in the stream's order."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from hcp.bit_graphs import Batch, empty_batch
from hcp.errors import InputError
from hcp.formats.streams import Block, GraphStream
from hcp.solvers.filtering import tuning
from hcp.solvers.filtering.properties import decide
from hcp.solvers.filtering.spanning import new_work
from lpdp.base.arrays import Int8s, Ints
from lpdp.base.limits import Limits

_GRAPHS, _ROWS = 1 << 16, 1 << 19  # in a batch; a block of graph6 on six vertices or more fits
_JOB_BYTES = 8 * _ROWS + 32 * _GRAPHS  # a batch, its verdicts and its block
_AHEAD = 3  # jobs for each thread, so that none idles while the first in line is slow
_POLL_SECONDS = 0.01  # how soon a waiting caller sees new input


class Decided(NamedTuple):
    """The verdicts on some graphs of a block. Graph i lies from `starts[i]` to `starts[i + 1]`."""

    block: Block
    starts: Ints
    kinds: Int8s
    verdicts: Int8s


class _Space(NamedTuple):
    """The arrays of one block. They are used again, since fresh pages cost as much as decoding."""

    batch: Batch
    starts: Ints
    verdicts: Int8s


@dataclass
class _Job:
    """A task for one thread: decide the graphs `low` to `high` of a block.

    `count` is the number of graphs in the block, or -1 until the block is decoded.
    """

    block: Block
    space: _Space | None = None
    low: int = 0
    high: int = 0
    count: int = -1
    stop: Future[int] | None = None  # how far a thread has come with it


class VerdictThreads:
    """Decodes and decides the blocks of a stream on several threads.

    Only the caller's thread reads. It waits for input only once every verdict so far is handed
    back, so output flows behind a slow producer.
    """

    def __init__(self, stream: GraphStream, wanted: int, undirected: bool, limits: Limits) -> None:
        self._stream, self._wanted, self._undirected = stream, wanted, undirected
        self._seed = limits.seed
        threads = min(limits.threads, limits.memory // (_AHEAD * _JOB_BYTES))
        self._pool = ThreadPoolExecutor(threads, "hcp-filter") if threads > 1 else None
        self._window = _AHEAD * threads if threads > 1 else 1
        self._jobs: deque[_Job] = deque()
        self._spare: list[_Space] = []

    def decided(self) -> Generator[Decided, None, None]:
        """Yield the verdicts in the stream's order.

        An item's arrays are valid only until the next item is asked for. An error in reading is
        raised after the verdicts on all the graphs before it.
        """
        blocks: Iterator[Block] | None = self._stream.blocks()
        jobs, fault = self._jobs, None
        try:
            while blocks or jobs:
                hungry = blocks is not None and len(jobs) < self._window
                if jobs and self._first_is_done(0):
                    yield from self._take_first()
                elif blocks and hungry and (not jobs or self._stream.ready()):
                    try:
                        block = next(blocks)
                        if block.data or block.header:
                            jobs.append(_Job(block))
                    except StopIteration:
                        blocks = None
                    except (InputError, OSError) as error:
                        blocks, fault = None, error
                else:
                    self._first_is_done(_POLL_SECONDS)
        finally:
            if self._pool is not None:
                self._pool.shutdown(wait=False, cancel_futures=True)
        if fault is not None:
            raise fault

    def _first_is_done(self, seconds: float) -> bool:
        """Start the jobs that are next in line, and wait up to `seconds` for the first."""
        for job in islice(self._jobs, self._window):
            if job.stop is None:
                job.space = job.space or (self._spare.pop() if self._spare else _new_space())
                if self._pool is None:
                    job.stop = Future()
                    job.stop.set_result(self._work(job, job.space))
                else:
                    job.stop = self._pool.submit(self._work, job, job.space)
        first = self._jobs[0].stop
        assert first is not None
        return bool(wait([first], seconds).done) if seconds else first.done()

    def _work(self, job: _Job, space: _Space) -> int:
        """Work on a job for one slice of steps, and return the first graph not yet decided."""
        steps = tuning.SLICE_STEPS
        if job.count < 0:
            job.high = job.count = self._stream.decode(job.block, space.batch, space.starts)
        else:
            steps *= 2  # it was cut to take about one slice
        span, work = (job.low, job.high), new_work(self._seed)
        return decide(
            *(space.batch, space.verdicts, *span, self._wanted, self._undirected),
            *(work, tuning.GRAPH_STEPS, steps),
        )

    def _take_first(self) -> Iterator[Decided]:
        """Yield the first job's verdicts, and cut its rest into jobs as large as that part."""
        job = self._jobs.popleft()
        assert job.stop is not None and job.space is not None
        block, space, stop = job.block, job.space, job.stop.result()
        later, size = block._replace(header=b""), max(stop - job.low, 1)
        for low in reversed(range(stop, job.high, size)):
            self._jobs.appendleft(_Job(later, space, low, min(low + size, job.high), job.count))
        done, starts = slice(job.low, stop), space.starts[job.low : stop + 1]
        yield Decided(block, starts, space.batch.kinds[done], space.verdicts[done])
        if stop == job.count:
            if rest := block.data[space.starts[stop] :]:
                self._jobs.appendleft(_Job(later._replace(data=rest)))
            self._spare.append(space)


def _new_space() -> _Space:
    starts = np.empty(_GRAPHS + 1, np.int64)
    return _Space(empty_batch(_GRAPHS, _ROWS), starts, np.empty(_GRAPHS, np.int8))
