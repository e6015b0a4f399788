"""Each way of handing hcp a graph, a matrix or points, written without any of hcp's readers.

A way takes a case and a folder, and gives the input, the label of each vertex in it, and options
of reading. A way is listed with the cases that it can hold at all.
"""

import csv
import io
import json
import math
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape
from random import Random
from typing import NamedTuple

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import rustworkx
import scipy.sparse

import hcp
from hcp.formats import FORMATS


@dataclass
class Case:
    """Vertices are 0 to n - 1. `weights` has an entry for each arc, or for each edge one way."""

    labels: list
    directed: bool
    weights: dict
    problem: str
    style: Random  # picks among spellings that mean the same
    points: list = field(default_factory=list)
    metric: str = ""

    @property
    def n(self):
        return len(self.labels)

    @property
    def arcs(self):
        back = {} if self.directed else {(v, u): w for (u, v), w in self.weights.items()}
        return self.weights | back

    @property
    def covered(self):
        """Whether a list of edges names every vertex."""
        return len({end for pair in self.weights for end in pair}) == self.n

    @property
    def unweighted(self):
        return {*self.weights.values()} <= {1}

    def triples(self):
        return [(self.labels[u], self.labels[v], w) for (u, v), w in self.weights.items()]

    def around(self):
        lists = {label: {} for label in self.labels}
        for (u, v), weight in self.arcs.items():
            lists[self.labels[u]][self.labels[v]] = weight
        return lists

    def matrix(self, gap):
        arcs = self.arcs
        return [
            [arcs.get((u, v), gap) if u != v else 0 for v in range(self.n)] for u in range(self.n)
        ]


class Given(NamedTuple):
    thing: object
    labels: list
    reading: dict = {}  # noqa: RUF012


class Way(NamedTuple):
    give: Callable
    holds: Callable = lambda case: True


def saved(text, name, folder):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / name


# Tables: a header and rows, in each container.


def as_csv(header, rows, case, folder):
    text, gap = io.StringIO(), case.style.choice(["", "NA", "NaN", "null", "None", "N/A"])
    quoting = case.style.choice([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC])
    writer = csv.writer(text, delimiter=case.style.choice(",,\t|"), quoting=quoting)
    writer.writerows([header, *([gap if x is None else x for x in row] for row in rows)])
    return saved(text.getvalue(), "table.csv", folder)


def as_workbook(header, rows, case, folder):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [[name or None for name in header[:1]] + header[1:], *rows]:
        sheet.append(["inf" if x == math.inf else x for x in row])
    book.save(folder / "table.xlsx")
    return folder / "table.xlsx"


def as_frame(header, rows, case, folder):
    frame = pd.DataFrame(rows, columns=header, dtype=case.style.choice([None, None, object]))
    if case.style.random() < 0.5:
        frame = frame.set_index(header[0]).rename_axis(header[0] or None)
    return frame


CONTAINERS = {
    "csv": as_csv,
    "xlsx": as_workbook,
    "frame": as_frame,
    "records": lambda header, rows, *_: [dict(zip(header, row, strict=True)) for row in rows],
    "rows": lambda header, rows, *_: [header, *rows],
}


def shuffled_columns(columns, case):
    names = case.style.sample(list(columns), len(columns))
    rows = [list(row) for row in zip(*(columns[name] for name in names), strict=True)]
    if case.style.random() < 0.3:  # an index, as pandas writes one
        return ["", *names], [[i, *row] for i, row in enumerate(rows)]
    return names, rows


def edge_table(container):
    ends = ["source target", "From To", "from_node to_node", "src dst", "OriginID DestID"]

    def give(case, folder):
        tails, heads, weights = zip(*case.triples(), strict=True)
        columns = dict(zip(case.style.choice(ends).split(), (tails, heads), strict=True))
        if not case.unweighted:
            columns[case.style.choice(["weight", "Length (m)", "distance_km", "km"])] = weights
        if case.style.random() < 0.3:
            columns[case.style.choice(["id", "edge_id"])] = range(100, 100 + len(tails))
        table = container(*shuffled_columns(columns, case), case, folder)
        return Given(table, case.labels, {"directed": case.directed})

    return Way(give, lambda case: case.covered)


def no_triangle_is_empty(case):
    """An empty triangle would mirror the other."""
    return {u < v for u, v in case.arcs} == {True, False}


def holds_zeros(case):
    return case.problem == "tsp" or 0 not in case.weights.values()


def gap_for(case):
    gaps = [math.inf] + [None] * no_triangle_is_empty(case) + [0] * (case.problem != "tsp")
    return case.style.choice(gaps)


def matrix_table(container):
    def give(case, folder):
        matrix, order = case.matrix(gap_for(case)), case.style.sample(range(case.n), case.n)
        header = ["", *(case.labels[v] for v in order)]
        rows = [[label, *(matrix[u][v] for v in order)] for u, label in enumerate(case.labels)]
        numeric = container is CONTAINERS["rows"] and case.style.random() < 0.5
        table = container(header, rows, case, folder)
        return Given(table, case.labels, {"header": True} if numeric else {})

    return Way(give, holds_zeros)


def point_table(container):
    def give(case, folder):
        if case.metric == "HAVERSINE":
            spellings = ["lat lon", "Latitude Longitude", "stop_lat stop_lng", "gpsLat gpsLong"]
        else:
            spellings = ["x y z", "X Y Z", "pos_x pos_y pos_z", "xcoord ycoord zcoord"]
        axes = case.style.choice(spellings).split()
        columns = dict(zip(axes, zip(*case.points, strict=True), strict=False))
        if case.metric == "HAVERSINE" and case.style.random() < 0.25:
            name, step = case.style.choice([("lat_lon", 1), ("LngLat", -1)])
            columns = {name: ["{}, {}".format(*point[::step]) for point in case.points]}
        columns[case.style.choice(["name", "id", "City"])] = case.labels
        if case.style.random() < 0.3:
            columns["demand"] = [7] * case.n
        table = container(*shuffled_columns(columns, case), case, folder)
        return Given(table, case.labels, {"metric": "MAN_2D"} if case.metric == "MAN_2D" else {})

    return Way(give)


# Arrays.

DTYPES = [*"?bBhHiIlLefdg", object]


def narrowed(rows, case, kinds=DTYPES):
    """An array of a random type that holds the numbers exactly, in a random layout."""
    exact = np.array(rows, float)
    with np.errstate(all="ignore"):
        arrays = (exact.astype(kind) for kind in case.style.sample(kinds, len(kinds)))
        array = next(a for a in arrays if np.array_equal(a.astype(float), exact, equal_nan=True))
    return np.asfortranarray(array) if case.style.random() < 0.3 else array


def numbered(build, holds=holds_zeros):
    return Way(lambda case, folder: Given(build(case, folder), list(range(case.n))), holds)


def sparse(case, folder):
    values = narrowed(list(case.arcs.values()), case, [*"?bBhHiIlLfdg"])
    ends = np.array(list(case.arcs), int).reshape(-1, 2).T
    matrix = scipy.sparse.coo_array((values, tuple(ends)), (case.n, case.n))
    return matrix.asformat(case.style.choice(["coo", "csr", "csc"]))


def masked(case, folder):
    matrix = np.array(case.matrix(math.inf), float)
    return np.ma.array(narrowed(np.where(np.isinf(matrix), 1, matrix), case), mask=np.isinf(matrix))


def bare_matrix(case, folder):
    between = case.style.choice(", \t")
    rows = (
        between.join("NA" if x is None else str(x) for x in row)
        for row in case.matrix(gap_for(case))
    )
    return saved("\n".join(rows) + "\n", "matrix.csv", folder)


def point_array(build):
    def give(case, folder):
        square = case.n == len(case.points[0])
        reading = {} if case.metric == "EUCLIDEAN" else {"metric": case.metric}
        reading |= {"format": "coordinates"} if square else {}
        return Given(build(case), list(range(case.n)), reading)

    return Way(give)


# Other libraries' graphs, and dicts.


def networkx(case, folder=None):
    kinds = [nx.DiGraph, nx.MultiDiGraph] if case.directed else [nx.Graph, nx.MultiGraph]
    graph = case.style.choice(kinds)()
    graph.add_nodes_from(case.labels)
    graph.add_weighted_edges_from(case.triples())
    return graph


def as_igraph(case, folder):
    graph = igraph.Graph(case.n, list(case.weights), directed=case.directed)
    graph.vs["name"], graph.es["weight"] = case.labels, list(case.weights.values())
    return graph


def as_rustworkx(case, folder):
    graph = rustworkx.PyDiGraph() if case.directed else rustworkx.PyGraph()
    graph.add_nodes_from([None, *case.labels])
    graph.remove_node(0)
    payload = case.style.choice([lambda w: w, lambda w: {"weight": w}])
    graph.add_edges_from([(u + 1, v + 1, payload(w)) for (u, v), w in case.weights.items()])
    return graph


def neighbours(kind):
    return lambda case, folder: {u: kind(around) for u, around in case.around().items()}


def labelled(build, holds=lambda case: True, directions=False):
    def give(case, folder):
        reading = {"directed": case.directed} if directions else {}
        return Given(build(case, folder), case.labels, reading)

    return Way(give, holds)


# Files.


def written(name):
    """hcp's own writer, which the round trips compare with other libraries."""

    def give(case, folder):
        if case.points:
            graph = hcp.Cities(labels=case.labels, metric=case.metric, coordinates=case.points)
        else:
            edges, weights = list(case.weights), list(case.weights.values())
            graph = hcp.Graph(
                labels=case.labels, directed=case.directed, edges=edges, weights=weights
            )
        row = FORMATS[name]
        path = folder / f"written{''.join(row.suffixes.split()[:1])}"
        hcp.write(graph, path, name)
        labels = case.labels
        if row.first is not None and {*labels} != {*range(row.first, row.first + case.n)}:
            labels = list(range(row.first, row.first + case.n))
        reading = {"undirected": True} if name == "digraph6" and not case.directed else {}
        return Given(path, labels, reading | ({} if row.suffixes else {"format": name}))

    return Way(give, lambda case: name != "concorde-matrix" or case.problem != "tsp")


def konect(case, folder):
    lines = [f"% {'asym' if case.directed else 'sym'} weighted"]
    lines += [f"% {len(case.weights)} {case.n} {case.n}"]
    lines += [f"{u + 1} {v + 1} {w}" for (u, v), w in case.weights.items()]
    return Given(saved("\n".join(lines) + "\n", "out.graph_", folder), list(range(1, case.n + 1)))


def tgf(case, folder):
    lines = [*(f"{v} {label}" for v, label in enumerate(case.labels)), "#"]
    lines += [f"{u} {v} {w}" for (u, v), w in case.weights.items()]
    return saved("\n".join(lines) + "\n", "g.tgf", folder)


def multiline(case, folder):
    graph = nx.convert_node_labels_to_integers(networkx(case))
    nx.write_multiline_adjlist(graph, folder / "g.multiline_adjlist")
    reading = {"directed": case.directed} if case.weights else {"format": "multiline-adjlist"}
    return Given(folder / "g.multiline_adjlist", list(range(case.n)), reading)


def planar_code(case, folder):
    lists = [[v + 1 for u, v in case.arcs if u == tail] for tail in range(case.n)]
    data = b">>planar_code<<" + bytes([case.n, *(x for around in lists for x in (*around, 0))])
    return Given(saved(data, "g.pc", folder), list(range(1, case.n + 1)))


def plantri(case, folder):
    lists = ["".join(chr(97 + v) for u, v in case.arcs if u == tail) for tail in range(case.n)]
    file = saved(f"{case.n} {','.join(lists)}\n", "g.txt", folder)
    return Given(file, [chr(97 + v) for v in range(case.n)])


def geojson(places):
    features = [
        {"type": "Feature", "properties": {"name": name}}
        | {"geometry": {"type": "Point", "coordinates": [lon, lat]}}
        for name, (lat, lon) in places
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def gpx(places):
    point = '<wpt lat="{}" lon="{}"><name>{name}</name></wpt>'
    return f"<gpx>{''.join(point.format(*at, name=escape(str(x))) for x, at in places)}</gpx>"


def kml(places):
    mark = "<Placemark><name>{name}</name><Point><coordinates>{1},{0}</coordinates></Point>"
    marks = (mark.format(*at, name=escape(str(x))) + "</Placemark>" for x, at in places)
    return f"<kml><Document>{''.join(marks)}</Document></kml>"


def kmz_of(document):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo("doc.kml"), document, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def on_the_earth(text):
    def build(case, folder):
        return saved(text(zip(case.labels, case.points, strict=True)), "places", folder)

    return labelled(build, lambda case: case.metric == "HAVERSINE")


def grid(heading, wall, name):
    def give(case, folder):
        rows = [
            "".join("." if f"{x},{y}" in case.labels else wall for x in range(4)) for y in range(3)
        ]
        return Given(saved(heading + "\n".join(rows) + "\n", name, folder), case.labels)

    return Way(give)


WRITTEN = {name: written(name) for name, row in FORMATS.items() if row.function("write")}
GRID_WAYS = {
    "movingai": grid("type octile\nheight 3\nwidth 4\nmap\n", "@", "g.map"),
    "maze": grid("", "#", "g.maze"),
}
GRAPH_WAYS = {
    **{name: way for name, way in WRITTEN.items() if name != "coordinates"},
    **{f"edges in {name}": edge_table(container) for name, container in CONTAINERS.items()},
    "konect": Way(konect, lambda case: case.weights),
    "tgf": labelled(tgf, directions=True),
    "multiline-adjlist": Way(multiline),
    "planar-code": Way(planar_code, lambda case: case.unweighted and not case.directed),
    "plantri": Way(plantri, lambda case: case.unweighted and case.weights and not case.directed),
    "networkx": labelled(networkx),
    "igraph": labelled(as_igraph),
    "rustworkx": labelled(as_rustworkx),
    "lists": labelled(neighbours(list), lambda case: case.unweighted),
    "sets": labelled(neighbours(set), lambda case: case.unweighted),
    "weights": labelled(neighbours(dict)),
    "weighted lists": labelled(neighbours(lambda around: list(around.items()))),
    "attributes": labelled(lambda case, _: nx.to_dict_of_dicts(networkx(case))),
    "pairs": labelled(
        lambda case, _: {(u, v): w for u, v, w in case.triples()}, lambda case: case.covered, True
    ),
}
MATRIX_WAYS = {
    **{f"matrix in {name}": matrix_table(container) for name, container in CONTAINERS.items()},
    "array": numbered(lambda case, _: narrowed(case.matrix(gap_for(case)), case)),
    "nested lists": numbered(lambda case, _: case.matrix(gap_for(case))),
    "bare frame": numbered(
        lambda case, _: pd.DataFrame(narrowed(case.matrix(gap_for(case)), case))
    ),
    "bare file": numbered(bare_matrix),
    "masked": numbered(masked),
    "sparse": numbered(sparse),
}
POINT_WAYS = {
    **{name: way for name, way in WRITTEN.items() if "weights" in FORMATS[name].holds},
    "coordinates": WRITTEN["coordinates"],
    "geojson": on_the_earth(geojson),
    "gpx": on_the_earth(gpx),
    "kml": on_the_earth(kml),
    "kmz": on_the_earth(lambda places: kmz_of(kml(places))),
    **{f"points in {name}": point_table(container) for name, container in CONTAINERS.items()},
    "array": point_array(lambda case: narrowed(case.points, case, DTYPES[1:])),
    "nested lists": point_array(lambda case: case.points),
    "dict": Way(
        lambda case, _: Given(
            dict(zip(case.labels, case.points, strict=True)),
            case.labels,
            {} if case.metric == "EUCLIDEAN" else {"metric": case.metric},
        )
    ),
}
