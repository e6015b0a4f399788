"""One run of the filter over a stream of graphs.

Kernels settle small graphs in batches. A graph that is too large or too hard for them goes to the
full solver.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import IO, Any, NamedTuple

import numpy as np

from hcp.bit_graphs import UNREAD, WORD, batch_of
from hcp.errors import WrongAnswer
from hcp.formats.source import Reading
from hcp.formats.streams import GraphStream
from hcp.graph import Graph
from hcp.options import Options
from hcp.problems import Query, rules_of
from hcp.runs.filter_threads import Decided, VerdictThreads
from hcp.solvers.filtering import parse_property, tuning
from hcp.solvers.filtering.properties import decide
from hcp.solvers.filtering.questions import has_property
from hcp.solvers.filtering.spanning import new_work
from hcp.solvers.filtering.verdicts import NO, OPEN, SKIPPED, WRONG, YES
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits

_LINE_COPIES = 4  # copies of a long line that are held while it is cut from the stream and read


class Kept(NamedTuple):
    """Graphs that pass the filter. Graph i is `data[starts[i] : ends[i]]`.

    `header` is the stream's header, if that must be written before them.
    """

    header: bytes
    data: bytearray
    starts: Array
    ends: Array

    def joined(self) -> bytes:
        """Return the header and all the graphs as one string of bytes."""
        if not len(self.starts):
            return b""
        sizes = self.ends - self.starts
        if (self.starts[1:] == self.ends[:-1]).all():
            return self.header + self.data[self.starts[0] : self.ends[-1]]
        places = np.repeat(self.ends - sizes.cumsum(), sizes)
        places += np.arange(len(places))
        return self.header + np.frombuffer(self.data, np.uint8).take(places).tobytes()

    def each(self) -> Iterator[bytes]:
        """Yield each graph's bytes, with the header in front of the first."""
        header = self.header
        for start, end in zip(self.starts.tolist(), self.ends.tolist(), strict=True):
            yield header + self.data[start:end]
            header = b""


class Unsettled(NamedTuple):
    """A graph that a limit of time or memory kept the filter from deciding."""

    position: int  # from 1: its line, or else its number among the graphs
    place: str  # the position in words, with the file's name
    graph: Any  # the bytes or the object that would have been passed on
    reason: str  # which limit was reached
    header: bytes = b""  # of a binary stream, which may tell the graph's byte order


class Filter:
    """Picks out the graphs with the property `keep`, and counts them as it goes.

    `report` is called with each unsettled graph. Such a graph does not pass.
    """

    def __init__(
        self, keep: str, options: Options, reading: Reading, report: Callable[[Unsettled], object]
    ) -> None:
        self._wanted, self._positive = parse_property(keep)
        rules_of("cycle", options.method)
        self._options, self._reading, self._report = options, reading, report
        self.read = self.kept = self.unsettled = 0
        self._position = 0
        self._header = self._owed = b""  # the latest header, and one that is yet to be written

    def stream(self, file: IO[bytes], name: str) -> Iterator[Kept]:
        """Yield the graphs of a file that pass, in order.

        An item comes after each short spell of work, even if it is empty, so that the caller can
        show progress.
        """
        limits = self._options.limits()
        stream = GraphStream(file, name, self._reading, limits.memory // _LINE_COPIES)
        threads = VerdictThreads(stream, self._wanted, self._reading.undirected, limits)
        with closing(threads.decided()) as parts:
            for part in parts:
                if part.block.header:
                    self._header = self._owed = part.block.header
                low = 0
                for i in np.flatnonzero(part.verdicts >= OPEN).tolist():
                    if part.verdicts[i] != SKIPPED:
                        yield self._passed(stream, part, low, i)
                        part.verdicts[i], low = self._settle(stream, part, i), i
                yield self._passed(stream, part, low, len(part.verdicts))

    def passes(self, graph: Graph, position: int, given: object) -> bool:
        """Whether a single graph passes. `given` is the caller's object, for the report."""
        place = f"graph {position}"
        try:
            return self._has_property(graph, place, self._options.limits()) == self._positive
        except LimitReached as limit:
            self._give_up(Unsettled(position, place, given, str(limit)))
            return False

    def _passed(self, stream: GraphStream, part: Decided, low: int, high: int) -> Kept:
        """Count the verdicts from `low` to `high`, and pick out the graphs that pass."""
        verdicts = part.verdicts[low:high]
        chosen = low + np.flatnonzero(verdicts == (YES if self._positive else NO))
        self._position += high - low
        self.read += high - low - int(np.count_nonzero(verdicts == SKIPPED))
        self.kept += len(chosen)
        header, starts = b"", part.starts[chosen]
        if len(chosen) and self._owed:
            header, self._owed = _unless_headed(stream, self._owed, part.block.data, starts[0]), b""
        return Kept(header, part.block.data, starts, part.starts[chosen + 1])

    def _settle(self, stream: GraphStream, part: Decided, i: int) -> int:
        """Return the verdict on graph i of a part, which the kernels left undecided."""
        position, limits = self._position + 1, self._options.limits()
        code, place = bytes(part.block.data[slice(*part.starts[i : i + 2])]), stream.place(position)
        if part.verdicts[i] == WRONG:
            raise _wrong(place)
        try:
            graph = stream.graph(code, part.block, position, limits)
            if graph is None:
                return SKIPPED
            searched = part.kinds[i] != UNREAD
            return YES if self._has_property(graph, place, limits, searched) else NO
        except LimitReached as limit:
            header = self._header if stream.binary else b""
            self._give_up(Unsettled(position, place, code, str(limit), header))
            return OPEN

    def _give_up(self, unsettled: Unsettled) -> None:
        self.unsettled += 1
        self._report(unsettled)

    def _has_property(
        self, graph: Graph, place: str, limits: Limits, searched: bool = False
    ) -> bool:
        """Decide one graph, unless a limit is reached. `searched` says that the kernels tried."""
        if graph.directed and self._reading.undirected:
            graph = replace(graph, directed=False)
        if graph.n <= WORD and not searched:
            batch, verdicts = batch_of(graph.n, graph.edges, graph.directed), np.empty(1, np.int8)
            work = new_work(limits.seed)
            decide(batch, verdicts, 0, 1, self._wanted, False, work, tuning.GRAPH_STEPS, 0)
            if verdicts[0] == WRONG:
                raise _wrong(place)
            if verdicts[0] != OPEN:
                return bool(verdicts[0] == YES)

        def solve(
            part: Graph, problem: str, source: int | None, target: int | None
        ) -> Sequence[Any] | None:
            from hcp import pipeline  # imported late, since most streams need neither import
            from hcp.solvers.filtering.list_search import search_lists

            limits.check()
            if graph.n >= WORD:  # a smaller one has been searched
                query = Query(problem, source=source, target=target)
                verdict, vertices = search_lists(part, query, limits.seed)
                if verdict != OPEN:
                    return None if vertices is None else vertices.tolist()
            with limits.share() as share:
                result = pipeline.solve(part, problem, self._options, source, target, share)
            if result.status == "unknown":
                raise LimitReached(result.reason)
            return result.vertices

        return has_property(graph, self._wanted, solve, limits)


def _unless_headed(stream: GraphStream, header: bytes, data: bytearray, start: int) -> bytes:
    """Return the header to write before a graph: none if its line has one of its own."""
    headed = not stream.binary and b">>" in data[start : data.find(b"\n", start) + 1 or None]
    return b"" if headed and not header.endswith(b"\n") else header


def _wrong(place: str) -> WrongAnswer:
    return WrongAnswer(f"{place}: the cycle or path that was found is not in the graph")
