"""Streams of many graphs, in constant memory: cut between graphs, and decoded by kernels."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import IO, NamedTuple

import numpy as np

from hcp.bit_graphs import UNREAD, Batch
from hcp.errors import InputError
from hcp.formats import byte_codes, graph6, plantri
from hcp.formats.registry import by_name, by_suffix
from hcp.formats.source import Reading, Source, shown, split_name
from hcp.formats.streams.feed import BLOCK, Feed
from hcp.formats.streams.increments import Expander
from hcp.formats.streams.lines import decode_lines
from hcp.formats.streams.lists import decode_ascii, decode_lists, whole_graphs
from hcp.graph import Graph
from lpdp.base.arrays import Ints
from lpdp.base.limits import Limits

_LINES, _LISTS = ("graph6", "sparse6", "digraph6", "plantri"), ("multicode", "planar-code")
_KNOWN = "graph6, sparse6, digraph6, plantri's ASCII code, multicode or planar_code"
_ASCII_CODE = re.compile(rb"(?:\s|#.*+)*+\d+[ \t]+[,a-\xff]")
_LONGEST_ASCII = 4096  # letters of a line that the kernel takes
_TEXT_HEADER = re.compile(rb"\s*(>>[a-z]+6<<(?:[ \t\r]*\n)?)")
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x19]")
_NO_CODE = re.compile(rb"[^ -~\s]|\r[^\r\n]")
_UTF16 = re.compile(rb"\xff\xfe[\t-~]\0[\t-~]\0|\xfe\xff\0[\t-~]\0[\t-~]")


class Block(NamedTuple):
    """Whole graphs, as the stream has them."""

    data: bytearray
    header: bytes = b""  # one that stands before them, and holds for later blocks too
    order: bytes | None = None  # of two-byte entries, if a header has told it
    unmarked: bool = False  # it is one graph of two-byte entries, without the zero byte in front


class GraphStream:
    """A stream of graphs. Only one thread may call `blocks`, but any may `decode` them.

    A position counts lines, or graphs if the format is binary.
    """

    def __init__(self, stream: IO[bytes], name: str, reading: Reading, longest: int) -> None:
        """No graph may take more than `longest` bytes."""
        self.name, self._longest, self._feed = name, longest, Feed(stream, name)
        self.ready = self._feed.ready
        self._format = by_name(reading.format) if reading.format else None
        if self._format not in (None, *_LINES, *_LISTS):
            raise InputError(f"a stream is {_KNOWN}, not {self._format}; hcp convert writes these")
        self._reading = replace(reading, format="graph6")

    @property
    def binary(self) -> bool:
        return self._format in _LISTS

    @property
    def _planar(self) -> bool:
        return self._format == "planar-code"

    def place(self, position: int) -> str:
        return f"{self.name}, {'graph' if self.binary else 'line'} {position}"

    def blocks(self) -> Iterator[Block]:
        """One block or more for each read, so that the caller need never wait; some are empty."""
        reads, head = self._feed.blocks(), b""
        for more in chain(reads, [b""]):
            head += more
            if found := self._detect(head, ended=not more or len(head) > 4 * BLOCK):
                self._format = found
                break
        rest: Iterator[bytes] = chain([head], reads)
        if self.binary:
            if not self._planar and byte_codes.unmarked_record(head, 0):
                yield Block(bytearray(head), b"", b"le", unmarked=True)
                rest = reads
            yield from self._cut_lists(rest)
            return
        if _UTF16.match(head):  # as PowerShell redirects text
            rest = (text.encode() for text in codecs.iterdecode(rest, "utf-16", "replace"))
        yield from self._cut_lines(chain([next(rest).removeprefix(codecs.BOM_UTF8)], rest))

    def decode(self, block: Block, batch: Batch, starts: Ints) -> int:
        """Fill a batch from the start of a block; graph i lies from `starts[i]` to the next."""
        if not len(starts) == len(batch.firsts) == len(batch.kinds) + 1:
            raise ValueError("the arrays of a batch do not match")
        data = np.frombuffer(block.data, np.uint8)
        if block.unmarked:
            count, batch.kinds[0], batch.firsts[1], starts[:2] = 1, UNREAD, 0, (0, len(data))
        elif self.binary:
            count = decode_lists(data, self._planar, batch, starts)
        elif _ASCII_CODE.match(block.data):  # no line of graph6 starts with a digit
            count = decode_ascii(data, np.empty(_LONGEST_ASCII, np.uint8), batch, starts)
        else:
            count = decode_lines(data, batch, starts)
        if self._reading.max_vertices:
            sizes = np.diff(batch.firsts[: count + 1])
            batch.kinds[:count][sizes > self._reading.max_vertices] = UNREAD
        return count

    def graph(self, code: bytes, block: Block, position: int, limits: Limits) -> Graph | None:
        """One graph, read without a kernel; None for a line without one. Raises what is wrong."""
        if not self.binary:
            reading = replace(self._reading, format=self._format, limits=limits)
            return line_graph(code, self.name, reading, position)
        try:
            marked = b"\0" * block.unmarked + code
            n, edges, _ = byte_codes.record(marked, 0, block.order, self._planar)
        except ValueError as error:
            cause = f"graph {position} is not {self._format}: {error}"
            raise InputError(cause, self.name) from None
        if n > (self._reading.max_vertices or n):
            cause = f"graph {position} has {n:,} vertices, which is over the limit"
            raise InputError(f"{cause}; --max-vertices raises it", self.name)
        return Graph(labels=range(1, n + 1), edges=edges)

    def _detect(self, head: bytes, ended: bool) -> str | None:
        """The format, by a header, `--format`, the suffix or the content; None to read more."""
        if header := byte_codes.HEADER.match(head):
            return _LISTS[header[1] == b"planar"]
        if head.startswith(b">>"[: len(head)]) and not re.search(rb"<<|\0|\n", head) and not ended:
            return None
        named = self._format or by_suffix(split_name(self.name)[1])
        if named in (*_LISTS, "plantri"):
            return named
        if _UTF16.match(head):
            return "graph6"
        if named in _LINES or not _CONTROL.search(head):
            return "graph6" if ended or b"\n" in head.lstrip() else None
        sound = [byte_codes.sound_edges(head, planar) for planar in (False, True)]
        for planar in (False, True):
            if sound[planar] and (ended or not sound[not planar]):
                return _LISTS[planar]
        if ended or sound == [None, None]:
            raise InputError(f"this is not {_KNOWN}; with --format, the fault is named", self.name)
        return None

    def _cut_lines(self, reads: Iterator[bytes]) -> Iterator[Block]:
        held, expander, first = bytearray(), Expander(self._reading), True
        for more in chain(filter(None, reads), [b""]):
            end = more.rfind(b"\n") + 1
            if more and not end:
                held += more
                if len(held) < BLOCK or not _NO_CODE.search(more):
                    self._check_length(held)
                    yield Block(bytearray())
                    continue
            data, held = held + more[:end], bytearray(more[end:])
            header = b""
            if first and (found := _TEXT_HEADER.match(data)):
                header = bytes(found[1])
            first = first and not data.strip()
            for part in expander.expanded(data):
                yield Block(part, header)
                header = b""

    def _cut_lists(self, reads: Iterator[bytes]) -> Iterator[Block]:
        held, order = bytearray(), None
        for more in reads:
            held, at = held + more, 0
            while at < len(held):
                if header := byte_codes.HEADER.match(held, at):
                    if (header[1] == b"planar") != self._planar:
                        cause = f"the header {shown(bytes(header[0]))} stands amid {self._format}"
                        raise InputError(cause, self.name)
                    at, order = header.end(), header[2] and bytes(header[2])
                    yield Block(bytearray(), bytes(header[0]), order)
                elif size := self._whole(held, at, order):
                    yield Block(held[at : at + size], b"", order)
                    at += size
                else:
                    break
            held = held[at:]
            self._check_length(held)
            yield Block(bytearray())
        yield Block(held, b"", order)

    def _whole(self, data: bytearray, at: int, order: bytes | None) -> int:
        """The bytes from `at` that make a block: whole graphs, or a faulty one; 0 if none yet."""
        if data[at]:
            size = whole_graphs(np.frombuffer(data, np.uint8)[at:], self._planar)
            return size or (len(data) - at) * (len(data) - at > BLOCK)
        try:
            return byte_codes.record(data, at, order, self._planar)[2] - at
        except byte_codes.CutOff:
            return 0
        except ValueError:
            return len(data) - at

    def _check_length(self, held: bytearray) -> None:
        if len(held) > max(self._longest, BLOCK):
            cause = f"one graph takes over {self._longest:,} bytes; --memory-limit allows more"
            raise InputError(cause, self.name)


def line_graph(line: bytes, name: str, reading: Reading, number: int) -> Graph | None:
    """The graph on a line of graph6, sparse6, digraph6 or ASCII code, or None if it is blank."""
    if b"\r" in line.strip():
        raise InputError("a carriage return stands amid the line; end lines with LF", name, number)
    lettered = reading.format == "plantri" or _ASCII_CODE.match(line)
    source = Source(line, name, replace(reading, format="graph6"), number)
    graphs = list((plantri if lettered else graph6).read(source))
    if len(graphs) > 1:
        raise InputError("there are several graphs in place of one", name, number)
    return graphs[0] if graphs else None
