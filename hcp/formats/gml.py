"""Himsolt's Graph Modelling Language: nested lists of keys and values."""

from __future__ import annotations

import re
from collections.abc import Iterator
from html import unescape
from itertools import pairwise

import numpy as np

from hcp.formats.attributed import Draft, Item, edge_rows, point_rows, truth
from hcp.formats.building import label_texts
from hcp.formats.source import Source, shown
from hcp.graph import Graph

_TOKEN = re.compile(rb'#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_]\w*")
_KEYS = ("id", "source", "target", "directed")


def read(source: Source) -> Iterator[Graph]:
    for name, draft in source.named(_parse(source, _start(source))):
        yield draft.graph(name, labelled=True)


def _start(source: Source) -> int:
    """The offset of the first `graph [` outside strings and comments. Titles may precede it."""
    tokens = (token for token in _TOKEN.finditer(source.data) if not token[0].startswith(b"#"))
    for key, value in pairwise(source.paced(tokens)):
        if value[0] == b"[" and key[0].lower() == b"graph":
            return key.start()
    raise source.fault("there is no 'graph ['; --format names another format", 1)


def _parse(source: Source, start: int) -> Iterator[Draft]:
    path: list[str] = []  # the keys of the open lists
    draft, item, key = Draft(source), None, None
    for match in source.paced(_TOKEN.finditer(source.data, start)):
        token = match[0].decode()
        if token.startswith("#"):
            continue
        if key is None and token == "]" and path:
            if path.pop() == "graph" and not path:
                yield draft
                draft = Draft(source)
            item = item if len(path) > 1 else None
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token in ("]", '"'):
            expected = "a key" if key is None else f"a value for {shown(key)}"
            raise source.fault_at(f"expected {expected} but found {shown(token)}", match.start())
        elif token == "[":
            path.append(key.lower())
            source.nesting(len(path), match.start())
            if len(path) > 2 and path[-1] in ("node", "edge"):
                source.warn("nodes and edges that are nested in others are ignored")
            if len(path) == 2 and path[0] == "graph" and path[1] in ("node", "edge"):
                item = Item(match.start(), {}, {})
                (draft.nodes if path[1] == "node" else draft.edges).append(item)
            key = None
        else:
            value = _unescaped(token[1:-1]) if token.startswith('"') else token
            own, name = item is not None and len(path) == 2, key.lower()
            if item is not None and own and name in _KEYS:
                if item.keys.setdefault(name, value) != value:
                    raise source.fault_at(f"the {path[1]} has two values for {key}", match.start())
            elif item is not None and (own or (path[-1] == "graphics" and key in ("x", "y", "z"))):
                item.data["label" if name == "label" else key] = value
            elif item is not None:
                names = draft.node_names if path[1] == "node" else draft.edge_names
                names[f"{path[2]}.{key}"] = None
            elif path == ["graph"] and name == "directed":
                draft.directed = truth(source, value, match.start())
            elif path[:1] == ["graph"] and name != "multigraph":
                draft.about[".".join([*path[1:2], key])] = value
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
    for i, (text, point) in enumerate(zip(label_texts(graph), point_rows(graph), strict=True)):
        label = re.sub(r'[^ -~]|[&"]', lambda letter: f"&#{ord(letter[0])};", text)
        place = " ".join(f"{a} {_number(x)}" for a, x in zip("xyz", point, strict=False))
        yield f'  node [ id {i} label "{label}"{f" graphics [ {place} ]" * bool(place)} ]\n'
    for (u, v), weight in edge_rows(graph):
        data = "" if weight is None else f" weight {_number(weight)}"
        yield f"  edge [ source {u} target {v}{data} ]\n"
    yield "]\n"
