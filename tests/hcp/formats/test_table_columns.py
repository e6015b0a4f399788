"""No column of a table is guessed at, or dropped in silence."""

import io
import json
import random
import re
import sys
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import hcp
from hcp import InputError, formats
from hcp.cli import run
from hcp.formats.stops import read_stops
from tests.hcp.formats.test_tables import INPUTS, WAYS, as_file, workbook

ROADS = Path(__file__).parents[3] / "datasets" / "roads.csv"
PLACES = pytest.approx(60.969, abs=1e-3)
TOWNS = "from,to,weight\na,b,1\nb,c,2\n"


@pytest.fixture(params=WAYS)
def table(request, tmp_path):
    return lambda text: WAYS[request.param](text, tmp_path)


@pytest.fixture
def command(capsys, monkeypatch):
    """Run a command among the sample files. Returns its result, if any, and its messages."""
    monkeypatch.chdir(INPUTS)

    def call(line, *more):
        code = run([*line.split(), *map(str, more), "--json"])
        out, err = capsys.readouterr()
        return None if code == 2 else json.loads(out), err

    return call


def sample(name):
    return (INPUTS / name).read_text(encoding="utf-8")


def arcs(graph):
    rows = zip(graph.edges.tolist(), graph.edge_weights().tolist(), strict=True)
    return sorted((str(graph.labels[u]), str(graph.labels[v]), w) for (u, v), w in rows)


@pytest.mark.parametrize(
    "line, weight, message",
    [
        ("tsp pgr_edges.csv --stops stops135.txt", 98, "'id' is ignored"),
        ("tsp pgr_edges.csv --stops stops135.txt --directed", 98, "directed"),
        ("tsp oneway.csv --stops stops135.txt", 98, "directed"),
        ("tsp oneway.csv --stops stops135.txt --directed", 98, "directed"),
        ("tsp oneway.csv --stops stops135.txt --undirected", 97, "undirected"),
        ("tsp degrees_xy.csv --metric HAVERSINE", 60.969, "'Y' is taken as the latitude"),
        ("tsp degrees_xy.csv --column latitude=Y --column longitude=1", 60.969, "HAVERSINE"),
        ("longest rail.csv --column source=起点 --column target=終点", 42.6, "'路線' is ignored"),
        ("longest rail.csv --column source=2 --column target=3 --weight 4", 42.6, "'営業キロ'"),
        ("longest doubles.csv --trail", 2, "--multigraph"),
        ("longest doubles.csv --trail --multigraph", 4, "4 edges"),
        ("longest precedes.csv", 28, "--directed reads arcs"),
        ("longest precedes.csv --directed", 21, "5 arcs"),
        ("tsp tw.csv", 35.648, "'tw_start', 'tw_end' may hold time windows"),
        ("tsp holes.csv --metric CHEBYSHEV", 19.99, "CHEBYSHEV"),
        ("tsp condensed.json --path", 9, "4 cities"),
        ("longest three_edges.json --format json", None, 'format="edges"'),
        ("longest rail.csv", None, "--column source=起点 --column target=終点"),
        ("longest tasks.csv --directed", None, "does not say which columns"),
        ("tsp formulas-xlsxwriter.xlsx", None, "the formula in C2 has no value"),
        ("longest rail.csv --column source", None, "ROLE=NAME"),
        ("longest rail.csv --column source=2", None, "needs --column target"),
        ("longest rail.csv --column colour=2", None, "no role 'colour'"),
        ("longest rail.csv --column source=2 --column source=3", None, "two columns"),
        ("longest rail.csv --column source=2 --column target=起点", None, "two roles"),
        ("longest rail.csv --column source=2 --column target=5", None, "from 1 to 4"),
        ("longest rail.csv --column label=1 --column weight=4", None, "both of the roles"),
        ("longest small.net --column source=1 --column target=2", None, "applies to tables"),
    ],
)
def test_the_sample_files(line, weight, message, command):
    result, said = command(line)
    assert message in said
    assert (result and result["weight"]) == (weight and pytest.approx(weight, abs=1e-3))


def shortest_tour(matrix):
    tours = ((0, *rest, 0) for rest in permutations(range(1, len(matrix))))
    return pytest.approx(min(sum(matrix[step] for step in pairwise(tour)) for tour in tours))


def test_manhattan_distances_are_not_rounded():
    matrix = squareform(pdist(pd.read_csv(INPUTS / "holes.csv"), "cityblock"))
    assert hcp.tsp(INPUTS / "holes.csv", metric="MANHATTAN").weight == shortest_tour(matrix)


def test_only_what_looks_like_degrees_gets_a_warning(table, caplog):
    formats.load(table(sample("holes.csv")), problem="tsp")
    assert not caplog.text
    formats.load(table(sample("degrees_xy.csv")), problem="tsp")
    assert "--metric HAVERSINE" in caplog.text


def test_a_geodataframe_is_read_by_its_reference_system(caplog):
    geopandas = pytest.importorskip("geopandas")
    nodes = pd.read_csv(INPUTS / "degrees_xy.csv").rename(columns=str.lower).set_index("name")
    points = geopandas.points_from_xy(nodes.x, nodes.y)
    places = geopandas.GeoDataFrame(nodes, geometry=points, crs=4326)
    projected = places.to_crs(32632)
    assert hcp.tsp(places).weight == PLACES == hcp.tsp(projected, metric="HAVERSINE").weight
    for frame in (projected, projected[["geometry"]]):
        assert hcp.tsp(frame).weight == pytest.approx(61109.235, abs=1e-3)
        cities = formats.load(frame)
        assert cities.labels == list(nodes.index)
        assert cities.in_degrees(np.arange(6)) == pytest.approx(nodes[["y", "x"]].to_numpy())
    assert not caplog.text
    with pytest.raises(InputError, match="the point in row 1 is missing"):
        hcp.tsp(places.set_geometry([points[0], None, *points[2:]], crs=4326))


@pytest.mark.parametrize(
    "text, expected",
    [
        ("from,to,oneway\na,b,yes\nb,c,-1\nc,d,\n", "ab1 cb1 cd1 dc1"),
        ("from,to,cost,reverse_cost\na,b,-1,2\nb,c,3,4\nc,d,-1,-1\n", "ba2 bc3 cb4"),
        ("u,v,length,oneway\na,b,2,False\nb,a,2,False\nb,c,3,True\n", "ab2 ba2 bc3"),
    ],
)
def test_one_way_streets(text, expected, table):
    graph = formats.load(table(text))
    assert graph.directed and " ".join(f"{u}{v}{w}" for u, v, w in arcs(graph)) == expected


def test_costs_give_the_directions_under_other_weights(table):
    streets = table("from,to,km,cost,reverse_cost\na,b,7,-1,2\nb,c,8,3,-1\n")
    assert arcs(formats.load(streets, weight="km")) == [("b", "a", 7), ("b", "c", 8)]
    assert arcs(formats.load(streets, weight=None)) == [("b", "a", 1), ("b", "c", 1)]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("from,to,oneway\na,b,yes\nb,c,T\n", "'T' does not say whether"),
        ("Linie,Start,Ziel\n1,1,2\n1,2,3\n2,3,1\n", "--column source=Start --column target=Ziel"),
        ("Aufgabe,vorher\nb,a\nc,a\nd,b;c\n", "lists several vertices"),
        ("Ort,Ost,Nord,Last\na,0.5,1,2\nb,1.5,2,3\nc,2.5,0,1\n", "--column x=Ost --column y=Nord"),
        ("Ort,Ost,Nord,Art\na,0.5,1,p\nb,1.5,2,q\nc,2.5,0,q\n", "--column x=Ost --column y=Nord"),
    ],
)
def test_a_doubtful_table_is_refused(text, cause, table):
    with pytest.raises(InputError, match=re.escape(cause)):
        formats.load(table(text), problem="longest-path", header=True)


@pytest.mark.parametrize(
    "text",
    [
        "Abfahrt,Ankunft,Strecke\na,b,3\nb,c,4\n",
        "Abfahrt,Ankunft,Strecke,Notiz\na,b,3,x\nb,c,4,y\n",
        "length,u,v\n3,1,2\n4,2,3\n",
        "Ort1,Ort2,Strecke\n1,2,3\n2,3,4\n",
        "Abfahrt,Ankunft,km\n1,2,3\n2,3,4\n",
    ],
)
def test_an_unknown_header_with_one_reading_needs_no_option(text, table):
    assert hcp.longest_path(table(text)).weight == 7


def test_named_columns_find_the_header_of_a_table_of_words(table):
    columns = {"source": "Start", "target": "Ziel"}
    graph = formats.load(table("Linie,Ziel,Start\nU,b,a\nU,c,b\n"), columns=columns, directed=True)
    assert arcs(graph) == [("a", "b", 1), ("b", "c", 1)]


def test_the_numbers_of_columns_pass_over_an_index():
    frame = pd.DataFrame([[9, 0, 0], [9, 3, 0], [9, 3, 4]], [*"abc"], [*"pqr"])
    for thing in (frame, frame.to_numpy()):
        assert hcp.tsp(thing, columns={"x": 2, "y": 3}).weight == 12


def test_a_batch_keeps_the_columns(command, tmp_path):
    line, out = "batch rail.csv --problem longest-path --jobs 1", ("--out", tmp_path)
    for options in (
        " --column source=2 --column target=3",
        " --column target=3 --column source=2",
        "",
    ):
        assert run([*(line + options).split(), *map(str, out)]) == 0
    assert (
        "its results are for columns"
        in command(f"{line} --column source=1 --column target=3", *out)[1]
    )


@pytest.mark.parametrize(
    "names, cells", [("from,to", "8:00,9:30"), ("shift_start,shift_end", "8,9")]
)
def test_times_beside_places_are_no_ends_of_edges(names, cells, table):
    text = f"name,x,y,{names}\na,0,0,{cells}\nb,3,0,{cells}\nc,3,4,{cells}\n"
    assert hcp.tsp(table(text)).weight == 12


def test_a_workbooks_escapes_are_undone():
    assert hcp.read(INPUTS / "escaped-cr.xlsx").labels == ["Main St", "b", "c"]


@pytest.mark.filterwarnings("error")
def test_the_largest_float_is_no_edge(caplog):
    far = sys.float_info.max
    matrix = [[0, 1, far, 4], [1, 0, 2, far], [far, 2, 0, 3], [4, far, 3, 0]]
    for thing in (matrix, pd.DataFrame(matrix)):
        result = hcp.tsp(thing)
        assert (result.status, result.weight) == ("solved", 10) and not caplog.text


def test_lists_of_tuples_are_edges():
    triples = [(1, 2, 5), (2, 3, 6), (3, 4, 7), (4, 5, 8)]
    assert [hcp.longest_path(triples[:k]).weight for k in (1, 2, 3, 4)] == [5, 11, 18, 26]
    for k in (1, 2, 3, 4):
        assert hcp.longest_path([triple[:2] for triple in triples[:k]]).weight == k
    assert hcp.longest_path([(u, v, {"weight": w}) for u, v, w in triples]).weight == 26
    assert hcp.longest_path([(0, 2, 5), (2, 0, 6), (5, 6, 0)]).weight == 11
    with pytest.raises(InputError, match="3 edges or a matrix"):
        hcp.tsp([(1, 2, 5), (2, 3, 6), (3, 1, 7)])


@pytest.mark.parametrize("count, dimensions", [(7, 4), (7, 5), (3, 5), (7, 9)])
def test_points_of_many_dimensions(count, dimensions, tmp_path):
    points = np.random.default_rng(1).random((count, dimensions))
    named = pd.DataFrame(points, [f"p{k}" for k in range(count)]).add_prefix("PC")
    hcp.write(formats.load(points), tmp_path / "out.csv")
    things = [points, pd.DataFrame(points), named, as_file(named.to_csv(), tmp_path)]
    for thing in (*things, tmp_path / "out.csv", pdist(points), pdist(points).tolist()):
        assert hcp.tsp(thing).weight == shortest_tour(squareform(pdist(points)))


def test_a_matrix_that_lacks_a_row_is_not_read_as_points():
    with pytest.raises(InputError, match="must be square"):
        hcp.tsp((1 - np.eye(6))[1:])


@pytest.mark.parametrize("name", ["stops.xlsx", "stops-two-columns.csv"])
def test_stops_are_a_table(name, command):
    result, _ = command("tsp", ROADS, "--stops", name)
    assert result["weight"] == hcp.tsp(ROADS, stops=["Ashby", "Elm"]).weight
    assert result["stops"] == ["Ashby", "Elm"]


@pytest.mark.parametrize(
    "text, expected",
    [
        ("id,stop\n1,3\n2,1\n", [3, 1]),
        ("Monday\nNotiz,Kunde\nfirst,3\n,1\n", [3, 1]),
        ("3,depot\n1,\n", [3, 1]),
        ("stop,note\n3,x\n9,y\n", "line 3: there is no vertex 9"),
        ("stop,note\n3,x\n,y\n", "line 3: the row names no vertex"),
        ("9,depot\n1,x\n", "line 1: there is no vertex 9"),
        ("Nr,Kunde\n1,3\n2,1\n", "call the right one 'stop'"),
    ],
)
def test_the_column_of_stops(text, expected, tmp_path):
    graph = hcp.Graph(labels=range(1, 4), edges=[(0, 1)])
    for path in (as_file(text, tmp_path), workbook(tmp_path / "s.xlsx", Sheet1=text)):
        if isinstance(expected, list):
            assert read_stops(path).labels(graph) == expected
        else:
            with pytest.raises(InputError, match=expected):
                read_stops(path).labels(graph)


def test_wanted_columns_become_vertex_data(table, caplog):
    points = table("name,x,y,Prize,zone\na,0,0,2.5,NA1\nb,3,0,,7\n")
    cities = formats.load(points, wanted=("prize", "zone"))
    assert cities.vertex_data == {"prize": [2.5, None], "zone": ["NA1", 7]} and not caplog.text
    with pytest.raises(InputError, match=r"no column or attribute 'load'; they have .*'Prize'"):
        formats.load(points, wanted=("load",))


def test_vertex_data_from_a_table_of_its_own(tmp_path, caplog):
    towns, text = as_file(TOWNS, tmp_path), "prize,town,colour\n3,c,red\n1.5,a,\n"
    frame = pd.read_csv(io.StringIO(text))
    (tmp_path / "d.csv").write_text(text.replace(",", ";").replace(".", ","))
    indexed = frame.set_index("town")
    for data in (
        tmp_path / "d.csv",
        workbook(tmp_path / "d.xlsx", Sheet1=text),
        *(frame, frame.to_dict("list"), indexed, indexed.to_dict(), indexed.to_dict("index")),
    ):
        caplog.clear()
        graph = formats.load(towns, problem="longest-path", vertex_data=data, wanted=("prize",))
        assert graph.vertex_data == {"prize": [1.5, None, 3]} and "'colour'" in caplog.text
        assert hcp.read(towns, vertex_data=data).vertex_data["colour"] == [None, None, "red"]
    bare = formats.load(towns, vertex_data=indexed.prize, wanted=("prize",))
    assert bare.vertex_data == graph.vertex_data


@pytest.mark.parametrize(
    "text, cause",
    [
        ("name,prize\na,1\nz,2\n", "d.csv, line 3: there is no vertex z"),
        ("name,prize\na,1\na,2\n", "d.csv, line 3: the vertex 'a' is given twice"),
        ("name,prize\na,1,2\n", "d.csv, line 2: expected 2 values"),
        ("a,1\nb,2\n", "d.csv: expected a header"),
        ("", "d.csv: expected a header"),
    ],
)
def test_bad_vertex_data(text, cause, command, tmp_path):
    (tmp_path / "d.csv").write_text(text)
    result, said = command("longest", as_file(TOWNS, tmp_path), "--vertex-data", tmp_path / "d.csv")
    assert result is None and cause in said


def with_column(text, rng):
    """The table with one more column at any place, and that column's name."""
    name = "".join(rng.choices("bcdfgklmpq", k=7))
    make = rng.choice([lambda: rng.randrange(99), rng.random, lambda: f"t{rng.randrange(99)}"])
    header, *rows = (line.split(",") for line in text.splitlines())
    place = rng.randint(0, len(header))
    for row, cell in zip([header, *rows], [name, *(str(make()) for _ in rows)], strict=True):
        row.insert(place, cell)
    return "".join(",".join(row) + "\n" for row in [header, *rows]), name


@pytest.mark.parametrize(
    "text",
    [
        TOWNS,
        "from,to\na,b\nb,c\n",
        *map(sample, ["pgr_edges.csv", "oneway.csv", "holes.csv", "id_x_y.csv", "tw.csv"]),
    ],
    ids=lambda text: text.split()[0],
)
def test_an_unknown_column_is_used_or_named(text, table, caplog):
    rng = random.Random(text)
    for _ in range(6):
        wider, name = with_column(text, rng)
        caplog.clear()
        try:
            graph = formats.load(table(wider), problem="tsp")
        except InputError as error:
            assert "--column" in str(error)
            continue
        cells = pd.read_csv(io.StringIO(wider))[name].tolist()
        labels = list(map(str, graph.labels))
        assert repr(name) in caplog.text or labels == list(map(str, cells)), wider
        assert caplog.text.count(" ignored") <= 1


def test_an_unknown_column_of_stops_is_named(tmp_path, caplog):
    rng, graph = random.Random(1), hcp.read(ROADS)
    for _ in range(10):
        text, name = with_column(sample("stops-two-columns.csv"), rng)
        for path in (as_file(text, tmp_path), workbook(tmp_path / "s.xlsx", Sheet1=text)):
            caplog.clear()
            assert read_stops(path).labels(graph) == ["Ashby", "Elm"] and name in caplog.text


def test_the_attributes_in_an_edge_list_of_networkx_are_named(tmp_path, caplog):
    text = "1 2 {'weight': 3, 'colour': 'red'}\n2 3 {'time': 1, 'weight': 4}\n"
    assert hcp.longest_path(as_file(text, tmp_path)).weight == 7
    assert "the edge attributes 'time', 'colour' are ignored" in caplog.text


def test_the_roles_of_a_dict_of_columns_or_of_records():
    frame = pd.DataFrame({"p": [1, 2, 3], "q": [2, 3, 4], "r": [5, 6, 7]})
    roles = {"source": "q", "target": "p", "weight": "r"}
    for thing in (frame.to_dict("list"), frame.to_dict(), frame.to_dict("index")):
        graph = formats.load(thing, columns=roles, directed=True)
        assert arcs(graph) == [("2", "1", 5), ("3", "2", 6), ("4", "3", 7)]
    with pytest.raises(InputError, match="there is no column 's'"):
        formats.load(frame.to_dict("list"), columns=roles | {"source": "s"})


@pytest.mark.parametrize(
    "text, labels, warning",
    [
        ("from,to,note\n1E+00,2E+00,a\n2E+00,3,b\n", [1, 2, 3], ""),
        ("from;to\n1,00E+00;1,20E+01\n", [1, 12], ""),
        ("id,x,y\n1E+00,1,2\n2E+00,3,4\n", [1, 2], ""),
        ("from,to\n1,1.2E+11\n", [1, 120000000000], "rounds numbers"),
        ("from,to\nA7,1E+05\nA7,B2\n", ["A7", "1E+05", "B2"], "is read as a name"),
    ],
)
def test_vertices_in_scientific_notation(text, labels, warning, tmp_path, caplog):
    assert list(hcp.read(as_file(text, tmp_path)).labels) == labels
    assert warning in caplog.text and ("E+" in caplog.text) == bool(warning)


@pytest.mark.filterwarnings("error")
def test_huge_numbers_make_no_warning_of_numpy(table):
    graph = formats.load(table("from,to,weight\na,b,1.7e308\nb,c,1.7e308\nTotal,d,1.7e308\n"))
    assert graph.weights.tolist() == [1.7e308] * 3
    with pytest.raises(InputError, match="coordinate"):
        formats.load(table("name,x,y\na,1.7e308,1\nb,1.7e308,2\nTotal,1,1\n"))


def test_a_long_table_with_a_header_is_not_parsed_as_lists(tmp_path, monkeypatch):
    monkeypatch.setattr("hcp.formats.adjacency_lists._has_heading", None)
    rows = "".join(f"{k},{k},{k + 1},{k % 7}\n" for k in range(6000))
    assert hcp.read(as_file("id,source,target,cost\n" + rows, tmp_path)).m == 6000


@pytest.mark.parametrize(
    "text, name",
    [
        ("from,to,weight,lanes\n1,2,5,1\n2,3,6,2\n", "'lanes'"),
        ("% sym posweighted\n1 2 5 99\n2 3 6 99\n", "'number 4'"),
        ("p edge 3 2\nn 1 5\ne 1 2\ne 2 3\n", "'weight'"),
    ],
)
def test_streaming_names_what_it_leaves_out_once(text, name, tmp_path, caplog):
    (file := tmp_path / "g").write_text(text)
    for _ in range(2):
        assert sum(len(edges) for edges, _ in formats.edge_chunks(file)) == 2
    assert len(caplog.records) == 1 and f"{name} is ignored" in caplog.text
    with pytest.raises(InputError, match="--vertex-data"):
        hcp.stream(file, vertex_data={1: {"prize": 2}})


def test_two_columns_before_the_weights_are_the_ends(table, caplog):
    graph = formats.load(
        table("a,b,weight,t\n1,2,5,7\n2,3,6,8\n3,1,2,9\n4,1,2,3\n5,1,1,1\n6,1,1,1\n")
    )
    assert (graph.n, graph.weights.sum()) == (6, 17) and "taken as the ends" in caplog.text


def test_three_symmetric_rows_with_an_even_diagonal_are_a_matrix():
    assert hcp.longest_path([[9, 1, 2], [1, 9, 3], [2, 3, 9]]).weight == 5
