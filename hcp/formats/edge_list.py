"""Edge lists: a table with a row for each edge, whose ends have any labels."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from hcp.errors import InputError
from hcp.formats.building import as_labels, from_edges, mirrored
from hcp.formats.cells import Row, Table, end_columns, plain
from hcp.formats.numbers import row_lines
from hcp.formats.source import Source, shown
from hcp.graph import Graph, Vertices
from lpdp.instance import Array

_WEIGHTS = ("weight", "distance", "length", "cost", "dist", "w")
_DIRECTED = re.compile(r"(?i)directed\b|asym\b")  # as we, SNAP and KONECT mark arcs
_ISOLATED = "isolated vertices: "
_HEADER_HINT = "give --header or --no-header"


def read_table(table: Table) -> Graph:
    source, reading = table.source, table.source.reading
    ends = list(end_columns(table.header) or (0, 1))
    column = weight_column(table, ends)
    table.require_width(
        max(*ends, column or 0) + 1, len(table.header) or max(2, len(table.sample[0].cells))
    )
    weights = None if column is None else table.numbers([column]).ravel()
    numbers, isolated = table.integers(ends), _isolated(table)
    if numbers is not None and _opens_with_counts(table, numbers):
        table.counts, numbers = table.sample[0], numbers[1:]
    if numbers is not None and all(type(label) is int for label in isolated):
        table.grid = numbers[:, :0] if table.counts else None  # the rest may be large
        labels, edges = _numbered(table, numbers, isolated)
    else:
        labels, edges = _named(table, ends, [str(label) for label in isolated])
    del numbers
    if says_directed(table) and not reading.undirected:
        reading = replace(reading, directed=True)
    graph = from_edges(reading, labels=labels, name=source.name, edges=edges, weights=weights)
    if not (reading.directed or reading.undirected) and graph.m == len(edges):
        _check_directions(source, graph)
    return graph


def says_directed(table: Table) -> bool:
    """Whether a comment, or the column in which Gephi keeps it, calls the rows arcs."""
    names = [plain(name) for name in table.header]
    if "type" in names and table.grid is None:
        kinds = {text.lower() for text in table.texts(names.index("type"))}
        if {"directed", "undirected"} <= kinds and not table.source.reading.undirected:
            raise table.fault("some edges are directed and some are not; --undirected reads them")
        if "directed" in kinds:
            return True
    return any(map(_DIRECTED.match, table.comments))


def weight_column(table: Table, ends: list[int]) -> int | None:
    wanted, names = table.source.reading.weight, [plain(name) for name in table.header]
    others = [j for j in range(len(names) or len(table.sample[0].cells)) if j not in ends]
    if wanted is None:
        return None
    if wanted != "weight":
        if wanted in table.header or plain(wanted) in names:
            return (
                table.header.index(wanted) if wanted in table.header else names.index(plain(wanted))
            )
        known = ", ".join(map(shown, table.header[:20])) or "no names"
        raise table.source.fault(f"there is no column {wanted!r}; the header has {known}", 1)
    if not names:
        if len(others) > 1 or (others and not table.is_numeric(2)):
            raise table.fault(
                f"{shown(' '.join(table.sample[0].cells))} is not an edge like 'u v' or "
                "'u v weight'; if this is an edge list, add a header or give --unweighted"
            )
        return 2 if others else None
    if "weight" in names:
        return names.index("weight")
    named = [j for j in others if names[j] in _WEIGHTS]
    found = named or [
        j for j in others if names[j] not in ("", "id", "key") and table.is_numeric(j)
    ]
    if len(found) > 1:
        known = " or ".join(shown(table.header[j]) for j in found[:5])
        raise table.fault(f"the weights may be {known}; give --weight NAME or --unweighted")
    if found and not named:
        table.source.warn(f"the column {shown(table.header[found[0]])} is taken as the weights")
    return found[0] if found else None


def may_be_counts(first: Sequence[int], rows: int, largest: int) -> bool:
    """Whether a first pair fits the `rows` pairs below it as their counts of vertices and edges."""
    n, m = first
    return rows > 1 and largest in (n - 1, n) and (m == rows or m > n + 1)


def _opens_with_counts(table: Table, numbers: Array) -> bool:
    if table.header or table.counts or table.source.reading.header is False or table.width > 2:
        return False
    (n, m), rest = numbers[0].tolist(), numbers[1:]
    if not may_be_counts((n, m), len(rest), int(rest.max(initial=0))):
        return False
    if m != len(rest) or m <= n + 1:
        cause = f"'{n} {m}' may be an edge, or count the vertices and the {len(rest)} edges below"
        raise table.fault(f"{cause}; {_HEADER_HINT}")
    return True


def _isolated(table: Table) -> list[Hashable]:
    for comment in table.comments:
        if comment.startswith(_ISOLATED):
            try:
                labels = json.loads(comment.removeprefix(_ISOLATED))
            except (ValueError, RecursionError):
                continue
            if isinstance(labels, list):
                return [x if type(x) is int and abs(x) < 1 << 62 else str(x) for x in labels]
    return []


def _promised(source: Source, counts: Row, rows: int) -> int:
    """The number of vertices in a line of counts, whose number of edges must be right."""
    n, *m = map(int, counts.cells)
    if m not in ([], [rows]):
        cause = f"the header promises {m[0]} edges but there are {rows}"
        raise source.fault_at(cause, counts.offset)
    return source.vertex_count(n, counts.offset)


def _numbered(
    table: Table, numbers: Array, isolated: list[Hashable]
) -> tuple[Sequence[Hashable], Array]:
    extra = np.array(isolated, np.int64)
    extremes = [*((numbers.min(), numbers.max()) if numbers.size else ()), *extra]
    low, high = int(min(extremes, default=0)), int(max(extremes, default=-1))
    if table.counts:
        n = _promised(table.source, table.counts, len(numbers))
        from_zero = low == 0 or (high < n and len(table.counts.cells) == 2 < table.width)
        first = 0 if from_zero else 1
        if not (len(table.counts.cells) == 1 and n == len(numbers) > high + 1):  # of edges, then
            for row in np.flatnonzero(((numbers < first) | (numbers >= first + n)).any(axis=1))[:1]:
                cause = f"a vertex is out of range: they run from {first} to {first + n - 1}"
                raise table.fault(cause, row + (table.counts.offset == table.start))
            return range(first, first + n), numbers - first
    if high - low > 4 * numbers.size + 1000:
        labels, edges = np.unique(np.append(numbers, extra), return_inverse=True)
        return labels.tolist(), edges[: numbers.size].reshape(-1, 2)
    numbers -= low
    used = np.zeros(high - low + 1, bool)
    used[numbers] = used[extra - low] = True
    if used.all():
        return range(low, high + 1), numbers
    return (np.flatnonzero(used) + low).tolist(), (np.cumsum(used) - 1)[numbers]


def _named(table: Table, ends: list[int], isolated: list[str]) -> tuple[Sequence[Hashable], Array]:
    source, position = table.source, dict[str, int]()
    names = [cells[j] for _, cells in table.rows for j in ends]
    edges = np.array([position.setdefault(name, len(position)) for name in names], np.int64)
    if "" in position:
        raise table.fault("a vertex is missing", names.index("") // 2)
    _check_names(table, names, len(position))
    labels = list(position) + [name for name in dict.fromkeys(isolated) if name not in position]
    if table.counts:
        n = _promised(source, table.counts, len(table.rows))
        if n not in (len(labels), len(table.rows)):
            cause = f"the header promises {n} vertices but there are {len(labels)}"
            raise source.fault_at(cause, table.counts.offset)
    warn_of_encoding(source, labels)
    return as_labels(labels), edges.reshape(-1, 2)


def _check_names(table: Table, names: list[str], distinct: int) -> None:
    """Any words make labels, so look for signs that these are prose, a header or a slip."""
    reading = table.source.reading
    for i, name in enumerate(names):
        if table.header and name == table.header[i % 2] and names[i ^ 1] == table.header[~i % 2]:
            raise table.fault("the header comes again", i // 2)
    words = [i for i, name in enumerate(names) if not re.fullmatch(r"-?\d+", name)]
    if len(words) == 1 and len(names) > 4 and not reading.format:
        cause = f"{shown(names[words[0]])} is the one vertex that is not a number"
        raise table.fault(f"{cause}; if that is meant, give --format edges", words[0] // 2)
    if table.header or reading.header is not None or not table.first_row_stands_alone():
        return
    if distinct == len(names) and any(" " in name or name[-1] in ".!?" for name in names):
        raise table.fault("this looks like prose, not a graph; --no-header reads it as edges")
    if len(names) > 2:
        raise table.fault(
            f"{shown(', '.join(names[:2]))} may be a header or an edge; {_HEADER_HINT}"
        )


def warn_of_encoding(source: Source, labels: Sequence[str]) -> None:
    odd = next((label for label in labels if not label.isascii()), None)
    if source.guessed_encoding and odd:
        source.warn(f"this is not UTF-8; if {shown(odd)} looks wrong, give --encoding")


def _check_directions(source: Source, graph: Graph) -> None:
    """An edge list does not say whether it holds arcs, but pairs given both ways suggest it."""
    u, v = graph.edges.T
    up, down = u < v, u > v
    ups, downs = np.sort(u[up] * graph.n + v[up]), np.sort(v[down] * graph.n + u[down])
    if not len(ups) or not len(downs):
        return
    hint = "--directed reads arcs, and --undirected edges"
    if mirrored(graph.edges, None, graph.n):
        raise source.fault(f"every pair is listed both ways, some with two weights; {hint}")
    if (ups.take(ups.searchsorted(downs), mode="clip") == downs).any():
        source.warn(f"some pairs are listed both ways, and are read as parallel edges; {hint}")


def label_texts(graph: Vertices) -> list[str]:
    """The labels as text that reads back, one for each vertex."""
    texts = [str(label) for label in graph.labels]
    if len({" ".join(text.split()) for text in texts} - {""}) < graph.n:
        raise InputError("some labels are blank, or alike as text", graph.name)
    return texts


def quoted_labels(graph: Vertices) -> Array:
    if isinstance(graph.labels, range):
        return np.arange(graph.labels.start, graph.labels.stop, graph.labels.step)
    texts = label_texts(graph)
    quoted = [
        t if re.fullmatch(r"[\w.+-]+", t) else '"' + t.replace('"', '""') + '"' for t in texts
    ]
    return np.array(quoted, object)


def write_table(graph: Graph, between: str) -> Iterator[str]:
    """What rows cannot say goes into comments. So does the header, where spaces part the cells."""
    if graph.directed:
        yield "# directed\n"
    alone = np.flatnonzero(np.bincount(graph.edges.ravel(), minlength=graph.n) == 0)
    if len(alone) or not graph.n:
        labels = [graph.labels[v] for v in alone.tolist()]
        yield f"# {_ISOLATED}{json.dumps([x if type(x) is int else str(x) for x in labels])}\n"
    weights = [] if graph.weights is None else [graph.weights]
    yield (
        "# " * (between == " ")
        + between.join(["source", "target", *["weight"] * len(weights)])
        + "\n"
    )
    yield from row_lines(*quoted_labels(graph)[graph.edges].T, *weights, between=between)
