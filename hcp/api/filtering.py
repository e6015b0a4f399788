"""`filter_graphs`, which keeps those graphs of a stream that have a property."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable, Iterator
from types import SimpleNamespace
from typing import Any, Unpack

from hcp import formats
from hcp.errors import InputError
from hcp.formats.source import Reading
from hcp.formats.streams import line_graph
from hcp.graph import Graph
from hcp.runs.filter_run import Filter, Unsettled
from hcp.runs.keywords import SolvingOptions, shared_keywords, split_keywords
from hcp.runs.opening import opened

_STREAM_OPTIONS = {"format", "undirected", "max_vertices"}


@shared_keywords()
def filter_graphs(
    graphs: object = "-",
    keep: str = "non-hamiltonian",
    *,
    unsettled: Callable[[Unsettled], object] | None = None,
    **options: Unpack[SolvingOptions],
) -> Iterator[Any]:
    r"""Yield the graphs that have the property `keep`, lazily and in order.

    Parameters
    ----------
    graphs : path, bytes, open file or iterable, default "-"
        A stream in graph6, sparse6, digraph6, multicode or planar_code, where "-" is standard
        input. Or any other iterable, of graphs or of lines of graph6, which is far slower.
    keep : str, default "non-hamiltonian"
        One of "hamiltonian", "traceable", "hamiltonian-connected", "hypohamiltonian" and
        "hypotraceable". With "non-" in front, the graphs that lack the property are kept.
    unsettled : callable, optional
        Is called for each graph that a limit leaves undecided, with an object that has its
        `position` (from 1), the `graph` and the `reason`. Such a graph is not yielded.
    **options
        `time_limit` (in seconds), `memory_limit`, `method` and `seed` hold for each graph that is
        large or hard. `threads` is by default every core. A stream takes the reading options
        `format`, `undirected` and `max_vertices`; an iterable takes those of `hcp.read`.

    Returns
    -------
    iterator
        From a stream, the bytes that it has for each graph that is kept. From another iterable,
        the items themselves.

    Raises
    ------
    InputError
        If a graph is malformed, once the graphs before it have been yielded.
    RuntimeError
        After the last graph, if a limit left any undecided and `unsettled` was not given.

    {options}

    Examples
    --------
    Of a triangle, a path and the complete graph on four vertices, only the path has no cycle.

    >>> list(filter_graphs(b"Bw\nBW\nC~\n"))
    [b'BW\n']
    >>> import networkx as nx
    >>> graphs = [nx.cycle_graph(5), nx.petersen_graph()]
    >>> [len(graph) for graph in filter_graphs(graphs, keep="hypohamiltonian")]
    [10]
    """
    solving, given, _ = split_keywords(options)
    reading, missed = Reading(**given), _Missed()
    run = Filter(keep, solving, reading, unsettled or missed.add)
    if isinstance(graphs, bytes | bytearray):
        graphs = io.BytesIO(graphs)
    elif isinstance(graphs, io.TextIOWrapper):
        graphs = _unread_bytes(graphs)
    readable = hasattr(graphs, "read") and not isinstance(graphs, io.TextIOBase)
    if readable or isinstance(graphs, str | os.PathLike):
        for name in sorted(given.keys() - _STREAM_OPTIONS):
            raise InputError(f"the option {name} has no meaning for a stream of graphs")
        return missed.after(_of_stream(run, graphs))
    if not isinstance(graphs, Iterable) or hasattr(graphs, "edges"):
        raise InputError("give a path, an open file or several graphs; put a single one in a list")
    return missed.after(_of_items(run, graphs, given))


def _unread_bytes(file: io.TextIOWrapper) -> object:
    """The rest of a text file, as bytes. Its buffer lacks the text that it has decoded ahead."""
    try:
        file.reconfigure(errors=file.errors)  # this changes nothing, but fails after a first read
    except io.UnsupportedOperation:
        name = getattr(file, "name", None)
        return SimpleNamespace(name=name, read=lambda size: file.read(size).encode())
    return file.buffer


def _of_stream(run: Filter, file: Any) -> Iterator[bytes]:
    if isinstance(file, str | os.PathLike):
        with opened(os.fspath(file)) as (stream, name):
            for kept in run.stream(stream, name):
                yield from kept.each()
        return
    known = getattr(file, "name", None)
    for kept in run.stream(file, known if known and isinstance(known, str) else "stream"):
        yield from kept.each()


def _of_items(run: Filter, items: Iterable[Any], reading: dict[str, Any]) -> Iterator[Any]:
    for position, item in enumerate(items, 1):
        graph: object
        if isinstance(item, str | bytes):
            line = item.encode() if isinstance(item, str) else item
            graph = line_graph(line, "graphs", Reading(**reading), position)
            if graph is None:
                continue
        else:
            graph = formats.load(item, problem="cycle", **reading)
        if not isinstance(graph, Graph) or len(graph.fixed_edges):
            raise InputError(f"item {position} has cities or fixed edges; the filter takes neither")
        if run.passes(graph, position, item):
            yield item


class _Missed:
    """Remembers the first few unsettled graphs, for the error at the end."""

    _NAMED = 10

    def __init__(self) -> None:
        self._count, self._first = 0, list[str]()

    def add(self, graph: Unsettled) -> None:
        self._count += 1
        if self._count <= self._NAMED:
            self._first.append(f"{graph.place} ({graph.reason})")

    def after(self, kept: Iterator[Any]) -> Iterator[Any]:
        """Yield the graphs that are kept, and then raise if any was left unsettled."""
        yield from kept
        if self._count:
            more = f"; and {self._count - self._NAMED:,} more" * (self._count > self._NAMED)
            raise RuntimeError(f"left unsettled: {'; '.join(self._first)}{more}")
