"""`hcp filter` and `hcp.filter_graphs`: order, limits, pipes, and the counts of the literature."""

import gzip
import io
import json
import random
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import hcp
from hcp.cli import run
from hcp.errors import WrongAnswer
from hcp.runs import filter_threads
from hcp.solvers.filtering import CHOICES, tuning
from hcp.solvers.filtering.verdicts import WRONG
from tests.graphs import petersen as generalised_petersen

ROOT = Path(__file__).parents[3]
FILTER = [sys.executable, "-m", "hcp", "filter"]
TRIANGLE, PATH = b"Bw\n", b"BW\n"
GENG = shutil.which("nauty-geng") or shutil.which("geng")

needs_nauty = pytest.mark.skipif(GENG is None, reason="nauty is not installed")


def line(graph):
    return nx.to_graph6_bytes(nx.convert_node_labels_to_integers(graph), header=False)


def petersen(n):
    """Hypohamiltonian if n = 5 mod 6, and else Hamiltonian."""
    return line(generalised_petersen(n))


@pytest.fixture
def command(monkeypatch, capsysbinary):
    def call(data, *words):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        code = run(["filter", *map(str, words)])
        out, err = capsysbinary.readouterr()
        return code, out, err.decode()

    return call


def test_each_property_and_its_opposite_share_out_the_stream(command):
    lines = [line(graph) for graph in [*nx.graph_atlas_g()[1:53], nx.petersen_graph()]]
    counts = {}
    for keep in CHOICES:
        code, out, err = command(b"".join(lines), "--keep", keep)
        counts[keep] = out.count(b"\n")
        assert code == 0 and f"stdin: 53 graphs, {counts[keep]} {keep}" in err
        assert out == b"".join(hcp.filter_graphs(lines, keep))
    assert [counts[keep] for keep in CHOICES[::2]] == [12, 28, 7, 1, 1]
    assert [53 - counts[keep] for keep in CHOICES[1::2]] == [12, 28, 7, 1, 1]


def test_counts_and_files(command, tmp_path):
    data, source, out = TRIANGLE + PATH * 2, tmp_path / "in.g6", tmp_path / "out.g6.gz"
    assert command(data, "--count", "-q") == (0, b"2\n", "")
    assert command(b"", "--count", "-q") == (0, b"0\n", "")
    counts = json.loads(command(data, "--json")[1])
    assert counts == {"format": 1, "keep": "non-hamiltonian", "read": 3, "kept": 2, "unsettled": 0}
    source.write_bytes(data)
    assert command(b"", source, "-o", out, "-q") == (0, b"", "")
    assert gzip.decompress(out.read_bytes()) == PATH * 2
    assert list(hcp.filter_graphs(out)) == [PATH] * 2
    assert command(b"", source, "-o", source)[0] == 2 and source.read_bytes() == data
    assert command(b"x\n", "-o", source)[0] == 2 and source.read_bytes() == data


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--keep eulerian", "unknown property 'eulerian'; choose from hamiltonian, "),
        ("--format csv", "a stream is graph6, "),
        ("--method best", "no method 'best'"),
        ("--threads 0", "threads must be"),
        ("--unsettled -", "a file of their own"),
        ("missing.g6", "missing.g6: No such file"),
        ("--max-vertices 2", "stdin, line 1: 3 vertices are over the limit"),
    ],
)
def test_bad_usage(command, words, message):
    code, out, err = command(PATH, *words.split())
    assert (code, out) == (2, b"") and message in err


def test_dropping_directions(command):
    arcs = [nx.DiGraph([(0, n - 1), *nx.path_graph(n).edges]) for n in (5, 200)]
    assert list(hcp.filter_graphs(arcs)) == arcs
    assert list(hcp.filter_graphs(arcs, undirected=True)) == []
    assert command(b"&BX?\n", "--count")[1] == b"1\n"
    assert command(b"&BX?\n", "--count", "--undirected")[1] == b"0\n"


def test_what_python_takes(tmp_path):
    graphs = [nx.cycle_graph("abc"), nx.petersen_graph(), hcp.Graph(labels="ab", edges=[(0, 1)])]
    assert list(hcp.filter_graphs(iter(graphs))) == graphs[1:]
    assert list(hcp.filter_graphs(["Bw", "", "BW"])) == ["BW"]
    assert list(hcp.filter_graphs(io.StringIO("Bw\nBW\n"))) == ["BW\n"]
    (tmp_path / "a").write_bytes(TRIANGLE + PATH)
    for mode in ("r", "rb"):
        with open(tmp_path / "a", mode) as file:
            assert list(hcp.filter_graphs(file)) == [PATH]
    for wrong, options in ((graphs[0], {}), (7, {}), (PATH, {"index": 1}), (PATH, {"keep": "x"})):
        with pytest.raises(hcp.InputError):
            hcp.filter_graphs(wrong, **options)
    with pytest.raises(hcp.InputError, match="fixed edges"):
        next(hcp.filter_graphs([hcp.Graph(labels="ab", edges=[(0, 1)], fixed_edges=[(0, 1)])]))


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_order_holds_across_batches_slices_and_threads(threads, monkeypatch, command):
    monkeypatch.setattr(tuning, "SLICE_STEPS", 200)
    monkeypatch.setattr(filter_threads, "_GRAPHS", 97)
    kinds = [(petersen(n), n % 6 == 5) for n in range(5, 18)] + [(b"\n", False), (PATH, True)]
    chosen = random.Random(threads).choices(kinds, k=3000)
    chosen[1500:1500] = [(line(nx.path_graph(200)), True), (line(nx.cycle_graph(200)), False)]
    _, out, _ = command(b"".join(code for code, _ in chosen), "--threads", threads)
    assert out == b"".join(code for code, kept in chosen if kept)


@pytest.mark.parametrize("looks", [0, tuning.LIST_LOOKS], ids=["full solver", "lists"])
def test_hard_and_large_graphs(looks, monkeypatch):
    monkeypatch.setattr(tuning, "LIST_LOOKS", looks)
    monkeypatch.setattr(tuning, "GRAPH_STEPS", 0)
    data = [petersen(17), petersen(18), line(nx.wheel_graph(130)), line(nx.star_graph(130))]
    kept = {"hamiltonian": data[1:3], "traceable": data[:3], "hypohamiltonian": data[:1]}
    for keep, wanted in (kept | {"hypotraceable": []}).items():
        assert list(hcp.filter_graphs(b"".join(data), keep)) == wanted
    dense = [line(nx.complete_graph(130)), line(nx.complete_bipartite_graph(65, 65))]
    assert list(hcp.filter_graphs(b"".join(dense), "hamiltonian-connected")) == dense[:1]


@pytest.mark.parametrize("keep", ["hamiltonian", "non-hamiltonian"])
def test_an_unsettled_graph_is_named_and_set_aside(keep, command, ticking, tmp_path):
    ticking(1.0)
    hard, aside = petersen(101), tmp_path / "aside.g6"
    data, passing = TRIANGLE + b"\n" + hard + PATH, PATH if keep.startswith("non") else TRIANGLE
    code, out, err = command(data, "--keep", keep, "--time-limit", 0.5, "-q", "--unsettled", aside)
    assert (code, out, aside.read_bytes()) == (4, passing, hard)
    assert err == "hcp: stdin, line 3: unsettled: time limit reached\n"
    graphs = hcp.filter_graphs(data, keep, time_limit=0.5)
    assert next(graphs) == passing
    with pytest.raises(RuntimeError, match=r"line 3 \(time limit reached\)"):
        next(graphs)
    missed = []
    kept = hcp.filter_graphs([TRIANGLE, hard, PATH], keep, time_limit=0.5, unsettled=missed.append)
    assert list(kept) == [passing] and [(m.position, m.graph) for m in missed] == [(2, hard)]


def test_an_answer_that_fails_its_check_is_a_fault(monkeypatch):
    def wrong(_batch, verdicts, low, high, *_):
        verdicts[low:high] = WRONG
        return high

    monkeypatch.setattr(filter_threads, "decide", wrong)
    with pytest.raises(WrongAnswer, match="line 1"):
        next(hcp.filter_graphs(TRIANGLE))


@pytest.mark.skipif(sys.platform != "linux", reason="needs poll on pipes")
@pytest.mark.parametrize("end", ["reader", "interrupt"])
def test_in_a_pipe(end):
    """Each graph comes out while the producer waits; a closed reader or Ctrl-C then ends it."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*FILTER, "-q", "--threads", "2"], cwd=ROOT, bufsize=0, **pipes) as child:
        for _ in range(2):
            child.stdin.write(TRIANGLE + PATH + b"B")
            assert child.stdout.readline() == PATH
            child.stdin.write(b"w\n")
        if end == "reader":
            child.stdout.close()
            with pytest.raises(BrokenPipeError):
                while True:
                    child.stdin.write(TRIANGLE * 1000)  # none passes, so no write would tell it
        else:
            child.send_signal(signal.SIGINT)
        told = (141, b"") if end == "reader" else (130, b"hcp: error: interrupted\n")
        assert (child.wait(), child.stderr.read()) == told


def generated(*words):
    return subprocess.run([GENG, "-q", *words], capture_output=True, check=True).stdout


@needs_nauty
def test_published_counts(command):
    assert command(generated("-C", "9"), "--count")[1] == b"16983\n"
    eight = generated("8")  # OEIS A003216, A057864 and A057865
    counts = [int(command(eight, "--count", "--keep", keep)[1]) for keep in CHOICES[:6:2]]
    assert counts == [6196, 10030, 2009]


@needs_nauty
def test_what_nauty_writes():
    def through(tool, data, *words):
        program = GENG.removesuffix("geng") + tool
        return subprocess.run([program, "-q", *words], input=data, capture_output=True).stdout

    planar = through("planarg", generated("-c", "7"))
    kept = b"".join(hcp.filter_graphs(planar))
    assert 0 < len(kept) < len(planar)
    for tool, given, wanted in (
        ("copyg", "-i", "-s"),
        ("copyg", "-z", "-z"),
        ("planarg", "-p", "-p"),
    ):
        out = b"".join(hcp.filter_graphs(through(tool, planar, given)))
        assert out == through(tool, kept, wanted) != b""


@needs_nauty
def test_the_hypohamiltonian_cubic_graphs():
    """Up to 14 vertices all connected ones, then those of girth 5: geng is slow for the rest."""
    kinds = [(n, "-c" if n <= 14 else "-ctf") for n in range(4, 19, 2)]
    cubic = b"".join(generated(kind, "-d3", "-D3", str(n)) for n, kind in kinds)
    kept = [nx.from_graph6_bytes(code) for code in hcp.filter_graphs(cubic, "hypohamiltonian")]
    assert [len(graph) for graph in kept] == [10, 18, 18]
    assert nx.is_isomorphic(kept[0], nx.petersen_graph())
    symmetries = [len(list(nx.vf2pp_all_isomorphisms(graph, graph))) for graph in kept[1:]]
    assert sorted(symmetries) == [4, 8]  # those of Blanuša's two snarks


@pytest.mark.parametrize("skip", [next, io.TextIOWrapper.readline])
def test_a_text_file_goes_on_where_its_reader_stopped(skip, tmp_path):
    (tmp_path / "graphs").write_bytes(b"my graphs\n" + b"Bw\nBW\n" * 3000)
    with open(tmp_path / "graphs") as file:
        skip(file)
        assert list(hcp.filter_graphs(file)) == [b"BW\n"] * 3000
