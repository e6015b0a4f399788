"""CSV and its kin. A table is a list of edges, a list of points or a matrix."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from hcp.cities import MAX_EDGES, METRICS, Cities
from hcp.errors import InputError
from hcp.formats import edge_list
from hcp.formats.building import as_labels, from_matrix
from hcp.formats.cells import Table, end_columns, plain
from hcp.formats.numbers import row_lines, whole_if_possible
from hcp.formats.source import Source, shown
from hcp.formats.tsplib import matrix_rows
from hcp.graph import Graph
from lpdp.instance import Array

_LONGITUDES, _LATITUDES = ("lon", "lng", "long", "longitude"), ("lat", "latitude")
_NAMES = ("name", "label", "city", "id", "node")
_EARTH_KM = 6371.0088  # the mean radius
_ATTRIBUTES = re.compile(rb"(?m) \{(?:'.*)?\}[ \t]*$")  # as networkx ends an edge's line


def _table(source: Source) -> Table:
    if _ATTRIBUTES.search(source.data, 0, source.end_of_line(4096)):
        key = re.escape((source.reading.weight or "").encode())
        weight = re.compile(rb"'%b': (?:np\.\w+\()?([^,})]*)" % key)
        absent = b" 1" if weight.search(source.data) else b""
        if not absent and source.reading.weight not in (None, "weight"):
            raise source.fault(f"no edge has the attribute {source.reading.weight!r}")
        source.data = _ATTRIBUTES.sub(
            lambda found: b" " + w[1] if (w := weight.search(found[0])) else absent, source.data
        )
        source.reading = replace(source.reading, weight="weight", header=False)
    table = Table(source)
    if not table.sample and not (table.header and table.comments):
        raise source.fault_at("there are no rows of data", len(source.data) - 1)
    return table


def read(source: Source) -> Iterator[Graph | Cities]:
    table = _table(source)
    said = {"distances", "adjacency"}.intersection(table.comments)
    if said or (not end_columns(table.header) and _is_matrix(table)):
        yield _matrix(table, "distances" in said if said else source.reading.problem == "tsp")
    elif not end_columns(table.header) and _is_points(table):
        yield _points(table)
    else:
        yield edge_list.read_table(table)


def read_edges(source: Source) -> Iterator[Graph]:
    yield edge_list.read_table(_table(source))


def read_coordinates(source: Source) -> Iterator[Cities]:
    yield _points(_table(source))


def read_adjacency(source: Source) -> Iterator[Graph | Cities]:
    yield _matrix(_table(source), False)


def read_distances(source: Source) -> Iterator[Graph | Cities]:
    yield _matrix(_table(source), True)


def _is_matrix(table: Table) -> bool:
    """Wide tables of numbers are matrices. Three edges with weights are square too."""
    sample, header = table.sample, table.header
    if _axes(table) and not {*header[1:]} <= {row.cells[0] for row in sample}:
        return False
    if len(header) > 2 and header[1:3] in ([r.cells[0] for r in sample[i : i + 2]] for i in (0, 1)):
        return True
    width = max(len(row.cells) for row in sample)
    if width > 4 or (width == 4 and len(sample) <= 4 + (not header)):
        return (
            len(sample) >= 3
            and table.is_numeric(1)
            and table.is_numeric(2)
            and table.length <= width + 1 + (width > 6) * width
        )
    square = len(sample) == width and all(len(row.cells) == width for row in sample)
    return square and all(
        re.fullmatch(r"0([.,]0*(e\+0+)?)?", r.cells[i]) for i, r in enumerate(sample)
    )


def _matrix(table: Table, distances: bool) -> Graph | Cities:
    source, header, n = table.source, table.header, table.length
    if not n:
        raise table.fault("there are no rows of data")
    labelled = not table.is_numeric(0) and any(
        row.cells[0] not in ("", "-") for row in table.sample[:1]
    )
    labelled |= max(table.width, len(header)) == n + 1 and bool(header)
    width = max(table.width, len(header)) - labelled
    width += (
        table.grid is None and not header and width == n - 1 and not table.sample[0].cells[labelled]
    )
    matrix = table.numbers(list(range(labelled, labelled + width)), gaps=True)
    names = table.texts(0) if labelled else header
    if (
        not names
        and n == width + 1
        and matrix[0].tolist() in (list(range(width)), list(range(1, n)))
    ):
        names, matrix, n = [str(int(x)) for x in matrix[0]], matrix[1:], width
    if n != width or (table.counts and table.counts.cells[0] != str(n)):
        raise table.fault(
            f"a matrix must be square, but it has {n} rows and {width} columns", n - 1
        )
    labels = _distinct(table, names) if names else range(n)
    if labelled and header and header[-n:] != names:
        if sorted(header[-n:]) != sorted(names):
            raise table.fault("the rows and the columns have different labels")
        matrix = matrix[:, np.argsort(header[-n:])[np.argsort(np.argsort(names))]]
    reading = source.reading
    if edge_list.says_directed(table) and not reading.undirected:
        reading = replace(reading, directed=True)
    graph = from_matrix(_filled(table, matrix, labelled), labels, source.name, reading, distances)
    if isinstance(graph, Graph) and graph.weights is not None:
        return replace(graph, weights=whole_if_possible(graph.weights))
    return graph


def _filled(table: Table, matrix: Array, labelled: bool) -> Array:
    """An empty triangle mirrors the other. Any other empty cell is a missing edge."""
    if matrix.dtype.kind != "f":
        return matrix
    empty, below = np.isnan(matrix), np.tri(len(matrix), k=-1, dtype=bool)
    if empty[below].all() or empty[below.T].all():
        matrix = np.where(empty, matrix.T, matrix)
    elif empty.any():
        for row, (offset, cells) in enumerate(table.rows):
            line = table.source.data[offset : table.source.end_of_line(offset)]
            written = line.count(table.delimiter.encode()) + 1 if table.delimiter else len(cells)
            if written < len(matrix) + labelled - (row == len(matrix) - 1 and empty[0, 0]):
                raise table.fault(f"the row has {written - labelled} of {len(matrix)} values", row)
    matrix[np.isnan(matrix)] = np.inf
    np.fill_diagonal(matrix, np.where(np.isinf(matrix.diagonal()), 0, matrix.diagonal()))
    return matrix if np.isinf(matrix).any() else whole_if_possible(matrix)


def _distinct(table: Table, names: list[str]) -> Sequence[Hashable]:
    seen = set()
    for row, name in enumerate(names):
        if name in seen or not name:
            cause = f"the label {shown(name)} is given twice" if name else "a label is missing"
            raise table.fault(cause, row)
        seen.add(name)
    edge_list.warn_of_encoding(table.source, names)
    return as_labels(names)


def _axes(table: Table) -> list[int]:
    """The columns that the header calls x, y and z, or longitude and latitude."""
    names = [re.sub(r"coord(inate)?|pos", "", plain(name)) for name in table.header]
    for kinds in (("x",), ("y",), ("z",)), (("x",), ("y",)), (_LONGITUDES, _LATITUDES):
        found = [[j for j, name in enumerate(names) if name in kind] for kind in kinds]
        if all(found):
            return [columns[0] for columns in found]
    return []


def _is_points(table: Table) -> bool:
    """Without a header to say so, points are what cannot be a list of edges with a tour."""
    reading, width = table.source.reading, len(table.sample[0].cells)
    if _axes(table) or reading.metric:
        return True
    if not 2 <= width <= 4 or not all(table.is_numeric(j) for j in range(1, width)):
        return False
    if not table.is_numeric(0):
        return width > 2
    firsts, seconds = ([row.cells[j] for row in table.sample if len(row.cells) > 1] for j in (0, 1))
    if any(re.search(r"[.,]\d*[1-9]", cell) and "e" not in cell for cell in seconds):
        return True
    if reading.problem != "tsp" or (table.counts and len(table.counts.cells) == 2):
        return False
    if width == 2:
        return True
    ends = table.numbers([0, 1])
    return len(np.unique(ends[:, 0])) == len(ends) and not np.isin(ends[:, 1], ends[:, 0]).all()


def _points(table: Table) -> Cities:
    source, names, axes = table.source, [plain(name) for name in table.header], _axes(table)
    if not table.sample:
        raise table.fault("there are no rows of data")
    width = len(names) or len(table.sample[0].cells)
    if not axes:
        firsts = [row.cells[0] for row in table.sample]
        numbered = all(map(str.isdigit, firsts)) and len({*firsts}) == len(firsts)
        axes = list(
            range(width > 3 or (width == 3 and (numbered or not table.is_numeric(0))), width)
        )
        if len(axes) not in (2, 3):
            raise table.fault("expected two or three coordinates, perhaps after a label")
    table.require_width(max(axes) + 1, width)
    points = table.numbers(axes).astype(np.float64)
    if table.counts and table.counts.cells != [str(len(points))]:
        cause = f"the header promises {table.counts.cells[0]} points but there are {len(points)}"
        raise source.fault_at(cause, table.counts.offset)
    named = [names.index(name) for name in _NAMES if name in names]
    named += [0] if 0 not in axes else []
    labels = _distinct(table, table.texts(named[0])) if named else range(len(points))
    said = [match[1] for text in table.comments if (match := re.fullmatch(r"metric: (\w+)", text))]
    metric = (source.reading.metric or "".join(said[:1])).upper()
    cities = Cities(
        labels=labels, name=source.name, metric=metric or "EUCLIDEAN", coordinates=points
    )
    on_globe = not metric and names and names[axes[0]] in _LONGITUDES
    return _on_globe(table, cities, points) if on_globe else cities


def _on_globe(table: Table, cities: Cities, degrees: Array) -> Cities:
    """Great-circle kilometres between longitudes and latitudes."""
    for row in np.flatnonzero((np.abs(degrees) > (360, 90)).any(axis=1))[:1]:
        raise table.fault("this longitude and latitude are not on the globe", row)
    if cities.n * (cities.n - 1) // 2 > (table.source.reading.max_edges or MAX_EDGES):
        raise table.source.fault(
            f"great-circle distances between {cities.n:,} places need too large a matrix; "
            "project them to x and y, or raise --max-edges"
        )
    longitudes, latitudes = np.radians(degrees).T
    matrix, cosines = np.empty((cities.n, cities.n)), np.cos(latitudes)
    for i in range(cities.n):
        north, east = (
            np.sin((latitudes[i:] - latitudes[i]) / 2),
            np.sin((longitudes[i:] - longitudes[i]) / 2),
        )
        chord = np.sqrt(np.minimum(north**2 + cosines[i:] * cosines[i] * east**2, 1))
        matrix[i, i:] = matrix[i:, i] = 2 * _EARTH_KM * np.arcsin(chord)
    picture = degrees * (np.cos(latitudes.mean()), 1)
    return replace(cities, metric="EXPLICIT", matrix=matrix, coordinates=picture)


def write(graph: Graph | Cities) -> Iterator[str]:
    if isinstance(graph, Graph):
        return edge_list.write_table(graph, ",")
    return write_coordinates(graph) if graph.metric in METRICS else write_distances(graph)


def write_edges(graph: Graph) -> Iterator[str]:
    return edge_list.write_table(graph, " ")


def write_coordinates(graph: Graph | Cities) -> Iterator[str]:
    if not isinstance(graph, Cities) or graph.metric not in METRICS or graph.coordinates is None:
        raise InputError("only cities whose distances come from points are coordinates", graph.name)
    if graph.metric != "EUCLIDEAN":
        yield f"# metric: {graph.metric}\n"
    yield ",".join(["name", *"xyz"[: graph.coordinates.shape[1]]]) + "\n"
    columns = whole_if_possible(graph.coordinates).T
    yield from row_lines(edge_list.quoted_labels(graph), *columns, between=",")


def write_adjacency(graph: Graph) -> Iterator[str]:
    return _write_matrix(graph, "adjacency", matrix_rows(graph, "0", "1"))


def write_distances(graph: Graph | Cities) -> Iterator[str]:
    if isinstance(graph, Graph):
        return _write_matrix(graph, "distances", matrix_rows(graph, "inf", "1"))
    heads = np.arange(graph.n)
    rows = (list(map(str, graph.between(np.full(graph.n, u), heads).tolist())) for u in heads)
    return _write_matrix(graph, "distances", rows)


def _write_matrix(graph: Graph | Cities, kind: str, rows: Iterator[list[str]]) -> Iterator[str]:
    labels = [str(label) for label in edge_list.quoted_labels(graph)]
    yield f"# {kind}\n" + "# directed\n" * graph.directed
    yield ",".join(["", *labels]) + "\n"
    yield from (",".join([label, *row]) + "\n" for label, row in zip(labels, rows, strict=True))
