"""Builds the tables of a list of joins, on several threads and within the memory limit.

Small joins run in a compiled loop, with the threads on different ranges of the list. Each large
join is cut into parts that the threads share. A table's rows are freed after their last reader;
only the origins stay, for unpacking.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.limits import TOO_WIDE, LimitReached, TooWide
from lpdp.base.threads import Memory, Team
from lpdp.tables.group import Operands
from lpdp.tables.join import Output, Step
from lpdp.tables.rows import MAX_PATHS, ROW_BYTES
from lpdp.tables.schedule import LEFT, RIGHT, SHARED
from lpdp.tables.sweep import (
    COUNT,
    READERS,
    ROWS,
    JoinRange,
    Scratch,
    index_part,
    join_part,
    sweep,
    unpack,
)
from lpdp.tables.values import BEST, Values
from lpdp.tables.workspace import (
    EMPTY,
    OUTPUT_FULL,
    SMALL_ROWS,
    STOPPED,
    TOO_MANY_PATHS,
    WORKSPACE_FULL,
    Index,
    empty_index,
    empty_workspace,
)

_FIRST_CHUNK, _LARGEST_CHUNK = 1 << 12, 1 << 18  # rows; tiny instances should touch little memory
_PARALLEL_JOINS = 1500  # fewer small joins than this are over before a second thread has started
_RANGES, _RANGE_ROWS = 16, 30_000  # a thread's most tasks in one join, and the least work in each
_MAX_ROWS = 1 << 31  # an origin has 32 bits for each side

_idle: list[Scratch] = []  # kept between runs, which matters where there are thousands


class Tables:
    """Table i is leaf i, or after the leaves the result of a join.

    `leaves` is (k, r, 3), of which leaf i has the first `sizes[i]` rows. Tables that no join reads
    are kept. With `tree`, work ends at the first empty table, since the root must be empty too.
    """

    def __init__(
        self, leaves: Array, sizes: Array, joins: Array, values: Values, team: Team, tree: bool
    ) -> None:
        self.joins, self.values, self.team, self.tree = joins.copy(), values, team, tree
        self.memory = Memory(team.limits.memory)
        self.leaves = leaves
        self.directory = np.zeros((len(leaves) + len(joins), 5), np.int64)
        self.directory[:, COUNT] = -1
        self.directory[: len(leaves), COUNT] = sizes
        offsets = leaves.shape[1] * ROW_BYTES * np.arange(len(leaves))
        self.directory[: len(leaves), ROWS] = leaves.ctypes.data + offsets
        self.memory.charge(leaves.nbytes + 2 * joins.nbytes + self.directory.nbytes)
        self.empty = False
        readers = np.bincount(joins[:, : RIGHT + 1].ravel(), minlength=len(self.directory))
        self.directory[:, READERS] = np.maximum(readers, 1)
        self._chunks: dict[int, tuple[Array, Array]] = {}  # by address: rows, and their tables
        self._origins: list[Array] = []
        self._room = self._output(_FIRST_CHUNK)

    def build(self) -> Tables:
        count, threads = len(self.joins), self.team.limits.threads
        if threads > 1 and count >= _PARALLEL_JOINS:
            self.team.map(self._sweep_ahead, _ranges(count, threads))
        position = 0
        while position < count and not self.empty:
            position, self._room = self._sweep(self._span(position, count), self._room)
            if position < count and not self.empty:
                self._join_large(position)
                position += 1
            self._release()
        return self

    def build_while_small(self, budget: int) -> None:
        """Build tables in order until one is large or they have `budget` rows in all."""
        room, span = self._output(budget), self._span(0, len(self.joins))
        with self._scratch() as scratch:
            status, at, _ = sweep(self.joins, self.directory, span, self.values, room, scratch)
        self._raise_for(status)
        self._keep(room, 0, at)

    def rows(self, table: int) -> Array:
        """The rows of a table that is still kept."""
        address, count = self.directory[table, [ROWS, COUNT]].tolist()
        if count <= 0:
            return np.empty((0, 3), np.int64)
        for chunk in (self.leaves.reshape(-1, 3), *(rows for rows, _ in self._chunks.values())):
            if 0 <= (first := (address - chunk.ctypes.data) // ROW_BYTES) < len(chunk):
                return chunk[first : first + count]
        raise KeyError(table)

    def unpack(self, table: int, row: int) -> Array:
        """The leaves that this row uses, as `lpdp.tables.sweep.unpack` gives them."""
        return unpack(self.joins, self.directory, table, row)

    def _output(self, rows: int) -> Output:
        return Output(self.memory.words(rows, 3), self.memory.words(rows))

    def _keep(self, output: Output, first: int, end: int) -> None:
        """Hold on to the output of the joins `first` to `end - 1`."""
        first += len(self.leaves)
        entries = self.directory[first : len(self.leaves) + end]
        unread = first + np.flatnonzero((entries[:, READERS] > 0) & (entries[:, COUNT] > 0))
        if len(output.rows):
            self._chunks[output.rows.ctypes.data] = output.rows, unread
            if self.values.kind == BEST:
                self._origins.append(output.origins)

    def _release(self) -> list[Array]:
        """Let go of the arrays whose tables have all been read, and return them."""
        released = []
        for address, (rows, tables) in self._chunks.copy().items():
            if not self.directory[tables, READERS].any():
                self._chunks.pop(address, None)
                released.append(rows)
        return released

    def _reused(self, count: int) -> Array:
        """Room for rows, if possible where others lay: to touch fresh memory costs a tenth more."""
        fitting = [rows for rows in self._release() if count <= len(rows) <= 3 * count]
        return fitting[0] if fitting else self.memory.words(count, 3)

    @contextmanager
    def _scratch(self) -> Iterator[Scratch]:
        flag = self.team.limits.flag
        try:
            scratch = _idle.pop()._replace(flag=flag)
        except IndexError:
            left, right = (empty_index(SMALL_ROWS, SMALL_ROWS) for _ in range(2))
            scratch = Scratch(empty_workspace(2 * SMALL_ROWS), left, right, flag)
        yield scratch
        _idle.append(scratch)

    def _raise_for(self, status: int) -> None:
        if status == STOPPED:
            raise LimitReached(self.team.limits.reason)
        if status == TOO_MANY_PATHS:
            raise TooWide(f"{TOO_WIDE}: over {MAX_PATHS} paths cross one block")

    def _span(self, first: int, end: int) -> JoinRange:
        return JoinRange(first, end, 0, False, self.tree)

    def _sweep_ahead(self, bounds: tuple[int, int]) -> None:
        span = self._span(*bounds)._replace(oldest=bounds[0], skip=True)
        room = self._output(_FIRST_CHUNK)
        while span.first < span.end and not self.empty:
            position, room = self._sweep(span, room)
            span = span._replace(first=position + 1)

    def _sweep(self, span: JoinRange, room: Output) -> tuple[int, Output]:
        """Run small joins up to one that is not. Returns where that is, and the room left."""
        size = _FIRST_CHUNK
        with self._scratch() as scratch:
            while True:
                status, at, used = sweep(
                    self.joins, self.directory, span, self.values, room, scratch
                )
                self._raise_for(status)
                if status == EMPTY:
                    self.empty = True
                self._keep(Output(room.rows[:used], room.origins[:used]), span.first, at)
                room = Output(room.rows[used:], room.origins[used:])
                if status != OUTPUT_FULL or len(room.rows) == _LARGEST_CHUNK:
                    return at, room
                self._release()
                span, size = span._replace(first=at), min(4 * size, _LARGEST_CHUNK)
                room = self._output(size)

    def _join_large(self, position: int) -> None:
        join = self.joins[position].tolist()
        left, right, step = self.rows(join[LEFT]), self.rows(join[RIGHT]), Step(*join[SHARED:])
        # Each part of the left index takes a scan of the whole table, so there is one a thread.
        # Their buckets are then dealt out in finer ranges, which evens out the work.
        threads = self.team.limits.threads
        shares = _ranges(_buckets(left), threads)
        jobs = [*((left, True, share) for share in shares), (right, False, (0, _buckets(right)))]
        *indexes, right_index = self.team.map(lambda job: self._index(step, *job), jobs)
        fineness = min(_RANGES, 1 + len(left) * len(right).bit_length() // _RANGE_ROWS)
        tasks = [
            (Operands(left, right, index, right_index), buckets)
            for index in indexes
            for buckets in _ranges(len(index.start) - 2, fineness if threads > 1 else 1)
        ]
        results = self.team.map(lambda task: self._join_part(step, *task), tasks)
        del tasks, jobs, indexes, right_index, left, right  # the copy is the peak of memory
        self.directory[join[:SHARED], READERS] -= 1
        pieces = [piece for part, _ in results for piece in part]
        starts = np.cumsum([0] + [len(piece.rows) for piece in pieces]).tolist()
        if starts[-1] >= _MAX_ROWS:
            raise TooWide(f"{TOO_WIDE}: a table has over {_MAX_ROWS:,} rows")
        output = Output(self._reused(starts[-1]), self.memory.words(starts[-1]))

        def copy(i: int) -> None:
            self.team.limits.check()
            for whole, piece in zip(output, pieces[i], strict=True):
                whole[starts[i] : starts[i + 1]] = piece

        self.team.map(copy, range(len(pieces)))
        self.directory[len(self.leaves) + position, :READERS] = (
            output.rows.ctypes.data,
            output.origins.ctypes.data,
            starts[-1],
            sum(pairs for _, pairs in results),
        )
        self._keep(output, position, position + 1)
        self.empty |= self.tree and starts[-1] == 0

    def _index(self, step: Step, rows: Array, left: bool, buckets: tuple[int, int]) -> Index:
        start = self.memory.words(buckets[1] - buckets[0] + 2)
        groups = 64 + len(rows) * len(start) // _buckets(rows) // 2
        while True:
            index = Index(start, self.memory.words(groups, 4))
            if (groups := index_part(rows, step, left, buckets, index)) <= len(index.groups):
                return index

    def _join_part(
        self, step: Step, tables: Operands, buckets: tuple[int, int]
    ) -> tuple[list[Output], int]:
        """Returns the output in pieces, and the number of row pairs."""
        (first, end), pairs, pieces = buckets, 0, []
        share = len(tables.left) * (end - first) // _buckets(tables.left)
        size = min(_LARGEST_CHUNK, _FIRST_CHUNK + 2 * share)
        with self._scratch() as scratch:
            work = scratch.work
            while first < end:
                output = self._output(size)
                done = join_part(
                    tables, step, self.values, (first, end), output, work, scratch.flag
                )
                self._raise_for(done.status)
                if done.rows:
                    pieces.append(Output(output.rows[: done.rows], output.origins[: done.rows]))
                if done.status == WORKSPACE_FULL:
                    work = empty_workspace(4 * len(work.order), self.memory.words)
                elif size < _LARGEST_CHUNK or done.rows < size // 2:
                    size *= 2
                first, pairs = done.bucket, pairs + done.pairs
        return pieces, pairs


def _buckets(rows: Array) -> int:
    """The number of hash buckets that `fill_index` gives a table."""
    return max(2, 1 << max(0, len(rows) // 2 - 1).bit_length())


def _ranges(count: int, parts: int) -> list[tuple[int, int]]:
    return list(pairwise(count * part // parts for part in range(parts + 1)))
