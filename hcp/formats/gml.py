"""Himsolt's Graph Modelling Language: nested lists of keys and values."""

from __future__ import annotations

import re
from collections.abc import Iterator
from html import unescape

import numpy as np

from hcp.formats.attributed import Draft, Item
from hcp.formats.building import label_texts
from hcp.formats.source import Source, shown
from hcp.graph import Graph

_TOKEN = re.compile(rb'#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_START = re.compile(rb"(?i)\bgraph\s*\[")


def read(source: Source) -> Iterator[Graph]:
    start = _START.search(source.data)
    if not start:
        raise source.fault("there is no 'graph ['; --format names another format", 1)
    drafts = list(_parse(source, start.start()))
    for number, draft in enumerate(drafts, 1):
        yield draft.graph(source.name + f"#{number}" * (len(drafts) > 1), labelled=True)


def _parse(source: Source, start: int) -> Iterator[Draft]:
    path: list[str] = []  # the keys of the open lists
    draft, item, key = Draft(source), None, None
    for match in _TOKEN.finditer(source.data, start):
        token = match[0].decode()
        if token.startswith("#"):
            continue
        if key is None and token == "]" and path:
            if path.pop() == "graph" and not path:
                yield draft
                draft = Draft(source)
            item = item if len(path) > 1 else None
        elif key is None and re.fullmatch(r"[A-Za-z_]\w*", token):
            key = token
        elif key is None or token in ("]", '"'):
            expected = "a key" if key is None else f"a value for {shown(key)}"
            raise source.fault_at(f"expected {expected} but found {shown(token)}", match.start())
        elif token == "[":
            path.append(key.lower())
            if len(path) == 2 and path[0] == "graph" and path[1] in ("node", "edge"):
                item = Item(match.start(), {}, {})
                (draft.nodes if path[1] == "node" else draft.edges).append(item)
            key = None
        else:
            value = _unescaped(token[1:-1]) if token.startswith('"') else token
            if item is not None and len(path) == 2 and key.lower() in ("id", "source", "target"):
                item.keys[key.lower()] = value
            elif item is not None and (len(path) == 2 or (path[-1] == "graphics" and key in "xyz")):
                item.data["label" if key.lower() == "label" else key] = value
            elif len(path) == 1 and key.lower() == "directed":
                draft.directed = value != "0"
            key = None
    if path or key:
        raise source.fault_at("a list is not closed; is the file cut off?", len(source.data) - 1)


def _unescaped(text: str) -> str:
    return re.sub(r"&#?\w{1,10};", lambda entity: unescape(entity[0]), text)


def _number(value: float) -> str:
    """GML tells a real by its point."""
    return np.format_float_positional(value, trim="0") if isinstance(value, float) else str(value)


def write(graph: Graph) -> Iterator[str]:
    yield f"graph [\n  directed {int(graph.directed)}\n"
    if len(np.unique(graph.edges @ (graph.n, 1))) < graph.m:
        yield "  multigraph 1\n"
    points = [[]] * graph.n if graph.coordinates is None else graph.coordinates.tolist()
    for i, (text, point) in enumerate(zip(label_texts(graph), points, strict=True)):
        label = re.sub(r'[^ -~]|[&"]', lambda letter: f"&#{ord(letter[0])};", text)
        place = " ".join(f"{a} {_number(x)}" for a, x in zip("xyz", point, strict=False))
        yield f'  node [ id {i} label "{label}"{f" graphics [ {place} ]" * bool(place)} ]\n'
    weights = [None] * graph.m if graph.weights is None else graph.weights.tolist()
    for (u, v), weight in zip(graph.edges.tolist(), weights, strict=True):
        data = "" if weight is None else f" weight {_number(weight)}"
        yield f"  edge [ source {u} target {v}{data} ]\n"
    yield "]\n"
