"""Arrays, dicts and other libraries' graphs give the answers that their files would."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
import scipy.sparse

import hcp
from hcp import InputError, formats

INPUTS = Path(__file__).parents[2] / "inputs"
MATRIX = np.loadtxt(INPUTS / "float_matrix.txt")
ROADS = nx.from_numpy_array(MATRIX)


def sample(name):
    return json.loads((INPUTS / name).read_text(encoding="utf-8"))


def by_distance():
    return nx.Graph((e["source"], e["target"], {"distance": e["distance"]}) for e in EDGES)


EDGES = sample("attribute.json")["edges"]


@pytest.mark.parametrize("kind", [*"bBhHiIlLefdg", ">f8", object])
def test_a_matrix_of_any_numeric_type(kind):
    assert hcp.tsp(MATRIX.astype(kind)).weight == 154
    assert hcp.longest_path(MATRIX.astype(kind)).weight == 237


def test_a_matrix_of_other_numbers():
    for kind in (Fraction, Decimal):
        assert hcp.tsp([[kind(int(x)) / 2 for x in row] for row in MATRIX]).weight == 77


def test_the_matrices_of_networkx():
    closure = nx.floyd_warshall_numpy(nx.cycle_graph(5))
    assert hcp.tsp(closure).weight == hcp.tsp(nx.floyd_warshall(nx.cycle_graph(5))).weight == 5
    assert hcp.tsp(nx.to_pandas_adjacency(ROADS)).weight == 154
    assert hcp.tsp(nx.to_pandas_edgelist(ROADS)).weight == 154


def test_none_and_nan_are_no_route(caplog):
    rows = sample("null_matrix.json")["durations"]
    floats = np.array(rows, float)
    for thing in (rows, floats, np.array(rows), pd.DataFrame(rows), np.ma.masked_invalid(floats)):
        assert hcp.tsp(thing).weight == pytest.approx(98.5)
    assert "2 in all" in caplog.text and np.isnan(floats).sum() == 2


@pytest.mark.parametrize(
    "thing, cause",
    [
        (np.ones((3, 3), complex), "real numbers"),
        (np.full((3, 3), 2**63, np.uint64), "64-bit"),
        ([[0, 2**60 + 1], [None, 0]], "exact"),
        ([[0, 2**60 + 1], [0.5, 0]], "exact"),
        ([[0, 2**70], [1, 0]], "too large"),
        ([[0.5, 1], [2, None], [3, 3]], "a coordinate of '1' is missing"),
        ([[None, 1, 2], [1, 0, 5], [2, 5, 0]], "may be labels"),
        (np.arange(7), "two dimensions"),
        ({"a": 1}, "neither a point nor its neighbours"),
        ({"a": (0.5, 1), "b": (1, 2, 3)}, "two coordinates each"),
        ({"a": [[0, 1, 2], [3, 4, 5]]}, "not a key"),
        ({0: [1, 2], 1: [2, 0], 2: [0, 1]}, 'format="coordinates" or format="adjlist"'),
    ],
)
def test_refusals(thing, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        hcp.tsp(thing)


def test_a_tour_takes_rows_of_numbers_as_edges_only_on_request(caplog):
    rows = [(u, v, w) for u, v, w in ROADS.edges(data="weight")]
    assert hcp.tsp(rows, format="edges").weight == 154 and not caplog.text
    assert len(hcp.tsp(rows).vertices) == 10 and 'format="edges"' in caplog.text
    assert hcp.longest_path(rows).weight == 237
    assert hcp.tsp([(f"v{u}", f"v{v}", w) for u, v, w in rows]).weight == 154


def test_dicts_of_points():
    points = sample("dict.json")
    records = {name: {"y": y, "x": x} for name, (x, y) in points.items()}
    for thing in (points, records, {k: np.array(p) for k, p in points.items()}):
        result = hcp.tsp(thing)
        assert result.weight == pytest.approx(6.297765) and sorted(result.vertices) == [*points]
    frame = pd.DataFrame(points.values(), columns=["x", "y"])
    for thing in (frame.to_dict(), frame.to_dict("list"), frame.to_records(index=False)):
        assert hcp.tsp(thing).weight == pytest.approx(6.297765)
    assert hcp.tsp({0: (0, 0), 1: (0, 1), 2: (1, 1), 3: (1, 0)}).weight == 4
    assert hcp.tsp({"x": (0, 0), "y": (3, 0), "z": (3, 4)}).weight == 12
    both = {0: [1, 2], 1: [2, 0], 2: [0, 1]}
    assert hcp.tsp(both, format="coordinates").weight == pytest.approx(2 * 5**0.5 + 2**0.5)
    assert hcp.tsp(both, format="adjlist").weight == 3


def test_dicts_of_neighbours():
    petersen = nx.petersen_graph()
    lists = nx.to_dict_of_lists(petersen)
    sets = {u: set(around) for u, around in lists.items()}
    for thing in (lists, sets, nx.to_dict_of_dicts(petersen), petersen.adj):
        assert hcp.hamiltonian_cycle(thing).status == "infeasible"
        assert hcp.verify(thing, hcp.longest_cycle(thing)).weight == 9
    assert hcp.count_hamiltonian_cycles(nx.to_dict_of_lists(nx.grid_2d_graph(3, 4))).count == 2


def test_dicts_of_weights():
    weights = {u: {v: data["weight"] for v, data in ROADS[u].items()} for u in ROADS}
    for thing in (
        weights,
        {u: list(around.items()) for u, around in weights.items()},
        nx.to_dict_of_dicts(ROADS),
        nx.to_dict_of_dicts(nx.MultiGraph(ROADS)),
        nx.get_edge_attributes(ROADS, "weight"),
    ):
        assert hcp.tsp(thing).weight == 154
    path = nx.to_pandas_adjacency(nx.path_graph(4)).to_dict()
    assert hcp.hamiltonian_cycle(path).status == "infeasible"


def test_one_sided_neighbours_are_arcs(caplog):
    lists = {"a": ["b", "c"], "b": ["c"]}
    assert hcp.hamiltonian_cycle(lists).status == "infeasible"
    assert "undirected=True" in caplog.text and "'c' is no key" in caplog.text
    assert hcp.hamiltonian_cycle(lists, undirected=True).status == "solved"


@pytest.mark.parametrize(
    "convert",
    [
        lambda graph: graph,
        igraph.Graph.from_networkx,
        lambda graph: rustworkx.networkx_converter(graph),
        nx.to_dict_of_dicts,
    ],
)
def test_an_unused_attribute_gets_a_warning(convert, caplog):
    graph = convert(by_distance())
    assert hcp.tsp(graph, weight="distance").weight == 154
    assert hcp.tsp(graph, weight=None).weight == 5 and not caplog.text
    assert hcp.tsp(graph).weight == 5 and 'weight="distance"' in caplog.text


def test_an_edge_without_a_weight_gets_a_warning(caplog):
    assert hcp.longest_path(nx.Graph([(0, 1, {"weight": 5}), (1, 2)])).weight == 6
    assert "1 of 2 edges have no 'weight'" in caplog.text


def test_igraph_keeps_names_and_directions():
    graph = igraph.Graph.TupleList([("a", "b"), ("b", "c"), ("a", "c")], directed=True)
    assert hcp.hamiltonian_cycle(graph).status == "infeasible"
    assert hcp.hamiltonian_path(graph).vertices == ["a", "b", "c"]


def test_rustworkx_may_have_lost_nodes():
    graph = rustworkx.PyDiGraph()
    graph.extend_from_weighted_edge_list([(0, 2, 1.5), (2, 3, 2), (0, 3, 9), (1, 0, 1)])
    graph.remove_node(1)
    assert hcp.hamiltonian_path(graph).vertices == [0, 2, 3]
    assert hcp.tsp(graph, undirected=True).weight == 12.5


@pytest.mark.parametrize("name", ["edges.hcp", "adj_iso.hcp"])
def test_a_tsplib95_problem_is_read_as_its_file(name):
    problem = pytest.importorskip("tsplib95").load(INPUTS / name)
    ours, theirs = hcp.read(INPUTS / name), formats.load(problem)
    assert (list(ours.labels), ours.edges.tolist()) == (theirs.labels, theirs.edges.tolist())
    assert hcp.hamiltonian_cycle(problem).status == hcp.hamiltonian_cycle(ours).status


@pytest.mark.parametrize(
    "thing",
    [
        ROADS,
        MATRIX,
        MATRIX.tolist(),
        MATRIX[:, :2],
        pd.DataFrame(MATRIX),
        nx.to_pandas_edgelist(ROADS),
        scipy.sparse.csr_array(MATRIX),
        nx.to_dict_of_lists(ROADS),
        igraph.Graph.Full(5),
        rustworkx.generators.cycle_graph(5),
        hcp.Graph(labels=range(5), edges=[(0, 1)]),
    ],
    ids=lambda thing: type(thing).__name__,
)
def test_the_limit_on_vertices_holds(thing):
    assert formats.load(thing, max_vertices=5).n == 5
    with pytest.raises(InputError, match="5 vertices are over the limit of 4"):
        formats.load(thing, max_vertices=4)


def test_a_huge_object_is_refused_before_it_is_copied():
    with pytest.raises(InputError, match="--max-vertices"):
        hcp.tsp(scipy.sparse.coo_array((10**9, 10**9)))
    for thing in (np.broadcast_to(np.int8(1), (10**6, 10**6)), [[1] * 10**5] * 10**5):
        with pytest.raises(InputError, match="--max-size"):
            hcp.tsp(thing)
