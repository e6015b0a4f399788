"""Streams through the filter: each format, however it is cut into reads, and each fault."""

import bz2
import gzip
import io
import itertools
import lzma
import random

import networkx as nx
import numpy as np
import pytest

import hcp
from hcp import formats
from hcp.bit_graphs import BLANK, DIRECTED, UNREAD, WORD, batch_of, empty_batch
from hcp.formats import byte_codes, graph6
from hcp.formats.source import Reading
from hcp.formats.streams import GraphStream

TRIANGLE, PATH = b"Bw\n", b"BW\n"


class Trickle(io.RawIOBase):
    """Gives a few bytes at each read, as a pipe may."""

    def __init__(self, data, size):
        self.data, self.size, self.reads = io.BytesIO(data), size, 0

    def read(self, size):
        self.reads += 1
        return self.data.read(min(size, self.size))


def passed(data, keep="non-hamiltonian", size=1 << 20, **options):
    return b"".join(hcp.filter_graphs(Trickle(data, size), keep, **{"threads": 1, **options}))


def graph_of(n, edges, directed=False):
    return hcp.Graph(labels=range(n), edges=list(edges), directed=directed)


def ring(n, closed=True):
    return graph_of(n, [*itertools.pairwise(range(n)), *[(0, n - 1)] * closed])


def planar(graph, entry="u1"):
    lists = [[] for _ in range(graph.n)]
    for u, v in graph.edges.tolist():
        lists[u].append(v + 1)
        lists[v].append(u + 1)
    entries = [graph.n, *itertools.chain(*([*around, 0] for around in lists))]
    return b"\0" * (entry != "u1") + np.array(entries, entry).tobytes()


WRITERS = {
    "graph6": lambda graph: "".join(graph6.write(graph)).encode(),
    "sparse6": lambda graph: "".join(graph6.write_sparse(graph)).encode(),
    "digraph6": lambda graph: "".join(graph6.write_directed(graph)).encode(),
    "multicode": lambda graph: b"".join(byte_codes.write_multi(graph)),
    "planar_code": planar,
}
HEADERS = {name: f">>{name.replace('multicode', 'multi_code')}<<".encode() for name in WRITERS}


def decoded(data, format=None):
    """The rows of each graph by the kernels, or None where they leave it unread."""
    stream = GraphStream(io.BytesIO(data), "x", Reading(format=format), 1 << 30)
    batch, starts = empty_batch(1000, 70_000), np.empty(1001, np.int64)
    for block in stream.blocks():
        count = stream.decode(block, batch, starts)
        assert starts[count] == len(block.data)
        for i, kind in enumerate(batch.kinds[:count]):
            rows = batch.rows[batch.firsts[i] : batch.firsts[i + 1]].tolist()
            if kind != BLANK:
                yield None if kind == UNREAD else (kind == DIRECTED, rows)


def rows_of(graph):
    return graph.directed, batch_of(graph.n, graph.edges, graph.directed).rows.tolist()


@pytest.mark.parametrize("format", WRITERS)
def test_kernels_read_graphs_of_each_size(format):
    graphs = []
    for n, density in itertools.product(range(1, WORD + 3), (0.5, 0.05, 1)):
        directed = format == "digraph6"
        edges = [*nx.gnp_random_graph(n, density, n, directed).edges]
        edges += edges[:2] * (format != "graph6") + [(0, 0)] * (
            format not in ("graph6", "multicode")
        )
        graphs.append(graph_of(n, sorted(edges), directed))
    data = HEADERS[format] + b"".join(map(WRITERS[format], graphs))
    assert list(decoded(data)) == [rows_of(g) if g.n <= WORD else None for g in graphs]


@pytest.mark.parametrize("format", WRITERS)
def test_kernels_take_no_damaged_graph_that_the_reader_refuses_or_reads_otherwise(format):
    rng, taken = random.Random(3), 0
    for seed in range(400):
        n = rng.choice([2, 4, 7, 16, 17, 63])
        code = bytearray(WRITERS[format](graph_of(n, nx.gnm_random_graph(n, n, seed).edges)))
        place = rng.randrange(len(code))
        letters = b"?@~:;&> \r\0\x7f\xff\1\2\3" + bytes([rng.randrange(11, 256)])
        code[place : place + rng.randrange(2)] = rng.choices(letters, k=rng.randrange(2))
        found = list(decoded(bytes(code), format))
        if found and None not in found:
            taken += 1
            assert found == [
                rows_of(g) for g in formats.read_bytes(bytes(code), "x", format=format)
            ]
    assert 50 < taken < 350


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("headed", [False, True])
@pytest.mark.parametrize("size", [1, 7, 1 << 20])
def test_graphs_pass_byte_for_byte_however_they_arrive(format, headed, size):
    rings = [(10, True), (3, False), (62, True), (70, False), (70, True), (10, False)]
    codes, header = [WRITERS[format](ring(*shape)) for shape in rings], HEADERS[format] * headed
    for keep, closed in (("hamiltonian", True), ("non-hamiltonian", False)):
        wanted = [code for code, shape in zip(codes, rings, strict=True) if shape[1] == closed]
        assert passed(header + b"".join(codes), keep, size) == header + b"".join(wanted)
    assert passed(header + b"".join(codes), "non-traceable", size) == b""


@pytest.mark.parametrize("size", [3, 1 << 20])
@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        (b"", b""),
        (b">>graph6<<", b""),
        (b"Bw\r\nBW\r\n\r\nBW", b"BW\r\nBW"),
        (b"\n# a note; with signs\n  BW \t\nBw\n\x1a", b"  BW \t\n"),
        (b"\xef\xbb\xbfBW\nBw\n", b"BW\n"),
        ("Bw\r\nBW\r\n".encode("utf-16"), b"BW\r\n"),
        (b">>graph6<<\nBw\nBW\n", b">>graph6<<\nBW\n"),
        (b">>graph6<<Bw\n>>graph6<<BW\n>>graph6<<BW\n", b">>graph6<<BW\n>>graph6<<BW\n"),
        (b"Bw\n:Bd\n&BP_\n&BP?\n?\n@\nA_\n&AW\n", b":Bd\n&BP?\n?\n@\nA_\n"),
    ],
)
def test_text_as_people_save_it(given, wanted, size):
    assert passed(given, size=size) == wanted


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_packed_streams(packer):
    data = packer.compress((TRIANGLE + PATH) * 1000)
    assert passed(data + data, size=5) == PATH * 2000
    with pytest.raises(hcp.InputError, match="damaged or cut off"):
        passed(data[:-5])


@pytest.mark.parametrize("size", [50, 1 << 20])
def test_two_byte_entries_keep_the_header_that_tells_their_order(size):
    little, big = b">>planar_code le<<", b">>planar_code be<<"
    parts = [little, planar(ring(300), "<u2"), planar(ring(5, False)), planar(ring(9), "<u2")]
    parts += [big, planar(ring(4)), planar(ring(257, False), ">u2")]
    assert passed(b"".join(parts), size=size) == b"".join(parts[i] for i in (0, 2, 4, 6))
    wide = WRITERS["multicode"](ring(300, False))
    assert passed(wide + WRITERS["multicode"](ring(300)) + wide, size=size) == wide * 2


@pytest.mark.parametrize("n", [256, 300, 513])
def test_a_large_graph_as_house_of_graphs_gives_it(n):
    code = WRITERS["multicode"](ring(n))[1:]
    assert (passed(code), passed(code, "hamiltonian")) == (b"", code)


@pytest.mark.parametrize("n", [2, 4, 8, 16, 31, 63, 64, 65])
@pytest.mark.parametrize("size", [11, 1 << 20])
def test_incremental_lines_come_out_in_full(n, size):
    rng, edges = random.Random(n), {tuple(sorted(edge)) for edge in ring(n).edges.tolist()}
    lines, full = [WRITERS["graph6"](graph_of(n, sorted(edges))), b"\n"], []
    choices = [*edges, (0, 0), (0, n - 2), (n - 1, n - 1)]
    change = set()
    for _ in range(12):
        change = change if rng.random() < 0.4 else set(rng.sample(choices, 2))
        edges ^= change
        lines.append(
            b";" + WRITERS["sparse6"](graph_of(n, change))[2 if n < 63 else 5 : -1] + b"\r\n"
        )
        full.append(WRITERS["sparse6"](graph_of(n, edges))[:-1] + b"\r\n")
    for keep in ("hamiltonian", "non-hamiltonian"):
        assert passed(b"".join(lines), keep, size) == passed(b"".join([lines[0], *full]), keep)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (b"Bww\n", "line 4: 3 vertices take 1 letters but there are 2"),
        (b"I?\n", "line 4: 10 vertices take 8 letters"),
        (b"1 2\n", "line 4: '1 2' is not graph6"),
        (b">A geng -C 10\n", "line 4: '>A geng -C 10' is not graph6"),
        (b"Bw\rBw\r", "line 4: a carriage return"),
        (b"&AW\n;c\n", "line 5: incremental sparse6 needs an undirected graph above it"),
        (b";c!\n", "line 4: ';c!' is not graph6"),
        (b":~~~~~~~~\n", "line 4: 68,719,476,735 vertices are over the limit"),
    ],
)
def test_a_faulty_line_is_named_after_all_above_it_has_passed(fault, message, threads):
    graphs = hcp.filter_graphs(PATH + b"\n" + PATH + fault + PATH, threads=threads)
    assert [next(graphs), next(graphs)] == [PATH, PATH]
    with pytest.raises(hcp.InputError, match=message):
        next(graphs)


@pytest.mark.parametrize(
    ("format", "fault", "message"),
    [
        ("multicode", b"\3\2\0\3", "graph 3 is not multicode: its lists end early"),
        ("multicode", b"\3\4\0\0", "graph 3 is not multicode: a neighbour is beyond"),
        ("multicode", b"\3\2\0\1\0", "graph 3 is not multicode: .* not a higher one"),
        ("multicode", b"\0\0\0\0", "graph 3 is not multicode: it has no vertices"),
        ("multicode", b">>planar_code<<", "stands amid multicode"),
        ("planar_code", b"\2\2\0\0", "graph 3 is not planar-code: .* at one end alone"),
        ("planar_code", b"\0\5", "graph 3 is not planar-code: its lists end early"),
    ],
)
def test_a_faulty_binary_graph_is_named(format, fault, message):
    code = WRITERS[format](ring(4, False))
    graphs = hcp.filter_graphs(HEADERS[format] + code * 2 + fault, threads=2)
    assert [next(graphs), next(graphs)] == [HEADERS[format] + code, code]
    with pytest.raises(hcp.InputError, match=message):
        next(graphs)


class Endless(io.RawIOBase):
    def __init__(self, data):
        self.data = data

    def read(self, size):
        return self.data * (size // len(self.data))


@pytest.mark.parametrize("data", [b"\0", b"\1\0", b"~", b"Bw\r", b"\xc3\xa9", b"\x05\x07"])
def test_endless_rubbish_is_refused(data):
    with pytest.raises(hcp.InputError):
        next(hcp.filter_graphs(Endless(data), memory_limit="8M"))


@pytest.mark.parametrize("threads", [1, 3])
def test_an_endless_stream_is_read_as_far_as_it_is_asked_for(threads):
    graphs = hcp.filter_graphs(Endless(TRIANGLE * 999 + PATH), threads=threads)
    assert list(itertools.islice(graphs, 1000)) == [PATH] * 1000


def test_a_graph_passes_before_the_next_is_read():
    for format, write in WRITERS.items():
        code = write(ring(12, False))
        source = Trickle(code * 9, len(code))
        assert next(hcp.filter_graphs(source, threads=1)) == code and source.reads == 1, format


def test_a_limit_holds_while_a_long_line_is_read():
    missed = []
    assert passed(b":~~?A????\n" + PATH, memory_limit="1M", unsettled=missed.append) == PATH
    assert [(graph.position, graph.reason[:12]) for graph in missed] == [(1, "memory limit")]


def ascii_code(graph):
    letters = bytes(96 + entry if entry else ord(",") for entry in planar(graph)[1:-1])
    return b"%d %b\n" % (graph.n, letters)


def test_the_kernel_reads_ascii_code_of_each_size():
    graphs = [graph_of(n, nx.gnp_random_graph(n, 0.3, n).edges) for n in range(2, WORD + 3)]
    data = b"# plantri -a\n\n" + b"".join(map(ascii_code, graphs))
    assert list(decoded(data)) == [rows_of(g) if g.n <= WORD else None for g in graphs]


@pytest.mark.parametrize("size", [1, 1 << 20])
def test_ascii_code_passes_the_filter(size):
    both = b"4 bcd,adc,abd,acb\n6 bcde,aefc,abfd,acfe,adfb,bedc\n" + ascii_code(ring(70))
    assert passed(both + b"3 b,ac,b\r\n", "hamiltonian", size) == both
    for faulty in (b"3 bc,ca\n", b"3 bc,ca,a\n", b"3 bc,ca,ad\n", b"3 bc,ca,AB\n"):
        with pytest.raises(hcp.InputError, match=r"line 4: .* is not plantri's ASCII code"):
            passed(both + faulty, "hamiltonian", size)


def test_the_lone_loop_of_incremental_sparse6_survives_the_filter():
    assert passed(b":@\n;^\n;^\n") == b":@\n:@^\n:@\n"
