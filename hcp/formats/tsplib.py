"""Reinelt's TSPLIB format: TSP, ATSP and HCP instances, with every weight type and layout."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np

from hcp.cities import METRICS, Cities
from hcp.errors import InputError
from hcp.formats.building import fold, from_edges, matrix_rows
from hcp.formats.ledger import KEY, Kind
from hcp.formats.numbers import Region, row_lines, whole_if_possible
from hcp.formats.source import Source, log, shown
from hcp.graph import Graph
from lpdp.base.arrays import Array

#: The comment that marks a TSP matrix as the encoding of an unweighted graph.
ZERO_ONE = "0 marks an edge of the graph and 1 a missing one"

_KEYWORD = re.compile(rb"[ \t]*([A-Za-z_]+)[ \t]*([:=]?)[ \t]*")
_WORDY_LINE = re.compile(rb"\n(?=[ \t]*[A-Za-z])")
_NUMBERS = re.compile(rb"\s*+[-+.\d]")
_FIELDS = {"TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"}
_FIELDS |= {"NAME", "EDGE_DATA_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
_DECISIVE = ("DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT")
_SECTIONS = {"NODE_COORD", "EDGE_DATA", "EDGE_WEIGHT", "FIXED_EDGES", "DISPLAY_DATA", "TOUR"}
_SETTING = re.compile(rb"[ \t]*[A-Z][A-Z_]+[ \t]*([:=]|[ \t]\d)")  # like LKH's SALESMEN : 2
_NOTE = re.compile(rb"[ \t]*([A-Za-z][\w-]*+)[ \t]*[:=]")  # any other key, if it is in the header

#: Vehicle routing problems, whose cities are read as those of one tour, and their sections.
_ROUTING = {"CVRP", "ACVRP", "DCVRP", "VRP", "CVRPTW", "VRPTW"}
_OF_CITIES = ("DEMAND", "TIME_WINDOW", "SERVICE_TIME")  # these have a line for each city
_SECTIONS |= {*_OF_CITIES, "DEPOT"}
SECTION, CITY_SECTION = Kind("section", "input"), Kind("section", "vertices")

#: Whether each triangular layout runs like the rows of the lower triangle, and has the diagonal.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}


@dataclass
class Document:
    """The fields of one instance or tour, each with its offset, and its sections."""

    source: Source
    fields: dict[str, tuple[str, int]] = field(default_factory=dict)
    sections: dict[str, Region] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # keys that are not spelled as TSPLIB's are
    ended: bool = False  # by EOF
    first: int = 1  # the number of the first vertex

    def word(self, key: str) -> str:
        return "".join(self.fields.get(key, ("", 0))[0].upper().split()[:1])

    def fault(self, cause: str, key: str) -> InputError:
        return self.source.fault_at(cause, self.fields.get(key, ("", 0))[1])

    def section(self, key: str) -> Region:
        if key not in self.sections:
            cause = f"there is no {key}_SECTION; is the file cut off?"
            raise self.source.fault_at(cause, len(self.source.data) - 1)
        return self.sections[key]

    def dimension(self) -> int:
        if "DIMENSION" not in self.fields:
            cause = "a TSPLIB file needs a DIMENSION line; --format names another format"
            raise self.source.fault(cause, 1)
        text, offset = self.fields["DIMENSION"]
        return self.source.vertex_count(self.source.count(text, "DIMENSION", offset), offset)


def documents(source: Source) -> list[Document]:
    """Split a file at its keywords. Other words are a title or, inside a section, a fault."""
    data, found, section = source.data, [Document(source)], ""
    for start in source.paced(chain([0], (match.end() for match in _WORDY_LINE.finditer(data)))):
        match = _KEYWORD.match(data, start)
        key = match[1].decode().upper() if match else ""
        name = key.removesuffix("_SECTION") if key != "TOUR" else ""
        if not match or not (key in _FIELDS or name in _SECTIONS or key == "EOF"):
            if key.endswith("_SECTION"):
                raise source.fault_at(f"{key} belongs to a problem that hcp does not solve", start)
            if not match or found[-1].ended or not _SETTING.match(data, start):
                if not section and (note := _NOTE.match(data, start)):
                    found[-1].notes.append(note[1].decode())
                continue
        amid = section and name not in _SECTIONS and key != "EOF"
        if amid and _NUMBERS.match(data, source.end_of_line(start)):
            raise source.fault_at(f"{shown(key)} stands amid the {section}_SECTION", start)
        if section:
            found[-1].sections[section] = replace(found[-1].sections[section], end=start)
        if found[-1].ended and key != "EOF":
            found.append(Document(source))
        document, section = found[-1], name if name in _SECTIONS else ""
        value = data[match.end() : source.end_of_line(start)].decode().strip()
        changed = key in _DECISIVE and document.fields.get(key, (value,))[0] != value
        if section in document.sections or changed:
            raise source.fault_at(f"{key} is given twice", start)
        if section:
            commas = section in ("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT")
            document.sections[section] = Region(source, match.end(), len(data), commas=commas)
        else:
            document.fields[key] = value, start
            document.ended = key == "EOF"
    if found[-1].ended:
        after = re.compile(rb"\n[ \t]*\d").search(data, found[-1].fields["EOF"][1])
        if after:
            raise source.fault_at("there are numbers after EOF", after.end())
    return found


def read(source: Source, encoded: bool = True) -> Iterator[Graph | Cities]:
    """Each instance. With `encoded`, a matrix marked `ZERO_ONE` gives its graph back."""
    for name, document in source.named(documents(source)):
        graph = instance(document, name)
        marked = encoded and document.fields.get("COMMENT", ("", 0))[0] == ZERO_ONE
        yield zero_one_graph(graph) if marked and not source.reading.for_tour else graph


def instance(document: Document, name: str) -> Graph | Cities:
    kind, sections = document.word("TYPE"), document.sections
    if kind == "TOUR" or (not kind and "TOUR" in sections):
        raise document.fault("this is a tour, not a graph; `hcp verify` checks tours", "TYPE")
    metric = document.word("EDGE_WEIGHT_TYPE") or "EXPLICIT" * ("EDGE_WEIGHT" in sections)
    if kind not in ("", "TSP", "ATSP", "HCP") and not (kind in _ROUTING and metric):
        raise document.fault(f"the TYPE {shown(kind)} is not TSP, ATSP or HCP", "TYPE")
    n, directed = document.dimension(), kind in ("ATSP", "ACVRP")
    place = next((key for key in ("NODE_COORD", "DISPLAY_DATA") if key in sections), None)
    parts: dict[str, Any] = {"coordinates": _coordinates(document, place, n) if place else None}
    parts |= {"labels": range(document.first, document.first + n), "name": name}
    parts["fixed_edges"] = _pairs(document, "FIXED_EDGES", n) if "FIXED_EDGES" in sections else []
    listed = kind == "HCP" or "EDGE_DATA" in sections
    edges, weights = _edges(document, n) if listed else (None, None)
    bare = kind == "HCP" or (listed and not metric) or weights is not None
    _account(document, kind, "" if bare else metric)
    parts["vertex_data"] = document.source.ledger.vertex_data(
        document.source.reading.wanted,
        [key for key in _OF_CITIES if key in sections],
        lambda key: _city_values(document.section(key), document.first, n),
        CITY_SECTION,
    )
    if bare:
        reading = document.source.reading
        reading = (
            replace(reading, directed=True) if directed and not reading.undirected else reading
        )
        return from_edges(reading, edges=edges, weights=weights, **parts)
    cities = _cities(document, metric, parts | {"directed": directed})
    if edges is None:
        return cities
    graph = Graph(edges=edges, weights=cities.between(*edges.T), directed=cities.directed, **parts)
    return graph if graph.directed else fold(graph)


def _account(document: Document, kind: str, metric: str) -> None:
    """Enter in the ledger the keys and sections that are not used.

    `metric` is where the weights come from, or empty if the edges bring their own or have none.
    """
    source, sections = document.source, document.sections
    keys = [key for key in document.fields if key not in _FIELDS and key != "EOF"]
    if not metric and document.word("EDGE_WEIGHT_TYPE") in METRICS:
        keys.append("EDGE_WEIGHT_TYPE")
    source.ledger.meet(KEY, keys + document.notes)
    spare = ["DEPOT", "TOUR"] + ["EDGE_WEIGHT"] * (metric != "EXPLICIT")
    spare += ["DISPLAY_DATA"] * ("NODE_COORD" in sections)
    source.ledger.meet(SECTION, [f"{key}_SECTION" for key in spare if key in sections])
    if kind in _ROUTING:
        source.warn(
            f"the {kind} is read as one tour through all its cities, whatever their demands"
        )


def _city_values(region: Region, first: int, n: int) -> list[Any]:
    """Each city's number in a section, or its pair of numbers; None if it has no line."""
    numbers, rest = region.rows(1, (2, 3))
    cities = region.positions(numbers[:, 0], first, n, 1 + rest.shape[1]).tolist()
    values = rest[:, 0].tolist() if rest.shape[1] == 1 else list(map(tuple, rest.tolist()))
    return list(map(dict(zip(cities, values, strict=True)).get, range(n)))


def zero_one_graph(cities: Graph | Cities) -> Graph:
    """The graph that a matrix of zeros and ones encodes."""
    if not isinstance(cities, Cities) or cities.matrix is None or (cities.matrix // 2).any():
        raise InputError("this is not a matrix of zeros and ones", cities.name)
    joined = (cities.matrix == 0) & ~(np.eye if cities.directed else np.tri)(cities.n, dtype=bool)
    edges = np.argwhere(joined)
    return Graph(
        labels=cities.labels,
        name=cities.name,
        directed=cities.directed,
        edges=edges,
        vertex_data=cities.vertex_data,
    )


def _cities(document: Document, metric: str, parts: dict[str, Any]) -> Cities:
    if metric == "EXPLICIT":
        matrix = read_weights(document, len(parts["labels"]))
        return Cities(metric=metric, matrix=matrix, **parts)
    metric = metric or (document.source.reading.metric or "").upper()
    if metric not in METRICS:
        known = ", ".join([*METRICS][1:])
        cause = f"EDGE_WEIGHT_TYPE must be EXPLICIT or one of {known}, not {shown(metric)}"
        raise document.fault(cause, "EDGE_WEIGHT_TYPE")
    region = document.section("NODE_COORD")
    if parts["coordinates"].shape[1] not in METRICS[metric][0]:
        cause = f"{metric} needs {METRICS[metric][0][0]} coordinates after each city's number"
        raise region.fault(cause, 0)
    return Cities(metric=metric, **parts)


def _unterminated(region: Region) -> tuple[Region, bool]:
    """A section without its closing -1, and whether it had one."""
    start = max(region.start, region.end - 4096)
    match = re.search(rb"(?<!\S)-1(?:\s+-1)?\s*\Z", region.source.data[start : region.end])
    return (replace(region, end=start + match.start()), True) if match else (region, False)


def _coordinates(document: Document, key: str, n: int) -> Array:
    region = document.section(key)
    bare, closed = _unterminated(region)
    if closed and region.source.data[bare.start : bare.end].rstrip(b" \t").endswith(b"\n"):
        region = bare
    numbers, points = region.rows(1, (3, 4))
    width = points.shape[1] + 1
    region.expect(len(points), n, "cities", width)
    if region.end == len(region.source.data) and not region.source.data[-1:].isspace():
        region.source.warn("there is neither EOF nor a final line break; is the file cut off?")
    if n and (numbers.min(), numbers.max()) == (0, n - 1):
        region.source.warn("the cities are numbered from 0, where TSPLIB starts at 1")
        document.first = 0
    order = region.positions(numbers[:, 0], document.first, n, width)
    for twice in np.flatnonzero(np.bincount(order, minlength=n) > 1)[:1]:
        row = int(np.flatnonzero(order == twice)[1])
        raise region.fault(f"city {twice + document.first} is given twice", row * width)
    return points[np.argsort(order)].astype(np.float64)


def read_weights(document: Document, n: int) -> Array:
    region, layout = document.section("EDGE_WEIGHT"), document.word("EDGE_WEIGHT_FORMAT")
    values = region.numbers()
    if layout == "FULL_MATRIX" or (not layout and len(values) == n * n):
        region.expect(len(values), n * n, "weights")
        matrix = values.reshape(n, n)
        if document.word("TYPE") == "TSP":
            for u, v in np.argwhere(matrix != matrix.T)[:1]:
                cause = f"the weights from {u + 1} to {v + 1} and back differ; use TYPE : ATSP"
                raise region.fault(cause, u * n + v)
        return matrix
    if layout not in _TRIANGLES:
        cause = f"EDGE_WEIGHT_FORMAT must be FULL_MATRIX or one of {', '.join(_TRIANGLES)}"
        raise document.fault(cause, "EDGE_WEIGHT_FORMAT")
    lower, diagonal = _TRIANGLES[layout]
    region.expect(len(values), n * (n - 1) // 2 + n * diagonal, "weights")
    document.source.reserve(2 * values.itemsize * n * n, "the matrix")
    half = np.tri(n, k=diagonal - 1, dtype=bool)
    matrix = np.zeros((n, n), values.dtype)
    matrix[half if lower else half.T] = matrix.T[half if lower else half.T] = values
    return matrix


def _pairs(document: Document, key: str, n: int) -> Array:
    region = _unterminated(document.section(key))[0]
    numbers, counts = region.integers(), region.counts()
    for row in np.flatnonzero(counts % 2)[:1]:
        cause = f"an edge needs two vertices, but the line has {counts[row]}"
        raise region.fault(cause, int(counts[:row].sum()))
    return region.positions(numbers, document.first, n).reshape(-1, 2)


def _adjacency_lists(region: Region, first: int, n: int) -> Array:
    """Each list is a vertex, its neighbours and -1. Where no list has a -1, lines end them."""
    numbers = region.integers()
    ends = numbers == -1
    if ends.any():
        opens = np.append(True, ends[:-1])
    else:
        counts = region.counts()
        opens = np.zeros(len(numbers), bool)
        opens[(np.cumsum(counts) - counts)[counts > 0]] = True
    vertices = region.positions(np.where(ends, first, numbers), first, n)
    owners = vertices[opens][np.cumsum(opens) - 1]
    return np.column_stack((owners, vertices))[~opens & ~ends]


def _edges(document: Document, n: int) -> tuple[Array, Array | None]:
    """The edges, and their weights where LKH's third column gives them."""
    layout, source = document.word("EDGE_DATA_FORMAT"), document.source
    if layout not in ("", "EDGE_LIST", "ADJ_LIST"):
        raise document.fault("EDGE_DATA_FORMAT must be EDGE_LIST or ADJ_LIST", "EDGE_DATA_FORMAT")
    region, closed = _unterminated(document.section("EDGE_DATA"))
    opening, weights = next(source.lines(region.start), (0, b"")), None
    if layout == "ADJ_LIST":
        edges = _adjacency_lists(region, document.first, n)
    elif layout and len(opening[1].split()) == 3 and not opening[1].endswith(b"-1"):
        pairs, rest = region.rows(2, (3,))
        edges, weights = region.positions(pairs, document.first, n, 3), rest[:, 0]
    else:
        edges = _pairs(document, "EDGE_DATA", n)
    if not closed and region.end == len(source.data):
        cause = "the edges end with neither -1 nor EOF"
        if not source.data[-1:].isspace() or len(np.unique(edges)) < n:
            raise source.fault_at(f"{cause}; the file seems cut off", region.end - 1)
        source.warn(f"{cause}; is the file cut off?")
    return edges, weights


def header(graph: Graph | Cities, kind: str, **fields: str) -> Iterator[str]:
    name = " ".join(graph.name.split())
    for key, value in {"NAME": name, "TYPE": kind, "DIMENSION": graph.n, **fields}.items():
        yield f"{key} : {value}\n"


def _edge_section(title: str, edges: Array) -> Iterator[str]:
    yield f"{title}_SECTION\n"
    yield from row_lines(*(edges + 1).T)
    yield "-1\n"


def _ending(graph: Graph | Cities, place: str) -> Iterator[str]:
    if len(graph.fixed_edges):
        yield from _edge_section("FIXED_EDGES", graph.fixed_edges)
    if graph.coordinates is not None:
        yield f"{place}_SECTION\n"
        yield from row_lines(np.arange(1, graph.n + 1), *whole_if_possible(graph.coordinates).T)
    yield "EOF\n"


def _display(graph: Graph | Cities) -> dict[str, str]:
    return {} if graph.coordinates is None else {"DISPLAY_DATA_TYPE": "TWOD_DISPLAY"}


def write_hcp(graph: Graph) -> Iterator[str]:
    yield from header(graph, "HCP", EDGE_DATA_FORMAT="EDGE_LIST", **_display(graph))
    yield from _edge_section("EDGE_DATA", graph.edges)
    yield from _ending(graph, "DISPLAY_DATA")


def write(graph: Graph | Cities) -> Iterator[str]:
    kind = "ATSP" if graph.directed else "TSP"
    if isinstance(graph, Cities) and graph.matrix is None:
        yield from header(graph, kind, EDGE_WEIGHT_TYPE=graph.metric)
        yield from _ending(graph, "NODE_COORD")
        return
    fields = {"EDGE_WEIGHT_TYPE": "EXPLICIT", "EDGE_WEIGHT_FORMAT": "FULL_MATRIX"}
    sparse = isinstance(graph, Graph) and graph.m * (2 - graph.directed) < graph.n * (graph.n - 1)
    if sparse:
        fields["EDGE_DATA_FORMAT"] = "EDGE_LIST"
    yield from header(graph, kind, **fields, **_display(graph))
    yield "EDGE_WEIGHT_SECTION\n"
    if isinstance(graph, Cities):
        assert graph.matrix is not None
        yield from (" ".join(map(str, row.tolist())) + "\n" for row in graph.matrix)
    else:
        # A missing edge outweighs any tour, for programs that pass over the list of edges.
        heaviest = 1 if graph.weights is None else int(np.abs(graph.weights).max(initial=0)) + 1
        missing = min(2 * graph.n * heaviest, 1 << 62)
        if sparse and heaviest <= 1 << 31 <= missing:
            log.warning("missing edges get a weight beyond the 32 bits that Concorde and LKH read")
        yield from (" ".join(row) + "\n" for row in matrix_rows(graph, str(missing), "1"))
        if sparse:
            yield from _edge_section("EDGE_DATA", graph.edges)
    yield from _ending(graph, "DISPLAY_DATA")
