"""Each format gives back the graph that it was given, or refuses it; other libraries agree."""

import random
import warnings
from collections import Counter

import networkx as nx
import numpy as np
import pytest
import scipy.io

from hcp import Cities, Graph, InputError, formats
from hcp.cities import METRICS
from hcp.formats import FORMATS

READ_ONLY = ("movingai", "maze", "konect", "tgf", "multiline-adjlist", "planar-code", "xlsx")
READ_ONLY += ("plantri", "geojson", "gpx", "kml", "kmz")
WRITABLE = [name for name in FORMATS if name not in (*READ_ONLY, "coordinates")]
WORDS = ["New York", "Zürich", "a,b", 'say "hi"', "#1", "%", "007", "x;y", "source", "<&>", "1.5"]


def contents(graph, by_label=False):
    names = [str(label) for label in graph.labels] if by_label else range(graph.n)
    weights = [1] * graph.m if graph.weights is None else graph.weights.tolist()
    order = tuple if graph.directed else lambda ends: tuple(sorted(ends))
    edges = [order((names[u], names[v])) for u, v in graph.edges.tolist()]
    return graph.directed, sorted(names), Counter(zip(edges, weights, strict=True))


def random_graph(rng):
    n = rng.randint(1, 9)
    edges = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, 2 * n))]
    weights = rng.choice([None, None, [0, 1, 7, -3, 2**61], [0.1, 2.5, -1e-9, 1.234], [2, 3]])
    graph = Graph(
        labels=rng.choice(
            [range(n), range(1, n + 1), rng.sample(WORDS, n), rng.sample(range(99), n)]
        ),
        edges=edges,
        weights=weights and [rng.choice(weights) for _ in edges],
        directed=rng.random() < 0.3,
    )
    return graph.simple() if rng.random() < 0.6 else graph


@pytest.mark.parametrize("name", WRITABLE)
def test_a_graph_comes_back_or_is_refused(name, tmp_path):
    rng, kept, row = random.Random(name), 0, FORMATS[name]
    for _ in range(120):
        graph, path = random_graph(rng), tmp_path / f"g{''.join(row.suffixes.split()[:1])}"
        try:
            formats.write(graph, path, name)
        except InputError as error:
            assert "cannot hold" in str(error)
            formats.write(graph, path, name, lossy=True)
            assert formats.read(path).n == graph.n
            continue
        back = formats.read(path, undirected=not graph.directed and name == "digraph6")
        back = back.to_graph() if isinstance(back, Cities) else back
        assert contents(back, row.first is None) == contents(graph, row.first is None)
        kept += 1
    assert kept >= 15


@pytest.mark.parametrize("name", WRITABLE)
def test_content_alone_tells_the_format(name, tmp_path):
    graph = formats.load(nx.petersen_graph())
    formats.write(graph, tmp_path / "bare", name)
    back = formats.read(tmp_path / "bare", undirected=True)
    assert contents(back) == contents(graph)


@pytest.mark.parametrize("suffix", [".gr.gz", ".csv.bz2", ".hcp.xz", ".tsv"])
def test_suffixes_choose_compression_and_tabs(suffix, tmp_path):
    graph, path = formats.load(nx.petersen_graph()), tmp_path / f"g{suffix}"
    formats.write(graph, path)
    assert path.read_bytes().startswith((b"\x1f\x8b", b"BZh", b"\xfd7z", b"source\ttarget"))
    assert (formats.read(path).name, contents(formats.read(path))) == ("g", contents(graph))


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("suffix", [".tsp", ".csv", ".gr"])
def test_cities_keep_their_distances(metric, suffix, tmp_path):
    points = np.random.default_rng(0).uniform(-80, 80, (6, METRICS[metric][0][0]))
    cities = Cities(labels=range(1, 7), metric=metric, coordinates=points)
    path = tmp_path / f"c{suffix}"
    if metric in ("EUCLIDEAN", "HAVERSINE") and suffix == ".tsp":
        with pytest.raises(InputError, match="unrounded distances"):
            formats.write(cities, path)
        assert not list(tmp_path.iterdir())
        return
    formats.write(cities, path)
    assert contents(formats.read(path, problem="count")) == contents(cities.to_graph())


@pytest.mark.parametrize("n", [0, 1, 2, 3, 4, 8, 16, 17, 62, 63, 70])
def test_graph6_and_sparse6_agree_with_networkx(n, tmp_path):
    for seed in range(8):
        theirs = nx.gnp_random_graph(n, min(1, 1.5 / (n + 1)) if seed % 2 else 0.5, seed)
        ours = formats.load(theirs)
        for suffix, encode, decode in (
            (".g6", nx.to_graph6_bytes, nx.read_graph6),
            (".s6", nx.to_sparse6_bytes, nx.read_sparse6),
        ):
            assert contents(next(formats.read_bytes(encode(theirs), "g"))) == contents(ours)
            formats.write(ours, tmp_path / f"g{suffix}")
            assert nx.utils.edges_equal(decode(tmp_path / f"g{suffix}").edges(), theirs.edges())


def test_digraph6_example_of_the_specification():
    (graph,) = formats.read_bytes(b"&DI?AO?\n", "g")
    assert graph.directed and graph.edges.tolist() == [[0, 2], [0, 4], [3, 1], [3, 4]]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize("name", ["graphml", "gml"])
def test_attribute_formats_agree_with_networkx(kind, name, tmp_path):
    theirs, path = kind(), tmp_path / "g"
    theirs.add_weighted_edges_from([("a b", "ü&", 1.5), ("ü&", "c", 2e-7), ("c", "ü&", 3.0)])
    theirs.add_node("alone")
    getattr(nx, f"write_{name}")(theirs, path)
    expected = contents(formats.load(theirs), True)
    assert contents(formats.read(path), True) == expected
    formats.write(formats.load(theirs), path, name)
    assert contents(formats.load(getattr(nx, f"read_{name}")(path)), True) == expected


def test_networkx_edge_lists_keep_their_weights(tmp_path):
    theirs = nx.Graph([(1, 2, {"colour": "dark red", "weight": 2.5}), (2, 3), (3, 1, {"km": 4})])
    nx.write_edgelist(theirs, tmp_path / "g")
    for key in ("weight", "km"):
        ours = formats.read(tmp_path / "g", weight=key)
        assert contents(ours, True) == contents(formats.load(theirs, weight=key), True)


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetric", [False, True])
def test_matrix_market_agrees_with_scipy(dense, symmetric, tmp_path):
    matrix = np.random.default_rng(1).integers(0, 3, (6, 6)) * 1.5
    matrix += matrix.T * symmetric
    path = tmp_path / "m.mtx"
    scipy.io.mmwrite(path, matrix if dense else scipy.sparse.coo_array(matrix))
    assert contents(formats.read(path)) == contents(formats.load(matrix))
    formats.write(formats.load(matrix), path)
    with warnings.catch_warnings(action="ignore"):  # on which kind of sparse matrix it returns
        assert (scipy.io.mmread(path).toarray() == matrix).all()


def test_concorde_inputs_match_real_ones(data, tmp_path):
    graph = formats.read(data / "fhcp/graph1.hcp")
    for ours, theirs in (("g.edg", "graph1-sparse.edg"), ("g.tsp", "graph1.tsp")):
        formats.write(graph, tmp_path / ours)
        texts = ((tmp_path / ours).read_text(), (data / "concorde" / theirs).read_text())
        written, real = (text.split("SECTION")[-1].split() for text in texts)
        assert written == real
    assert contents(
        formats.read(data / "concorde/graph1.tsp", format="concorde-matrix")
    ) == contents(graph)
