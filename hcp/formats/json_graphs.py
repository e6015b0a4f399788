"""JSON, which may hold nodes and links, GeoJSON, a routing matrix or a plain Python value."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from hcp.cities import Cities
from hcp.formats import geojson
from hcp.formats.attributed import edge_rows, point_rows
from hcp.formats.building import label_texts
from hcp.formats.json_text import are_records, parsed
from hcp.formats.ledger import KEY
from hcp.formats.node_link import draft_of
from hcp.formats.registry import by_name
from hcp.formats.source import Source
from hcp.graph import Graph


def read(source: Source) -> Iterator[Graph | Cities]:
    value = parsed(source)
    if isinstance(value, dict) and {"status", "problem", "instance"} <= value.keys():
        raise source.fault("this is a result, not a graph; `hcp verify` checks results")
    if geojson.holds_geojson(value):
        source.format = "geojson"
        yield geojson.from_value(value, source)
        return
    several = isinstance(value, dict) and are_records(value.get("graphs"))
    for name, one in source.named(value["graphs"] if several else [value]):
        if several:  # as the JSON Graph Format lists them
            source.ledger.meet(KEY, [key for key in value if key != "graphs"])
        draft = draft_of(source, one, listed=several)
        yield draft.graph(name, labelled=False) if draft else _plain(source, one, name)


def _plain(source: Source, value: Any, name: str) -> Graph | Cities:
    """A matrix, points or neighbours, which mean what they mean in Python."""
    from hcp.formats.objects import dicts, frames, routing

    if not isinstance(value, dict | list):
        raise source.fault("expected nodes and links, a matrix, points or lists of neighbours")
    inner = copy(source)
    inner.warn = source.warn  # type: ignore[method-assign]  # the readers of objects rename it
    inner.binary = "json"  # its values have no lines
    if source.reading.format and by_name(source.reading.format) == "json":
        inner.reading = replace(source.reading, format=None)
    if (graph := routing.from_value(value, inner)) is not None:
        return replace(graph, name=name)
    if isinstance(value, list):
        graph = frames.from_rows(value, inner)
    elif len(value) == 1 and _is_square(*value.values()):
        ((key, rows),) = value.items()
        inner.reading = replace(inner.reading, weight="weight")
        graph = frames.from_rows(rows, inner)
        source.choices["weight"] = key
    else:
        graph = dicts.from_dict(_numbered(value), inner)
    return replace(graph, name=name)


def _is_square(value: object) -> bool:
    rows = value if isinstance(value, list) else []
    return bool(rows) and all(isinstance(row, list) and len(row) == len(rows) for row in rows)


def _numbered(value: dict[str, Any]) -> dict[Any, Any]:
    """Turn numbered keys back into numbers, so that they match the numbers in the lists."""
    if not all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", key) for key in value):
        return value

    def entry(item: Any) -> Any:
        if isinstance(item, list):
            return [int(x) if isinstance(x, str) and x in value else x for x in item]
        if isinstance(item, dict):
            return {int(key) if key in value else key: x for key, x in item.items()}
        return item

    return {int(key): entry(item) for key, item in value.items()}


def write(graph: Graph) -> Iterator[str]:
    """Node-link data, with the edges under "edges", where networkx 3.6 looks for them."""
    texts = label_texts(graph)
    names = [x if type(x) is int else text for x, text in zip(graph.labels, texts, strict=True)]
    nodes = (
        {"id": name, **dict(zip("xyz", point, strict=False))}
        for name, point in zip(names, point_rows(graph), strict=True)
    )
    edges = (
        {"source": names[u], "target": names[v], **({} if weight is None else {"weight": weight})}
        for (u, v), weight in edge_rows(graph)
    )
    parallel = len(np.unique(graph.edges @ (graph.n, 1))) < graph.m
    yield json.dumps({"directed": graph.directed, "multigraph": parallel, "graph": {}})[:-1]
    for key, records in (("nodes", nodes), ("edges", edges)):
        yield f',\n"{key}": ['
        yield from (f"{',' * bool(i)}\n{json.dumps(one)}" for i, one in enumerate(records))
        yield "\n]"
    yield "}\n"
