"""Edge lists: a row for each edge, whose ends have any labels."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from hcp.formats.building import from_edges, from_mixed, mirrored
from hcp.formats.numbers import row_lines
from hcp.formats.one_way import directions, oneway_signs
from hcp.formats.sheets.columns import names_arcs
from hcp.formats.sheets.decimals import is_missing, lettered
from hcp.formats.sheets.dialect import Row, quoted_labels
from hcp.formats.sheets.edge_columns import account_for_columns, find_ends, weight_column
from hcp.formats.sheets.heading import HEADER_HINT
from hcp.formats.sheets.sheet import ISOLATED, Sheet
from hcp.formats.sheets.table import Table
from hcp.formats.sheets.words import Words, read_words
from hcp.formats.source import Reading, Source, shown
from hcp.graph import Graph
from lpdp.base.arrays import Array

Labelled = tuple[Sequence[Hashable], Array]  # labels, and edges between their positions


def read(table: Table) -> Graph:
    source, reading, ends = table.source, table.reading(), find_ends(table)
    column = weight_column(table, ends)
    streets = _streets(table, column)
    labels, edges, weights = _columns(table, ends, column)
    if weights is not None and len(weights) > 2 and _is_sum(weights):
        table.refuse_totals(table.rows[-1].cells, weights)
    if streets:
        directed = source.reading.directed
        parts = directions(edges, weights, **streets)
        graph = from_mixed(source.reading, *parts, directed, labels=labels, name=source.name)
    else:
        graph = from_edges(reading, labels=labels, name=source.name, edges=edges, weights=weights)
        _check_directions(table, reading, ends, graph, merged=graph.m < len(edges))
    source.choices["kind"] = "edges"
    if column is not None and table.names:
        source.choices["weight"] = table.header[column]
    account_for_columns(table, [*ends, column, *table.street_columns.values()])
    return graph


def _streets(table: Table, weight: int | None) -> dict[str, Array]:
    """What the columns "oneway" and "reverse_cost" say, as `directions` takes it."""
    columns, source, found = table.street_columns, table.source, {}
    if "oneway" in columns and not source.reading.undirected:
        column, numbers = columns["oneway"], None
        if table.is_numeric(column) and isinstance(table, Sheet) and table.grid is not None:
            numbers = table.numbers([column]).ravel().tolist()  # much faster than its texts
        found["signs"] = oneway_signs(numbers or table.texts(column), source, table.fault)
    if (reverse := columns.get("reverse_cost")) is not None:
        cost = columns.get("cost", table.named("cost") if weight is None else weight)
        found["costs"] = table.numbers([reverse if cost is None else cost, reverse])
        if cost is None:
            found["costs"][:, 0] = 0
        elif cost == weight:
            found["reverse_weights"] = found["costs"][:, 1]
    return found


def _is_sum(weights: Array) -> bool:
    """Whether the last weight sums the others. Only then is the last row searched for "Total"."""
    with np.errstate(all="ignore"):
        return bool(weights[-1] != 0 and np.isclose(weights[:-1].sum(), weights[-1]))


def _columns(
    table: Table, ends: tuple[int, int], column: int | None
) -> tuple[Sequence[Hashable], Array, Array | None]:
    """Labels, edges and weights, by the fastest way that the table allows."""
    isolated, found = _isolated(table), None
    if isinstance(table, Sheet) and not all(map(table.is_numeric, ends)):
        found = read_words(table, ends, column)
    if found is None:
        table.require_width(max(*ends, column or 0) + 1)
        weights = None if column is None else table.numbers([column]).ravel()
        numbers = table.integers(ends)
        if isinstance(table, Sheet):
            table.grid = None  # it may be large, and is done with
        if numbers is not None and not any(isinstance(label, str) for label in isolated):
            table.warn_of_rounding(ends)
            return *_from_numbers(table, numbers, isolated), weights
        position: dict[str, int] = {}
        pairs = zip(*map(table.texts, ends), strict=True)
        edges = [position.setdefault(name, len(position)) for pair in pairs for name in pair]
        found = Words(list(position), np.array(edges, np.int64).reshape(-1, 2), weights)
    _check_words(table, found, ends)
    labels = list(dict.fromkeys([*found.labels, *map(str, isolated)]))
    if table.counts:
        n = _promised(table.source, table.counts, len(found.edges))
        if n not in (len(labels), len(found.edges)):
            cause = f"the header promises {n} vertices but there are {len(labels)}"
            raise table.source.fault_at(cause, table.counts.offset)
    return table.labels(labels, ends), found.edges, found.weights


def _from_numbers(table: Table, numbers: Array, isolated: list[int | str]) -> Labelled:
    if _opens_with_counts(table, numbers):
        return _counted(table, table.sample[0], numbers[1:])
    if table.counts:
        return _counted(table, table.counts, numbers)
    return _numbered(numbers, np.array(isolated, np.int64))


def _isolated(table: Table) -> list[int | str]:
    try:
        labels = list(json.loads(table.comment(ISOLATED)))
    except (ValueError, TypeError, RecursionError):
        return []
    return [x if type(x) is int and abs(x) < 1 << 62 else str(x) for x in labels]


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
        raise table.fault(f"{cause}; {HEADER_HINT}")
    return True


def _promised(source: Source, counts: Row, rows: int) -> int:
    """The first number in a line of counts. A second must be the number of edges."""
    n, *m = (int(float(cell)) for cell in counts.cells)
    if m not in ([], [rows]):
        cause = f"the header promises {m[0]} edges but there are {rows}"
        raise source.fault_at(cause, counts.offset)
    return source.vertex_count(n, counts.offset)


def _counted(table: Table, counts: Row, numbers: Array) -> Labelled:
    """Number the vertices from 1, or from 0 if there is a 0 or the file could be Concorde's."""
    n, low, high = _promised(table.source, counts, len(numbers)), numbers.min(), numbers.max()
    if len(counts.cells) == 1 and n == len(numbers) > high + 1:  # it counts the edges
        return _numbered(numbers, np.empty(0, np.int64))
    first = 0 if low == 0 or (high < n and len(counts.cells) == 2 < table.width) else 1
    if low < first or high >= first + n:
        row = int(((numbers < first) | (numbers >= first + n)).any(axis=1).argmax())
        cause = f"a vertex is out of range: they run from {first} to {first + n - 1}"
        raise table.fault(cause, row + (counts == table.sample[0]))
    numbers -= first
    return range(first, first + n), numbers


def _numbered(numbers: Array, isolated: Array) -> Labelled:
    extremes = [*((numbers.min(), numbers.max()) if numbers.size else ()), *isolated]
    low, high = int(min(extremes, default=0)), int(max(extremes, default=-1))
    if high - low > 4 * numbers.size + 1000:  # too scattered for an array with a place for each
        labels = np.sort(np.append(numbers, isolated))
        labels = labels[np.append(True, labels[1:] != labels[:-1])]
        for part in np.array_split(numbers.reshape(-1), numbers.size // (1 << 20) + 1):
            order = part.argsort()  # searching in order stays in the cache
            part[order] = labels.searchsorted(part[order])
        return labels.tolist(), numbers
    numbers -= low
    used = np.zeros(high - low + 1, bool)
    used[numbers] = used[isolated - low] = True
    if used.all():
        return range(low, high + 1), numbers
    return (np.flatnonzero(used) + low).tolist(), (np.cumsum(used) - 1)[numbers]


def _check_words(table: Table, found: Words, ends: tuple[int, int]) -> None:
    """Any words make labels, so look for signs that these are prose, a header or a slip."""
    (labels, edges, _), reading = found, table.source.reading
    uses = np.bincount(edges.ravel(), minlength=len(labels))

    def first_row(label: str) -> int:
        return int((edges == labels.index(label)).argmax()) // 2

    absent = [label for label in labels if len(label) < 5 and is_missing(label)]
    numbered = all(is_missing(label) or not lettered(label) for label in labels)
    if "" in absent or (absent and numbered and not reading.format):
        raise table.fault("a vertex is missing", first_row(min(absent)))
    for label in absent[:1]:
        table.source.warn(f"{shown(label)} is read as a vertex, not as a missing cell")
    names = [table.header[end] for end in ends] if table.header[max(ends) :] else [""]
    if all(name in labels for name in names):
        row = first_row(names[0])
        if [labels[v] for v in edges[row]] == names and table.names:
            raise table.fault("the header comes again", row)
    odd = [v for v, label in enumerate(labels) if not re.fullmatch(r"-?[0-9]+", label)]
    if len(odd) == 1 and len(labels) > 3 and uses[odd[0]] == 1 and not reading.format:
        cause = f"{shown(labels[odd[0]])} is the one vertex that is not a number"
        raise table.fault(f"{cause}; if so meant, give --format edges", first_row(labels[odd[0]]))
    _warn_of_twins(table.source, labels)
    if table.header or reading.header is not None:
        return
    if all(map(lettered, table.sample[0].cells)) and (uses[edges[0]] == 1).all():
        if (uses == 1).all() and any(" " in x or x[-1] in ".!?" for x in labels):
            raise table.fault("this looks like prose, not a graph; --no-header reads it as edges")
        if len(edges) > 1:
            cause = f"{shown(', '.join(labels[:2]))} may be a header or an edge"
            raise table.fault(f"{cause}; {HEADER_HINT}")


def _warn_of_twins(source: Source, labels: list[str]) -> None:
    spellings: dict[str, str] = {}
    for label in labels:
        key = " ".join(unicodedata.normalize("NFKC", label).casefold().rstrip(".").split())
        if len(key) > 1 and spellings.setdefault(key, label) != label:
            source.warn(f"{shown(spellings[key])} and {shown(label)} are read as two vertices")
            return


def _check_directions(
    table: Table, reading: Reading, ends: tuple[int, int], graph: Graph, merged: bool
) -> None:
    """Warn, or refuse the list, if its header or its pairs suggest that it holds arcs."""
    source = table.source
    if merged and not reading.for_simple_graph:
        source.warn(
            "every pair is listed both ways, and the two rows are read as one edge; "
            "--multigraph keeps both as parallel edges, and --directed reads arcs"
        )
    if merged or reading.directed or reading.undirected or reading.multigraph:
        return
    if table.header[max(ends) :] and names_arcs(*(table.header[j] for j in ends)):
        titles = " and ".join(map(table.title, ends))
        source.warn(f"{titles} suggest arcs, but are read as edges; --directed reads arcs")
    u, v = graph.edges.T
    up, down = u < v, u > v
    if not up.any() or not down.any():
        return
    hint = "--directed reads arcs, and --undirected edges"
    if graph.weights is not None and mirrored(graph.edges, None, graph.n):
        raise source.fault(f"every pair is listed both ways, some with two weights; {hint}")
    ups, downs = np.sort(u[up] * graph.n + v[up]), np.sort(v[down] * graph.n + u[down])
    if (ups.take(ups.searchsorted(downs), mode="clip") == downs).any():
        source.warn(f"some pairs are listed both ways, and are read as parallel edges; {hint}")


def write(graph: Graph, between: str) -> Iterator[str]:
    """What rows cannot say goes into comments. So does the header, where spaces part the cells."""
    if graph.directed:
        yield "# directed\n"
    alone = np.flatnonzero(np.bincount(graph.edges.ravel(), minlength=graph.n) == 0)
    if len(alone) or not graph.n:
        labels = [graph.labels[v] for v in alone.tolist()]
        yield f"# {ISOLATED}{json.dumps([x if type(x) is int else str(x) for x in labels])}\n"
    weights = [] if graph.weights is None else [graph.weights]
    header = between.join(["source", "target", *["weight"] * len(weights)])
    yield f"# {header}\n" if between == " " else f"{header}\n"
    yield from row_lines(*quoted_labels(graph)[graph.edges].T, *weights, between=between)
