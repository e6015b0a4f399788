import networkx as nx
import numpy as np
import pytest

from hcp import Graph, InputError, formats
from hcp.cli import run
from hcp.tools.generators import generate
from hcp.tools.generators.families import FAMILIES
from tests.brute_force import simple_cycles


def network(graph):
    result = nx.empty_graph(graph.n)
    result.add_edges_from(graph.edges.tolist())
    return result


def made(family, seed=0, **parameters):
    return network(generate(family, seed, **parameters))


def hamiltonian_cycles(graph):
    return sum(len(cycle) == graph.n for cycle, _ in simple_cycles(graph.n, graph.edges.tolist()))


@pytest.mark.parametrize("family", FAMILIES)
def test_the_seed_alone_decides_a_simple_graph(family):
    given = {"network": generate("grid", rows=20, columns=20)} if family == "ball" else {}
    graphs = [generate(family, seed, **given) for seed in (1, 1, 2)]
    first, again, other = ((g.edges.tolist(), np.array(g.weights).tolist()) for g in graphs)
    assert first == again
    assert (first != other) == FAMILIES[family].random
    assert graphs[0].simple().m == graphs[0].m


@pytest.mark.parametrize("family", sorted(set(FAMILIES) - {"ball"}))
def test_the_least_parameters_give_a_graph_or_a_clear_error(family):
    for parameter in FAMILIES[family].parameters:
        try:
            assert generate(family, **{parameter.name: parameter.least}).n > 0
        except InputError as error:
            assert "must be" in str(error)


def test_shuffling_keeps_each_weight_with_its_edge():
    plain, shuffled = generate("clique"), generate("clique", shuffle=True)
    assert shuffled.edges.tolist() != plain.edges.tolist()
    assert shuffled.simple().weights.tolist() == plain.weights.tolist()


@pytest.mark.parametrize("seed", range(5))
def test_a_maze_joins_its_corners(seed):
    maze = generate("maze", seed, size=30, obstacles=0.4)
    assert maze.n == 540
    assert maze.coordinates[[0, -1]].tolist() == [[0, 29], [29, 0]]
    assert nx.has_path(network(maze), 0, maze.n - 1)
    steps = np.abs(maze.coordinates[:, None] - maze.coordinates).sum(axis=2)
    assert np.argwhere(np.triu(steps == 1)).tolist() == maze.edges.tolist()


def test_a_delaunay_graph_is_a_plane_triangulation():
    from scipy.spatial import ConvexHull

    graph = generate("delaunay", n=60)
    assert nx.check_planarity(network(graph))[0]
    assert graph.m == 3 * 60 - 3 - len(ConvexHull(graph.coordinates).vertices)


@pytest.mark.parametrize("seed", range(5))
def test_a_ball_holds_the_nearest_vertices_and_their_edges(seed):
    grid = generate("grid", rows=12, columns=12)
    ball = generate("ball", seed, network=grid, n=30)
    assert ball.n == 30
    inside, whole = (np.abs(g.coordinates - ball.coordinates[0]).sum(axis=1) for g in (ball, grid))
    assert sorted(inside) == sorted(whole)[:30]
    assert (
        np.abs(ball.coordinates[:, None] - ball.coordinates).sum(axis=2) == 1
    ).sum() == 2 * ball.m


def test_a_ball_keeps_weights_and_avoids_small_components():
    whole = Graph(labels=range(6), edges=[(0, 1), (2, 3), (3, 4)], weights=[9, 5, 7])
    for seed in range(8):
        assert sorted(generate("ball", seed, network=whole, n=3).weights) == [5, 7]
    with pytest.raises(InputError, match="no connected part of 4"):
        generate("ball", network=whole, n=4)


def test_the_classics():
    assert nx.is_isomorphic(made("petersen"), nx.petersen_graph())
    assert nx.is_isomorphic(made("petersen", n=10, k=2), nx.dodecahedral_graph())
    assert nx.is_isomorphic(made("grid", rows=3, columns=5), nx.grid_2d_graph(3, 5))
    assert generate("knight", rows=5, columns=7).m == 4 * 35 - 6 * 12 + 8
    snark = made("flower-snark")
    assert {degree for _, degree in snark.degree} == {3}
    assert min(map(len, nx.minimum_cycle_basis(snark))) == 5
    assert hamiltonian_cycles(generate("flower-snark", k=3)) == 0


@pytest.mark.parametrize("n", range(3, 10))
def test_sheehan_graphs_have_one_cycle_and_the_most_edges(n):
    graph = generate("sheehan", n=n)
    assert (graph.m, hamiltonian_cycles(graph)) == (n * n // 4 + 1, 1)


def test_random_graphs_have_the_edges_asked_for():
    assert [generate("gnp", n=9, p=p).m for p in (0, 1)] == [0, 36]
    assert generate("gnp", n=1000, p=0.02).m == pytest.approx(9990, rel=0.04)
    assert nx.is_tree(made("connected-random", p=0))
    for degree in (0, 3, 17, 19):
        assert {d for _, d in made("regular", n=20, degree=degree).degree} == {degree}
    assert generate("preferential-attachment", n=500, degree=14).m == 6 + 493 * 7


def test_a_chain_has_one_edge_between_clusters_and_no_shared_end():
    graph = generate("chain", n=300, cluster_size=3, p=0.5)
    links = graph.edges[graph.edges[:, 0] // 3 != graph.edges[:, 1] // 3]
    assert (links // 3).tolist() == [[i, i + 1] for i in range(99)]
    assert len(set(links.ravel())) == 2 * 99
    assert nx.is_connected(network(graph))


def test_a_small_world_keeps_its_ring_and_its_size():
    graph = generate("small-world", n=2000, degree=10, rewiring=0.3)
    gaps = np.abs((np.diff(graph.edges).ravel() + 1000) % 2000 - 1000)
    assert (graph.m, (gaps == 1).sum()) == (10_000, 2000)
    assert (gaps > 5).sum() == pytest.approx(0.3 * 8000, rel=0.06)


@pytest.mark.parametrize("gamma", [2.5, 3, 6])
def test_hyperbolic_edges_are_the_near_pairs_and_a_tree(gamma):
    graph = generate("hyperbolic", n=800, degree=12, gamma=gamma)
    points = graph.coordinates @ [1, 1j]
    r, angle = np.abs(points), np.angle(points)
    far = np.outer(np.cosh(r), np.cosh(r))
    far -= np.outer(np.sinh(r), np.sinh(r)) * np.cos(angle[:, None] - angle)
    joined = np.eye(800, dtype=bool)
    joined[tuple(graph.edges.T)] = joined[tuple(graph.edges.T[::-1])] = True
    near = (far[tuple(graph.edges.T)] < far[~joined].min()).sum()
    assert graph.m - near < 800
    assert 2 * near / 800 == pytest.approx(12, rel=0.25)
    assert nx.is_connected(network(graph))


@pytest.mark.parametrize(
    ("family", "parameters", "message"),
    [
        ("tree", {}, "unknown family 'tree'"),
        ("maze", {"n": 3}, "it has size, obstacles"),
        ("maze", {"size": 5, "obstacles": 0.9}, "joins its corners"),
        ("gnp", {"n": 2.5}, "whole number"),
        ("gnp", {"p": float("nan")}, "must be a number"),
        ("gnp", {"p": 2}, "from 0 to 1"),
        ("gnp", {"seed": -1}, "the seed"),
        ("ball", {}, "network must be given"),
        ("regular", {"n": 5, "degree": 3}, "must be even"),
        ("chain", {"n": 100}, "multiple"),
        ("petersen", {"n": 6, "k": 3}, "less than half"),
        ("flower-snark", {"k": 4}, "odd"),
        ("hyperbolic", {"n": 10}, "less than"),
    ],
)
def test_bad_parameters(family, parameters, message):
    with pytest.raises(InputError, match=message):
        generate(family, **parameters)


def test_the_command_writes_what_the_function_returns(tmp_path, capsys):
    file = tmp_path / "clique.gr"
    assert run(["generate", "clique", "-n", "6", "--seed", "3", "-o", str(file)]) == 0
    read, expected = formats.read(file).simple(), generate("clique", 3, n=6)
    assert read.edges.tolist() == expected.edges.tolist()
    assert read.weights.tolist() == expected.weights.tolist()
    assert run(["generate", "ball", "--network", str(file), "-n", "3"]) == 0
    assert "1 2 " in capsys.readouterr().out
    assert run(["generate", "flower-snark", "-k", "4"]) == 2
    assert "k must be odd" in capsys.readouterr().err


@pytest.mark.parametrize("parameters", [{"n": 10**400}, {"p": 10**400}], ids="np")
def test_a_number_beyond_any_float_is_refused(parameters):
    with pytest.raises(InputError, match="must be from"):
        generate("gnp", **parameters)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_docstring_gives_each_family_with_its_defaults(family):
    parameters = FAMILIES[family].parameters
    listed = ", ".join(f"{p.name}={p.default}".removesuffix("=None") for p in parameters)
    assert f"{family} {listed}".split() in map(str.split, generate.__doc__.splitlines())
