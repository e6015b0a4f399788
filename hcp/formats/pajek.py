"""Batagelj and Mrvar's Pajek networks: numbered vertices, then sections of edges and of arcs."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from html import unescape
from itertools import dropwhile
from typing import Any, NamedTuple

import numpy as np

from hcp.errors import InputError
from hcp.formats.attributed import point_rows
from hcp.formats.building import as_labels, from_mixed, label_texts, mirrored
from hcp.formats.extras import UNUSABLE, names_in
from hcp.formats.ledger import VERTEX_ATTRIBUTE
from hcp.formats.numbers import NUMBER, Region, parse_number, row_lines, whole_if_possible
from hcp.formats.source import Source, shown
from hcp.graph import Graph, no_edges
from lpdp.base.arrays import Array

_HEADING = re.compile(rb"(?m)^[ \t]*\*(\w*)(.*)")
_WORD = re.compile(r'"[^"]*"|\S+')
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_SHAPES = ("box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")
#: What a project file holds beside networks. Each has a `*Vertices` section of its own.
_OTHERS = ("partition", "vector", "permutation", "cluster", "hierarchy")


class _Section(NamedTuple):
    offset: int
    kind: str
    words: list[bytes]
    body: Region


def read(source: Source) -> Iterator[Graph]:
    for name, (vertices, *links) in source.named(_networks(source)):
        yield _graph(source, name, vertices, links)


def _networks(source: Source) -> Iterator[list[_Section]]:
    """The sections of each network, the first being its vertices."""
    headings = list(source.paced(_HEADING.finditer(source.data)))
    ends = [match.start() for match in headings[1:]] + [len(source.data)]
    sections: list[_Section] = []
    inside = True
    for match, end in zip(headings, ends, strict=False):
        kind = match[1].decode().lower()
        section = _Section(match.start(), kind, match[2].split(), Region(source, match.end(), end))
        if kind == "network" or kind in _OTHERS:
            inside = kind == "network"
            if not inside:
                source.warn(f"the {kind} is ignored")
        elif inside and kind == "vertices":
            if sections:
                yield sections
            sections = [section]
        elif inside and kind in _LINKS and sections:
            sections.append(section)
        elif inside or kind in _LINKS:
            wanted = "*Edges, *Arcs, their lists or *Matrix" if inside and sections else "*Vertices"
            raise source.fault_at(f"expected {wanted} but found {shown(match[0])}", match.start())
    if not sections:
        raise source.fault("there is no line like '*Vertices 5'; --format names another format", 1)
    yield sections


def _graph(source: Source, name: str, vertices: _Section, links: list[_Section]) -> Graph:
    sizes = [source.count(word, "a size", vertices.offset) for word in vertices.words[:2] or [b""]]
    n = source.vertex_count(sizes[0], vertices.offset)
    if not links:
        source.warn("there is no section of edges or arcs; is the file cut off?")
    if len({section.words[0] for section in links if b":" in b"".join(section.words[:1])}) > 1:
        source.warn("the network's relations are read as one")
    parts = _vertices(vertices.body, n)
    edges, weights, one_way = [no_edges()], [np.empty(0, np.int64)], [np.empty(0, bool)]
    for section in links:
        arcs = section.kind.startswith("arcs")
        if section.kind == "matrix":
            pairs, values, arcs = _matrix(section, n, sizes[1:])
        else:
            pairs, values = (_lists if section.kind.endswith("list") else _pairs)(section.body, n)
        edges.append(pairs)
        weights.append(values)
        one_way.append(np.full(len(pairs), arcs))
    return from_mixed(
        source.reading,
        np.concatenate(edges),
        np.concatenate(weights),
        np.concatenate(one_way),
        directed=bool(links) and all(section.kind.startswith("arcs") for section in links),
        name=name,
        **parts,
    )


def _rows(region: Region) -> Iterator[tuple[int, list[str]]]:
    for offset, text in region.source.lines(region.start):
        if offset >= region.end:
            return
        if text[:1] not in b"%#" and (words := _WORD.findall(text.decode())):
            yield offset, words


def _vertex(source: Source, word: str, n: int, offset: int) -> int:
    number = source.count(word, "a vertex", offset)
    if not 1 <= number <= n:
        raise source.fault_at(f"vertex {number} is out of range: they run from 1 to {n}", offset)
    return number - 1


def _vertices(region: Region, n: int) -> dict[str, Any]:
    """The graph's labels, coordinates and vertex data."""
    source, names, places = region.source, dict[int, str](), dict[int, list[float]]()
    data: dict[int, dict[str, str]] = {}
    for offset, (number, *rest) in _rows(region):
        vertex = _vertex(source, number, n, offset)
        if vertex in names:
            raise source.fault_at(f"vertex {vertex + 1} is given twice", offset)
        label = rest[0].strip('"') if rest else ""
        names[vertex] = re.sub(r"&#\d{1,7};", lambda entity: unescape(entity[0]), label)
        numbers = [float(word) for word in rest[1:4] if NUMBER.fullmatch(word)]
        if all(map(NUMBER.fullmatch, rest[1:3])) and len(numbers) > 1:
            places[vertex] = [*numbers, 0.0][:3]
        if len(rest) > 1 + len(numbers):
            data[vertex] = _parameters(rest[1:])
    points = np.array([places[v] for v in range(n)]) if 0 < n == len(places) else None
    if points is not None and np.isfinite(points).all() and (points != points[0]).any():
        points = points if (points[:, 2] != points[0, 2]).any() else points[:, :2].copy()
    else:
        points = None
    source.ledger.meet(VERTEX_ATTRIBUTE, ["x", "y"] * (0 < len(places) < n))
    wanted = source.ledger.vertex_data(
        source.reading.wanted,
        names_in(data.values()),
        lambda name: (data.get(v, {}).get(name) for v in range(n)),
    )
    return {"labels": _labels(source, names, n), "coordinates": points, "vertex_data": wanted}


def _parameters(words: list[str]) -> dict[str, str]:
    """What follows the numbers on a line: perhaps a shape and times, and names with values."""
    found, rest = {}, dropwhile(NUMBER.fullmatch, words)
    for word in rest:
        if word.lower() == "ellipse":  # the default, which networkx writes on every line
            continue
        if word.lower() in _SHAPES:
            found["shape"] = word
        elif word.startswith("["):
            found["time intervals"] = word
        else:
            found[word.strip('"')] = next(rest, "").strip('"')
    return found


def _labels(source: Source, names: dict[int, str], n: int) -> Sequence[Hashable]:
    """Labels stand in for the numbers if they tell all vertices apart."""
    if len({*names.values()} - {""}) == n:
        return as_labels([names[v] for v in range(n)], source)
    if any(names.values()):
        source.warn("some labels are missing or alike, so the vertices go by their numbers")
    return range(1, n + 1)


def _pairs(region: Region, n: int) -> tuple[Array, Array]:
    """Lines like `1 2`, perhaps with a weight, and then perhaps with how to draw the edge."""
    source = region.source
    with suppress(InputError):
        pairs, rest = region.rows(2, (2, 3))
        weights = rest[:, 0] if rest.shape[1] else np.ones(len(pairs), np.int64)
        return region.positions(pairs, 1, n), weights
    ends, values, names = [], [], dict[str, str]()
    for offset, words in _rows(region):
        if len(words) < 2:
            raise source.fault_at("an edge needs two vertices; is the file cut off?", offset)
        ends.append([_vertex(source, word, n, offset) for word in words[:2]])
        if words[3:] or (words[2:] and not NUMBER.fullmatch(words[2])):
            names.update(_parameters(words[2:]) or {"fourth number": ""})
        weighted = words[2:] and re.match(r"(?i)[-+.\d]|nan$|inf$", words[2])
        try:
            values.append(parse_number(words[2]) if weighted else None)
        except ValueError as error:
            raise source.fault_at(str(error), offset) from None
    source.ledger.meet(UNUSABLE, names)
    if 0 < values.count(None) < len(values):
        source.warn("edges without a weight are taken to weigh 1")
    weights = np.array([1 if value is None else value for value in values] or np.empty(0, int))
    return np.array(ends, np.int64).reshape(-1, 2), whole_if_possible(weights)


def _lists(region: Region, n: int) -> tuple[Array, Array]:
    """Lines with a vertex and its neighbours. A minus sign only tells Pajek how to draw a line."""
    vertices, counts = region.positions(np.abs(region.integers()), 1, n), region.counts()
    counts = counts[counts > 0]
    starts = np.cumsum(counts) - counts
    pairs = np.column_stack((np.repeat(vertices[starts], counts - 1), np.delete(vertices, starts)))
    return pairs, np.ones(len(pairs), np.int64)


def _matrix(section: _Section, n: int, first_mode: list[int]) -> tuple[Array, Array, bool]:
    """Pairs, weights and whether they are arcs. In a two-mode network, rows are the first mode."""
    rows = min([n, *first_mode]) or n
    shift = rows if rows < n else 0
    values = section.body.numbers()
    section.body.expect(len(values), rows * (n - shift), "entries")
    matrix = values.reshape(rows, n - shift)
    pairs, weights = np.argwhere(matrix) + np.array((0, shift)), matrix[matrix != 0]
    if shift or section.body.source.reading.directed or not mirrored(pairs, weights, n):
        return pairs, weights, not shift
    kept = pairs[:, 0] <= pairs[:, 1]
    return pairs[kept], weights[kept], False


def write(graph: Graph) -> Iterator[str]:
    yield f"*Vertices {graph.n}\n"
    for number, (text, point) in enumerate(
        zip(label_texts(graph), point_rows(graph), strict=True), 1
    ):
        label = re.sub(r'["\n\r]|&(?=#)', lambda letter: f"&#{ord(letter[0])};", text)
        yield " ".join([str(number), f'"{label}"', *map(str, point)]) + "\n"
    yield "*Arcs\n" if graph.directed else "*Edges\n"
    yield from row_lines(*(graph.edges + 1).T, *([] if graph.weights is None else [graph.weights]))
