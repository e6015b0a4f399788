import csv
import json
import os
import pickle
import random
from pathlib import Path
from xml.etree import ElementTree

import pytest

import hcp
from hcp.cli import run
from hcp.cli.output import Output
from hcp.formats import answers, open_source
from hcp.formats.files import check_output
from hcp.formats.source import Reading

ROADS = str(Path(__file__).parents[3] / "datasets/roads.csv")
GPX = {"": "http://www.topografix.com/GPX/1/1"}
LABELS = ["=1+1", '<b>&"x"</b>', "a,b\nc", "Zürich ]]>"]
PLACES = [(60.0, 10.0), (61.0, 0.00001), (62.0, 11.0), (59.0, 5.0)]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cities(labels=LABELS, places=PLACES):
    return hcp.Cities(name="@<trip>", labels=labels, metric="HAVERSINE", coordinates=places)


def rows(file):
    with open(file, newline="", encoding="utf-8") as text:
        return list(csv.DictReader(text))


def verified(graph, file):
    Path("back.json").write_bytes(answers.as_results(open_source(file, Reading())).data)
    return hcp.verify(graph, "back.json")


@pytest.mark.parametrize(
    ("line", "closed"),
    [
        ("tsp", True),
        ("solve", True),
        ("solve --path", False),
        ("tsp --source Ashby --target Holt", False),
        ("tsp --revisit", True),
        ("longest --trail", False),
        ("longest --trail --cycle", True),
    ],
)
def test_a_row_for_each_step_with_the_running_weight(line, closed, capsys):
    assert run([*line.split(), ROADS, "--to", "csv", "-o", "out.csv", "--json"]) == 0
    record, table = json.loads(capsys.readouterr().out), rows("out.csv")
    assert [row["vertex"] for row in table] == record["vertices"] + record["vertices"][:closed]
    lengths = {frozenset((r["from"], r["to"])): float(r["distance"]) for r in rows(ROADS)}
    total = 0
    for number, row in enumerate(table):
        ends = frozenset((table[number - 1]["vertex"], row["vertex"]))
        weight = number and (1 if line.startswith("solve") else lengths[ends])
        total += weight
        assert [float(row[key]) for key in ("step", "weight", "total")] == [number, weight, total]
    assert total == record["weight"]
    assert verified(ROADS, "out.csv")


def test_a_closed_trail_keeps_its_loops():
    graph = hcp.Graph(labels="a", edges=[(0, 0), (0, 0)], weights=[2, 3])
    hcp.write(hcp.longest_trail(graph, cycle=True), "out.csv", "csv")
    assert [row["vertex"] for row in rows("out.csv")] == ["a"] * 3
    assert verified(graph, "out.csv").weight == 5


def test_a_table_has_coordinates_and_no_formulas():
    hcp.write(hcp.tsp(cities()), "out.csv", "csv")
    places = {r["vertex"]: (float(r["latitude"]), float(r["longitude"])) for r in rows("out.csv")}
    assert places == dict(zip(["'=1+1", *LABELS[1:]], PLACES, strict=True))
    assert rows("out.csv")[0]["instance"] == "'@<trip>"
    plane = hcp.Cities(labels=[-1, 2], metric="EUC_2D", coordinates=[(0, 1), (3, 5)])
    hcp.write(hcp.tsp(plane, -1, 2), "out.csv", "csv")
    assert Path("out.csv").read_text().splitlines() == [
        "step,vertex,weight,total,x,y,instance,problem,status",
        "0,-1,0,0,0.0,1.0,graph,tsp,solved",
        "1,2,5,5,3.0,5.0,graph,tsp,solved",
    ]


def test_geojson_has_the_longitude_first():
    result = hcp.tsp(cities())
    hcp.write(result, "out.geojson", "geojson")
    line, *points = json.loads(Path("out.geojson").read_text())["features"]
    walk = [*result.vertices, result.vertices[0]]
    positions = [[*PLACES[LABELS.index(label)][::-1]] for label in walk]
    assert line["geometry"] == {"type": "LineString", "coordinates": positions}
    assert [point["geometry"]["coordinates"] for point in points] == positions
    assert [point["properties"]["name"] for point in points] == walk
    assert points[-1]["properties"]["total"] == line["properties"]["weight"] == result.weight


def test_gpx_has_plain_decimals_and_no_markup_from_labels():
    result = hcp.tsp(
        cities([*LABELS[:3], "bell\x07"], [*PLACES[:3], (59, 180)]), LABELS[0], path=True
    )
    hcp.write(result, "out.gpx", "gpx")
    root = ElementTree.parse("out.gpx").getroot()
    assert (root.get("version"), root.findtext("rte/name", "", GPX)) == ("1.1", "@<trip>")
    points = root.findall("rte/rtept", GPX)
    longitudes = {point.findtext("name", "", GPX): point.get("lon") for point in points}
    assert longitudes == dict(
        zip([*LABELS[:3], r"bell\x07"], ["10", "0.00001", "11", "-180"], strict=True)
    )


@pytest.mark.parametrize("format", ["geojson", "gpx"])
def test_another_program_reads_the_maps(format):
    geopandas = pytest.importorskip("geopandas")
    hcp.write(hcp.tsp(cities()), f"out.{format}", format)
    layer = {"layer": "routes"} if format == "gpx" else {}
    line = geopandas.read_file(f"out.{format}", **layer).geometry[0]
    assert line.is_closed and {point[::-1] for point in line.coords} == set(PLACES)


def test_a_line_is_cut_at_the_antimeridian_and_one_vertex_has_none():
    pacific = cities("ab", [(0, 170), (10, 190)])
    hcp.write(hcp.tsp(pacific, "a", "b"), "out", "geojson")
    assert json.loads(Path("out").read_text())["features"][0]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[170, 0], [180, 5]], [[-180, 5], [-170, 10]]],
    }
    hcp.write(hcp.longest_path(pacific, "a", "a"), "out", "geojson")
    line, point = json.loads(Path("out").read_text())["features"]
    assert (line["geometry"], point["geometry"]["coordinates"]) == (None, [170, 0])


@pytest.mark.parametrize("format", answers.FORMATS)
def test_several_answers_make_one_file_that_reads_back(format):
    graphs = [cities(), hcp.Cities(labels="abc", metric="GEO", coordinates=PLACES[:3])]
    results = [hcp.tsp(graphs[0]), hcp.tsp(graphs[1], "a", "c")]
    output = Output("out", to=format)
    for graph, result in zip(graphs, results, strict=True):
        output.expect(graph)
        output.emit(graph, result)
    output.close()
    lines = answers.as_results(open_source("out", Reading())).data.splitlines()
    for record, result in zip(map(json.loads, lines), results, strict=True):
        for key in ("instance", "problem", "weight", "vertices"):
            assert record[key] == getattr(result, key)


def test_graphs_without_an_answer_are_left_out(capsys):
    Path("three.g6").write_text("Bw\nBW\nC~\n")
    assert run(["solve", "three.g6", "--to", "CSV"]) == 3
    table = csv.DictReader(capsys.readouterr().out.splitlines())
    assert [row["instance"] for row in table] == ["three#1"] * 4 + ["three#3"] * 5
    assert run(["solve", "three.g6", "--index", "2", "--to", "csv", "-o", "out.csv"]) == 3
    assert "no answer to write" in capsys.readouterr().err and not Path("out.csv").exists()


@pytest.mark.parametrize("format", answers.FORMATS)
def test_a_damaged_answer_is_judged_or_refused(format):
    hcp.write(hcp.tsp(cities()), "out", format)
    data, rng, refused = Path("out").read_bytes(), random.Random(0), 0
    for _ in range(200):
        at = rng.randrange(len(data))
        Path("damaged").write_bytes(data[:at] + data[at + rng.choice([1, 9, len(data)]) :])
        try:
            verified(cities(), "damaged")
        except hcp.InputError:
            refused += 1
    assert 0 < refused < 200


def test_a_map_is_refused_without_degrees_and_no_answer_is_lost(capsys):
    graph, output = hcp.read(ROADS), Output("out.gpx", to="gpx")
    with pytest.raises(hcp.InputError, match="latitudes and longitudes"):
        output.expect(graph)
    with pytest.raises(hcp.InputError, match="latitudes and longitudes"):
        output.emit(graph, result := hcp.tsp(graph))
    assert " ".join(result.vertices) in capsys.readouterr().out
    assert run(["tsp", ROADS, "--to", "gpx", "-o", "out.gpx"]) == 2
    assert not Path("out.gpx").exists()


def test_a_result_needs_its_steps():
    result = hcp.tsp(ROADS)
    hcp.write(pickle.loads(pickle.dumps(result)), "out.csv", "csv")
    assert len(rows("out.csv")) == 9
    with pytest.raises(hcp.InputError, match="solve the graph again"):
        hcp.write(hcp.Result.from_dict(result.to_dict()), "out.csv", "csv")


def test_a_suffix_alone_gets_a_hint(capsys, caplog):
    assert run(["tsp", ROADS, "-o", "out.geojson"]) == 0
    assert "add --to geojson" in capsys.readouterr().err
    assert run(["all-pairs", ROADS, "-o", "out.csv"]) == 0
    assert "--to" not in capsys.readouterr().err
    hcp.write(hcp.tsp(ROADS), "out.csv")
    assert 'add format="csv"' in caplog.text


@pytest.mark.parametrize("line", ["count --to csv", "tsp --to csv --json", "tsp --to kml"])
def test_usage_errors(line):
    assert run([*line.split(), ROADS]) == 2


def test_no_output_may_be_another_file_of_the_run(capsys):
    Path("input").write_text("")
    os.link("input", "hard")
    os.symlink("later", "soft")
    for path, other in [("input", "./input"), ("hard", Path("input")), ("soft", "later")]:
        with pytest.raises(hcp.InputError, match="would overwrite"):
            check_output(path, None, other)
    for shared in ("-", os.devnull):
        check_output(shared, shared)
    assert run(["tsp", ROADS, "-o", "same.svg", "--plot", "same.svg"]) == 2
    assert "would overwrite" in capsys.readouterr().err
