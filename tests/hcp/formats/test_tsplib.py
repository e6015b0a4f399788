"""TSPLIB's metrics, matrix layouts and tours, against the specification and against tsplib95."""

import re

import numpy as np
import pytest

import hcp
from hcp import InputError, formats
from hcp.cities import METRICS
from hcp.formats.tours import read_tour

MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
LAYOUTS = {
    "FULL_MATRIX": "9 1 2 3 1 9 4 5\n2 4 9 6 3 5 6 9",
    "UPPER_ROW": "1 2 3\n4 5\n6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}


def explicit(layout):
    return (
        "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{LAYOUTS[layout]}\nEOF\n"
    )


def placed(metric, points):
    rows = "".join(f"{i} {' '.join(map(str, point))}\n" for i, point in enumerate(points, 1))
    head = f"TYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {metric}\n"
    return f"{head}NODE_COORD_SECTION\n{rows}EOF\n"


def distances(cities):
    return cities.between(np.arange(cities.n)[:, None], np.arange(cities.n))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_matrix_layouts(layout):
    assert (next(formats.read_bytes(explicit(layout).encode(), "m")).matrix == MATRIX).all()


@pytest.mark.parametrize(
    "metric, point, distance",
    [
        ("EUC_2D", (1.5, 2), 3),  # 2.5 rounds up, not to the even number
        ("EUC_3D", (1, 2, 2.1), 3),
        ("CEIL_2D", (3, 4.01), 6),
        ("MAN_2D", (1.3, -1.3), 3),
        ("MAN_3D", (1, 1, 0.5), 3),
        ("MAX_2D", (1, -4.5), 5),
        ("MAX_3D", (1, 2, 3.4), 3),
        ("ATT", (10, 0), 4),
        ("GEO", (-0.30, 0), 56),  # half a degree
        ("XRAY1", (359, 0.5, 0), 100),
        ("XRAY2", (0, 3, 0), 200),
    ],
)
def test_rounding(metric, point, distance):
    (cities,) = formats.read_bytes(placed(metric, [[0] * len(point), point]).encode(), "c")
    assert distances(cities).tolist() == [[0, distance], [distance, 0]]


def test_tsplib95_agrees_and_its_problems_are_accepted():
    tsplib95, rng = pytest.importorskip("tsplib95"), np.random.default_rng(0)
    texts = [explicit(layout) for layout in LAYOUTS] + [
        placed(metric, rng.uniform(-89, 89, (12, sizes[0])).round(2).tolist())
        for metric, (sizes, _) in METRICS.items()
        if len(sizes) == 1 and metric not in ("HAVERSINE", "GEOM")  # it lacks the others
    ]
    for text in texts:
        problem, ours = (
            tsplib95.parse(text),
            distances(next(formats.read_bytes(text.encode(), "c"))),
        )
        nodes = list(problem.get_nodes())
        theirs = [[problem.get_weight(u, v) * (u != v) for v in nodes] for u in nodes]
        assert np.abs(ours - theirs).max() <= ("GEO" in text), text  # it has another value of pi
        loaded = formats.load(problem)
        assert list(loaded.labels) == nodes and (distances(loaded) == ours).all()


def test_published_tours_have_their_published_lengths(data):
    folder = data / "tsplib"
    best = dict(re.findall(r"(\w+) *: *(\d+)", (folder / "tsp/bestSolutions.txt").read_text()))
    tours = sorted(folder.glob("*/*.opt.tour"))
    assert len(tours) > 40
    for tour in tours:
        name, kind = tour.name.split(".")[0], tour.parent.name
        verdict = hcp.verify(tour.with_name(f"{name}.{kind}"), tour)
        assert verdict.weight == int(best[name] if kind == "tsp" else name[3:7]), name


def test_fixed_edges_are_read_under_both_keywords(data):
    fixed = hcp.read(data / "tsplib/hcp/alb4000.hcp").fixed_edges
    assert fixed.tolist() == [[3999, 2141], [3999, 811]]
    assert hcp.read(data / "tsplib/tsp/linhp318.tsp").fixed_edges.tolist() == [[0, 213]]


def test_concordes_and_linkerns_tours(data):
    folder = data / "concorde"
    assert hcp.verify(folder / "a280.tsp", folder / "a280.linkern.tour").weight == 2579
    assert hcp.verify(folder / "berlin52.tsp", folder / "berlin52.sol").weight == 7542
    assert hcp.verify(data / "fhcp/graph1.hcp", folder / "graph1.sol")
    assert hcp.verify(data / "fhcp/graph1.hcp", data / "samples/graph1.hcp.tou")
    assert "no edge" in hcp.verify(data / "fhcp/graph48.hcp", folder / "graph48-timeout.sol").fault


@pytest.mark.parametrize(
    "name, text",
    [
        ("a.tour", "COMMENT : Found by LKH\nDIMENSION : 4\nTOUR_SECTION\n4\n2\n1\n3\n-1\nEOF\n"),
        ("a.tou", "tour_section\r\n4 2\r\n1 3"),
        ("a.sol", "4\n3 1 0 \n2 \n"),
        ("a", "4\n3 1 0 2\n"),
        ("a", "4\n2\n1\n3\n"),
        ("a", "4 4\n3 1 7\n1 0 7\n0 2 7\n2 3 7\n"),
        ("a", "4 2 1 3"),
        ("a", "4 -> 2 -> 1 -> 3"),
        ("a", "4, 2, 1, 3, -1"),
        ("a", "[4, 2, 1, 3]"),
        ("a.csv", "vertex\n4\n2\n1\n3\n"),
        ("a", "g: solved, Hamiltonian cycle of 4 vertices, verified (lpdp, 0.001 s)\n4 2 1 3\n"),
        ("a", '{"instance": "f", "vertices": [1]}\n{"instance": "g", "vertices": [4, 2, 1, 3]}\n'),
    ],
)
def test_tour_files(name, text, tmp_path):
    (tmp_path / name).write_text(text)
    graph = hcp.Graph(labels=range(1, 5), name="g", edges=[])
    assert read_tour(tmp_path / name, graph) == [4, 2, 1, 3]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("DIMENSION : 4\nTOUR_SECTION\n4\n2\n", "cut off"),
        ("4\n0 1 2\n", "promises 4 cities"),
        ("4 4\n3 1 7\n0 1 7\n0 2 7\n2 3 7\n", "line 2: the next edge"),
        ('{"vertices": null}', "no list of vertices"),
        ('{"vertices": [1', "not valid JSON"),
        ("", "no tour"),
        ("Some words", "not a tour"),
    ],
)
def test_broken_tour_files(text, cause, tmp_path):
    (tmp_path / "a.sol").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_tour(tmp_path / "a.sol", hcp.Graph(labels=range(1, 5), edges=[]))


@pytest.mark.parametrize("labels", [range(3), ["a", "b", "c"]])
def test_a_tour_of_a_tsplib_copy_is_taken_by_position(labels, tmp_path):
    (tmp_path / "a.tour").write_text("TOUR_SECTION\n3\n1\n2\n-1\n")
    found = read_tour(tmp_path / "a.tour", hcp.Graph(labels=labels, edges=[]))
    assert found == [labels[2], labels[0], labels[1]]


@pytest.mark.parametrize("suffix", [".tour", ".json"])
@pytest.mark.parametrize(
    "labels", [["New York", "EOF", 'a"b', "1,2"], [-1, 5, 0, 7], [(0, 1), ((1, 1), "a"), 2.5, ""]]
)
def test_any_labels_survive_a_tour_file(labels, suffix, tmp_path):
    facts = {"instance": "g", "problem": "path", "status": "solved", "method": "", "seconds": 0}
    hcp.write(hcp.Result(vertices=labels, **facts), tmp_path / f"t{suffix}")
    graph = hcp.Graph(labels=labels, edges=[(0, 1), (1, 2), (2, 3)])
    assert read_tour(tmp_path / f"t{suffix}", graph) == labels
    assert hcp.verify(graph, tmp_path / f"t{suffix}").weight == 3
