"""A line for each vertex, with its neighbours: House of Graphs' `1: 2 3`, and networkx's `1 2 3`.

networkx's multiline layout gives a vertex and its degree, then a line for each neighbour.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from hcp.formats.attributed import Item, edge_weights
from hcp.formats.building import as_labels, both_ways, fold, neighbour_lists
from hcp.formats.extras import meet_edge_attributes, names_in
from hcp.formats.registry import NETWORKX_HEADING
from hcp.formats.sheets.columns import names_columns
from hcp.formats.source import Source, shown
from hcp.graph import Graph
from lpdp.base.arrays import Array

_SAMPLE = 50  # lines that must look like lists before the rest is read
_SHORT = 1 << 16  # bytes of a file that is cheap to try in several ways
_CHANCE = 4  # rows of numbers that may agree with each other by chance

_LABEL = re.compile(r'\([^()]*\)|"[^"]*"|[^\s,;\[\]{}]+')  # networkx writes tuples with spaces
_PHRASE = re.compile(r'\([^()]*\)|"[^"]*"|[^\s,;\[\]{}][^\t,;\[\]{}]*')
_CELL_OF_NUMBERS = re.compile(r"\[?\d++(?:[,; ]++\d++)++\]?")  # as a sheet holds a whole list
_ATTRIBUTE = re.compile(r"'([^']++)': (?:np\.\w+\()?([^,})]*)")
_SHOWG_TITLE = re.compile(r"Graph \d+\b.*")
#: showg ends a list with a semicolon, and wraps a long one, so that few lines have a colon.
_SHOWG_OPENING = re.compile(r"Graph \d+, order \d+\.\n\d+ :|\d+ :[\d ]++\n[\d\s]++(;|\Z)")


class Row(NamedTuple):
    offset: int
    vertex: str
    neighbours: list[str]


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    return ((at, text.decode()) for at, text in source.lines() if text[:1] not in b"#%")


def _labels(text: str, phrases: bool) -> list[str]:
    """Split a line into labels. With `phrases`, a label may have spaces in it."""
    found = (_PHRASE if phrases else _LABEL).findall(text.partition(" #")[0])
    return list(map(_unquoted, found)) if phrases or '"' in text or "'" in text else found


def _unquoted(label: str) -> str:
    label = label.strip()
    return label[1:-1] if label[:1] in ('"', "'") and label[1:].endswith(label[0]) else label


def _has_phrases(source: Source) -> bool:
    """Whether commas, semicolons or tabs part labels that are words."""
    texts = [re.sub(r"\([^()]*\)", "", text[:1000]) for _, text in islice(_lines(source), _SAMPLE)]
    lists = [text.partition(":")[2] for text in texts if ":" in text] or texts
    return any(re.search(r"[^\W\d] ?[,;\t] ?\w", text) for text in lists)


def _plain_rows(source: Source) -> Iterator[Row]:
    phrases = _has_phrases(source)
    for offset, text in _lines(source):
        if labels := _labels(text, phrases):
            if len(labels) == 2 and _CELL_OF_NUMBERS.fullmatch(labels[1]):
                labels[1:] = _labels(labels[1], False)
            yield Row(offset, labels[0], labels[1:])


def _parted(text: str) -> tuple[str, str, str]:
    vertex, colon, rest = text.partition(":")
    return _unquoted(vertex.lstrip("{")), colon, rest


def _colon_graphs(source: Source) -> Iterator[list[Row]]:
    """The rows of each graph. The next graph starts where the first vertex comes again."""
    rows: list[Row] = []
    phrases, wrapping = _has_phrases(source), b";" in source.data  # as nauty's showg writes
    for offset, text in _lines(source):
        vertex, colon, rest = _parted(text)
        if rows and wrapping and re.fullmatch(r"[\d\s]+;?", text):
            rows[-1].neighbours.extend(_labels(text, False))
        elif not colon:
            if rows and not _SHOWG_TITLE.fullmatch(text) and text != "}":
                cause = f"expected a line like 'VERTEX: NEIGHBOURS' but found {shown(text)}"
                raise source.fault_at(cause, offset)
        elif rows and rows[0].vertex.isdigit() and re.fullmatch(r"[^\W\d]{3}.*", vertex):
            source.warn("lines that name no vertex, like a graph's invariants, are ignored")
        else:
            if len(rows) == 1 and vertex.isdigit() and " " in rows[0].vertex:
                rows = []  # a title with a colon
            if rows and vertex == rows[0].vertex:
                yield rows
                rows = []
            rows.append(Row(offset, vertex, _labels(rest, phrases)))
    if rows:
        yield rows


def recognises_colons(source: Source) -> bool:
    """Whether most lines are like `1: 2 3`, and name neighbours that have lines of their own."""
    texts = [text for _, text in islice(_lines(source), _SAMPLE)]
    if _SHOWG_OPENING.match("\n".join(texts)):
        return True
    if 2 * sum(":" in text for text in texts) <= len(texts):
        return False
    if all(re.fullmatch(r"\d+\s*:[\d\s,;]*", text) for text in texts):
        return True
    named = {_parted(text)[0] for _, text in _lines(source) if ":" in text}
    phrases = _has_phrases(source)
    listed = [label for text in texts for label in _labels(text.partition(":")[2], phrases)]
    return 2 * sum(label in named for label in listed) > len(listed)


def recognises_plain(source: Source) -> bool:
    """Whether rows without colons agree with each other as only adjacency lists would."""
    sample = list(islice(_plain_rows(source), _SAMPLE))
    if len(sample) < 3 or max(len(row.neighbours) for row in sample) < 2:
        return False
    if source.data.find(b"{", 0, sample[-1].offset + 200) >= 0:
        return b"{" not in source.line(sample[0].offset) and _multiline_rows(source) is not None
    if len(source.data) > _SHORT and (_is_table(sample) or not _may_be_lists(source, sample[1:])):
        return False
    rows = list(_plain_rows(source))
    if _has_heading(rows):
        named_pair = len(rows[0].neighbours) == 1 and not rows[0].vertex.isdigit()
        return named_pair or any(len(row.neighbours) > 2 for row in rows[1:])
    if _mutual(rows):
        return _only_lists(rows)
    if _forward(rows):
        if all(len(row.neighbours) == len(rows) - i for i, row in enumerate(rows, 1)):
            _refuse(source, rows, "a triangular matrix", "distances")
        return True
    for first in (0, 1) if len(rows) > _CHANCE else ():
        if _mutual([Row(0, str(v), [r.vertex, *r.neighbours]) for v, r in enumerate(rows, first)]):
            cause = "each line may list a vertex's neighbours; then start it with that vertex"
            raise source.fault_at(f"{cause} and a colon. Otherwise give --format", rows[0].offset)
    return False


def _is_table(sample: list[Row]) -> bool:
    """Whether the first row names the ends of edges or coordinates, above numbered rows."""
    header, *body = sample
    fits = all(
        row.vertex.isdigit() and len(row.neighbours) <= len(header.neighbours) for row in body
    )
    return fits and names_columns([header.vertex, *header.neighbours])


def _may_be_lists(source: Source, sample: list[Row]) -> bool:
    """Judge by the first rows, to spare long edge lists and tables of points a second parse."""
    if len({row.vertex for row in sample}) < len(sample):
        return False
    listed = [label for row in sample for label in row.neighbours]
    if {len(row.neighbours) for row in sample} == {2} and all(x[-1:].isdigit() for x in listed):
        return False
    most = source.data.count(b"\n") + 1
    return not any(re.fullmatch(r"-?\d*\.\d+", x) for x in listed) and all(
        len(x) < 19 and int(x) <= most for x in listed if x.isdecimal()
    )


def _has_heading(rows: list[Row]) -> bool:
    """Whether the first row is a title, a header or the counts of the mutual lists below it."""
    arcs = sum(len(row.neighbours) for row in rows[1:])
    if not arcs or not _mutual(rows[1:]):
        return False
    first, named = rows[0], {row.vertex for row in rows[1:]}
    if first.vertex == str(len(named)) and first.neighbours in ([], [str(arcs // 2)]):
        return True
    wordy = not any(map(str.isdigit, [first.vertex, *first.neighbours]))
    apart = named.isdisjoint([first.vertex, *first.neighbours])
    return wordy and apart and (bool(first.neighbours) or all(map(str.isdigit, named)))


def _mutual(rows: Sequence[Row]) -> bool:
    """Whether these are the lists of a simple graph, with each edge at both its ends."""
    arcs = [(row.vertex, other) for row in rows for other in row.neighbours]
    distinct = set(arcs)
    simple = len(distinct) == len(arcs) and len({row.vertex for row in rows}) == len(rows)
    return simple and all(u != v and (v, u) in distinct for u, v in arcs)


def _forward(rows: Sequence[Row]) -> bool:
    """Whether each neighbour has a later line, as when networkx lists each edge once."""
    line = {row.vertex: i for i, row in enumerate(rows)}
    return len(line) == len(rows) and all(
        len({*row.neighbours}) == len(row.neighbours)
        and all(line.get(other, -1) > i for other in row.neighbours)
        for i, row in enumerate(rows)
    )


def _only_lists(rows: list[Row]) -> bool:
    """Whether mutual lists cannot be weighted edges or a matrix too, which sheets decide on."""
    widths = {len(row.neighbours) + 1 for row in rows}
    if len(widths) > 1:
        return True
    diagonal = {[row.vertex, *row.neighbours][i % min(widths)] for i, row in enumerate(rows)}
    if widths == {len(rows)} and len(diagonal) == 1:
        return False  # a matrix, which may have cells like inf and NA
    return widths != {3} or not all(row.vertex.isdigit() for row in rows)


def _refuse(source: Source, rows: list[Row], other: str, name: str) -> None:
    cause = f"these may be adjacency lists or {other}; give --format adjlist or --format {name}"
    raise source.fault_at(cause, rows[0].offset)


def read_colons(source: Source) -> Iterator[Graph]:
    for name, rows in source.named(_colon_graphs(source)):
        yield _oriented(source, _arcs(source, rows, name), rows, once=False)


def read_plain(source: Source) -> Iterator[Graph]:
    if recognises_colons(source):
        yield from read_colons(source)
        return
    rows = list(_plain_rows(source))
    if not _by_networkx(source) and _has_heading(rows):
        source.warn(f"{shown(source.line(rows[0].offset))} is taken as a heading")
        rows = rows[1:]
    named = {row.vertex for row in rows}
    closed = len(named) == len(rows) and all(x in named for row in rows for x in row.neighbours)
    if b"{" in source.data or (not closed and _by_networkx(source) and _multiline_rows(source)):
        yield from read_multiline(source)
    elif not closed and not source.reading.format and _multiline_rows(source):
        _refuse(source, rows, "networkx's multiline lists", "multiline-adjlist")
    elif not closed and _by_networkx(source):
        raise source.fault("not every vertex has one line; is it cut off, or has a label spaces?")
    elif rows:
        yield _oriented(source, _arcs(source, rows, source.name), rows, once=True)


def _by_networkx(source: Source) -> bool:
    return bool(re.match(NETWORKX_HEADING, source.data))


def _multiline_rows(source: Source) -> tuple[list[Row], list[Item]] | None:
    """The rows and their edges' attributes, or None if the lines are not laid out so."""
    rows, edges, lines, phrases = [], [], _lines(source), _has_phrases(source)
    for offset, text in lines:
        *vertex, degree = _labels(text, False) or [""]
        if not vertex or not re.fullmatch(r"[0-9]{1,18}", degree):
            return None
        rows.append(Row(offset, " ".join(vertex), []))
        for at, line in islice(lines, int(degree)):
            start, brace, attributes = line.partition("{")
            other, data = _labels(start, phrases and not brace), {}
            if brace:
                other, data = [" ".join(other)], dict(_ATTRIBUTE.findall(attributes))
            elif len(other) == 2:
                data = {"weight": other.pop()}
            if len(other) != 1 or (brace and not line.endswith("}")):
                return None
            rows[-1].neighbours.append(other[0])
            edges.append(Item(at, {}, data))
        if len(rows[-1].neighbours) < int(degree):
            return None
    return rows, edges


def read_multiline(source: Source) -> Iterator[Graph]:
    found = _multiline_rows(source)
    if not found or not found[0]:
        cause = "expected lines like 'VERTEX DEGREE', each followed by that many neighbours"
        raise source.fault(f"{cause}; is the file cut off?")
    rows, edges = found
    arcs = replace(_arcs(source, rows, source.name), weights=edge_weights(source, edges))
    meet_edge_attributes(source, names_in(edge.data for edge in edges), source.reading.directed)
    yield _oriented(source, arcs, rows, once=True)


def _arcs(source: Source, rows: list[Row], name: str) -> Graph:
    position: dict[str, int] = {}
    for row in rows:
        if row.vertex in position or not row.vertex:
            cause = (
                f"the vertex {shown(row.vertex)} has two lists"
                if row.vertex
                else "the list has no vertex"
            )
            raise source.fault_at(cause, row.offset)
        position[row.vertex] = len(position)
    heads = [
        position.setdefault(x, len(position)) for row in source.paced(rows) for x in row.neighbours
    ]
    for stray in islice(position, len(rows), len(rows) + 1):
        source.warn(f"{shown(stray)} has no list of its own, and is taken as a vertex")
    tails = np.repeat(np.arange(len(rows)), [len(row.neighbours) for row in rows])
    edges = np.column_stack((tails, np.array(heads, np.int64)))
    return Graph(labels=as_labels(list(position), source), name=name, directed=True, edges=edges)


def _oriented(source: Source, arcs: Graph, rows: list[Row], once: bool) -> Graph:
    """Decide whether lists hold arcs or edges. With `once`, an edge may be listed at one end."""
    if source.reading.directed:
        return arcs
    if not (graph := fold(arcs)).directed:
        return graph
    u, v = arcs.edges.T
    answered = np.isin(v * arcs.n + u, u * arcs.n + v)
    repeats: Array = answered & (u > v)
    once = once and not repeats.any() and not (_by_networkx(source) and (u > v).any())
    if not (once or source.reading.undirected):
        hint = "--directed reads arcs, and --undirected edges"
        for at in np.flatnonzero(~answered)[:1]:
            row, other = rows[u[at]], shown(arcs.labels[v[at]])
            cause = f"{shown(row.vertex)} lists {other}, which does not list it"
            raise source.fault_at(f"{cause}; {hint}", row.offset)
        raise source.fault(f"the two listings of an edge differ in weight or number; {hint}")
    if arcs.weights is not None:
        return replace(arcs, directed=False)
    return replace(arcs, edges=arcs.edges[~repeats], directed=False)


def write_colons(graph: Graph) -> Iterator[str]:
    for vertex, others in enumerate(neighbour_lists(both_ways(graph)), 1):
        yield " ".join([f"{vertex}:", *map(str, (others + 1).tolist())]) + "\n"
    yield "\n"


def write_plain(graph: Graph) -> Iterator[str]:
    for vertex, others in enumerate(neighbour_lists(graph)):
        yield " ".join(map(str, [vertex, *others.tolist()])) + "\n"
