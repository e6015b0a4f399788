"""The public functions, on each kind of input."""

import math

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import hcp
from hcp import formats


def test_every_public_name_exists():
    assert all(hasattr(hcp, name) for name in hcp.__all__)
    assert not hasattr(hcp, "solve")


def test_labels_come_back_as_given_and_nothing_is_printed(capfd):
    graph = nx.grid_2d_graph(3, 4)
    result = hcp.hamiltonian_cycle(graph)
    assert sorted(result.vertices) == sorted(graph) and hcp.verify(graph, result).weight == 12
    path = hcp.hamiltonian_path(graph, (0, 0), (0, 3)).vertices
    assert (path[0], path[-1]) == ((0, 0), (0, 3)) and nx.is_simple_path(graph, path)
    assert hcp.count_hamiltonian_cycles(graph).count == 2
    assert capfd.readouterr() == ("", "")


def test_weights_come_from_the_named_attribute():
    graph = nx.MultiGraph()
    graph.add_edges_from([("a", "b", {"km": 2}), ("a", "b", {"km": 7}), ("b", "c"), ("c", "c")])
    assert hcp.longest_path(graph, weight="km").weight == 8
    assert hcp.longest_path(graph).weight == 2
    assert hcp.longest_cycle(graph).status == "infeasible"  # neither a parallel pair nor a loop
    with pytest.raises(hcp.InputError, match="no edge has the attribute 'miles'"):
        hcp.longest_path(graph, weight="miles")


@pytest.mark.parametrize("weight", ["three", None, math.nan, math.inf, 2**70, [1], 1j])
def test_a_bad_weight_names_its_edge(weight):
    with pytest.raises(hcp.InputError, match="the edge a b"):
        formats.load(nx.Graph([("a", "b", {"weight": weight})]))


def test_directions_are_never_dropped_silently():
    graph = nx.DiGraph([(0, 1), (1, 2), (0, 2)])
    assert hcp.hamiltonian_cycle(graph).status == "infeasible"
    assert hcp.hamiltonian_cycle(graph, undirected=True).status == "solved"
    with pytest.raises(hcp.InputError, match="undirected=True"):
        hcp.longest_path(graph, method="dfs")


def test_a_square_array_is_distances_for_tours_and_adjacency_otherwise():
    matrix = np.array([[0, 0, 2], [0, 0, 3], [2, 3, 0]])
    assert hcp.tsp(matrix).weight == hcp.tsp(matrix.tolist()).weight == 5
    assert hcp.hamiltonian_cycle(matrix).status == "infeasible"
    assert hcp.tsp(scipy.sparse.csr_array(matrix)).status == "infeasible"
    assert hcp.tsp(np.where(matrix == 0, np.inf, matrix)).status == "infeasible"
    assert hcp.longest_path(scipy.sparse.csr_matrix(matrix)).weight == 5
    assert hcp.tsp(np.array([[0, 0], [0, 1], [1, 0], [1, 1.0]])).weight == 4


def test_the_callers_array_is_left_alone():
    matrix = np.full((3, 3), 9.0)
    formats.load(matrix, problem="tsp")
    assert (matrix == 9).all()


@pytest.mark.parametrize(
    "thing",
    [
        None,
        5,
        {},
        [],
        [[0, 1], [1]],
        [["a"]],
        np.ones((2, 5, 2)),
        np.full((3, 3), np.nan),
        "no/file",
    ],
)
def test_what_is_not_a_graph_is_an_input_error(thing):
    for function in (hcp.hamiltonian_cycle, hcp.tsp):
        with pytest.raises(hcp.InputError):
            function(thing)


def test_a_misspelt_option_is_named():
    with pytest.raises(TypeError, match=r"'timelimit'.*time_limit"):
        hcp.hamiltonian_cycle(nx.cycle_graph(3), timelimit=1)


def test_verify_gives_the_first_fault():
    graph = nx.cycle_graph(4)
    assert hcp.verify(graph, np.array([0, 1, 2, 3, 0])).weight == 4
    assert hcp.verify(graph, [0, 1, 2], "longest-path").weight == 2
    assert hcp.verify(graph, [0, 1, 2]).fault == "vertex 3 is not visited"
    assert hcp.verify(graph, [0, 1, 2, 9]).fault == "there is no vertex 9"
    assert hcp.verify(graph, [0, 1, 2, 3], source=1).fault == "it starts at 0, not at 1"
    assert not hcp.verify(graph, [])
