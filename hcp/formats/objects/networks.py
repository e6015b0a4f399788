"""The graphs of networkx, igraph and rustworkx, whose edges carry named attributes."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np

from hcp.formats.extras import (
    GRAPH_ATTRIBUTE,
    Attributes,
    meet_edge_attributes,
    names_in,
    vertex_parts,
)
from hcp.formats.ledger import EDGE_ATTRIBUTE, VERTEX_ATTRIBUTE
from hcp.formats.numbers import number_array, parse_number
from hcp.formats.objects.arrays import number, require_size
from hcp.formats.sheets.columns import is_id, is_weight
from hcp.formats.source import Source, shown
from hcp.graph import Graph
from lpdp.base.arrays import Array

#: An edge: the positions of its ends, and its attributes.
Triple = tuple[int, int, Mapping[Any, Any]]


def from_networkx(graph: Any, source: Source) -> Graph:
    source.file = source.name = str(graph.name or "graph")
    _require_size(len(graph), graph.number_of_edges(), source)
    labels = list(graph)
    position = {label: i for i, label in enumerate(labels)}
    edges = source.paced(graph.edges(data=True))
    triples = [(position[u], position[v], data) for u, v, data in edges]
    nodes = [data for _, data in graph.nodes(data=True)]
    return _graph(labels, triples, graph.is_directed(), nodes, graph.graph, source)


def from_igraph(graph: Any, source: Source) -> Graph:
    if "name" in graph.attributes():
        source.file = source.name = str(graph["name"])
    _require_size(graph.vcount(), graph.ecount(), source)
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    labels = _labels(names, range(graph.vcount()), source)
    columns = {key: graph.es[key] for key in graph.es.attributes()}
    triples: list[Triple] = [
        (u, v, {key: values[e] for key, values in columns.items() if values[e] is not None})
        for e, (u, v) in enumerate(graph.get_edgelist())
    ]
    nodes: list[dict[str, Any]] = [{} for _ in labels] if graph.vs.attributes() else []
    for key in graph.vs.attributes():
        for node, value in zip(nodes, graph.vs[key], strict=True):
            node[key] = value
    source.ledger.use(VERTEX_ATTRIBUTE, ["name"])
    if "_nx_name" in graph.vs.attributes() and graph.vs["_nx_name"] == list(labels):
        source.ledger.use(VERTEX_ATTRIBUTE, ["_nx_name"])  # igraph's copy of networkx's labels
    about = {key: graph[key] for key in graph.attributes()}
    return _graph(labels, triples, graph.is_directed(), nodes, about, source)


def from_rustworkx(graph: Any, source: Source) -> Graph:
    """An edge's payload is a dict of attributes or its weight; a node's may also be its label."""
    _require_size(graph.num_nodes(), graph.num_edges(), source)
    indices = list(graph.node_indices())  # with holes, where nodes were removed
    payloads = [graph[i] for i in indices]
    named = all(isinstance(payload, str | int | tuple) for payload in payloads)
    labels = _labels(payloads if named else [], indices, source)
    position = {index: i for i, index in enumerate(indices)}
    triples = [(position[u], position[v], attributes(x)) for u, v, x in graph.weighted_edge_list()]
    nodes = [] if named else [attributes(payload, "payload") for payload in payloads]
    about = attributes(getattr(graph, "attrs", None), "attrs")
    return _graph(labels, triples, hasattr(graph, "in_degree"), nodes, about, source)


def attributes(payload: Any, bare: str = "weight") -> Mapping[Any, Any]:
    """A payload's attributes. One that is no dict is the attribute named `bare`."""
    if isinstance(payload, Mapping):
        return payload
    return {} if payload is None else {bare: payload}


def _require_size(n: int, m: int, source: Source) -> None:
    source.vertex_count(n, 0)
    require_size(2 * m, source)


def _labels(names: list[Any], numbers: Sequence[int], source: Source) -> Sequence[Hashable]:
    try:
        if len({*names} - {None}) == len(numbers):
            return names
    except TypeError:
        pass
    if names:
        source.warn("the names do not tell the vertices apart, so each goes by its number")
    return numbers


def _graph(
    labels: Sequence[Hashable],
    triples: Sequence[Triple],
    directed: bool,
    nodes: Sequence[Attributes],
    about: Attributes,
    source: Source,
) -> Graph:
    meet_edge_attributes(source, names_in(map(itemgetter(2), triples)), directed)
    source.ledger.use(GRAPH_ATTRIBUTE, ["name"])
    return Graph(
        labels=labels,
        name=source.name,
        directed=directed,
        edges=edge_array(triples),
        weights=read_weights(labels, triples, source),
        **vertex_parts(source, nodes, about),
    )


def edge_array(triples: Sequence[Triple]) -> Array:
    """The two ends of each edge."""
    ends = chain.from_iterable(map(itemgetter(0, 1), triples))
    return np.fromiter(ends, np.int64, 2 * len(triples)).reshape(-1, 2)


def read_weights(
    labels: Sequence[Hashable], triples: Sequence[Triple], source: Source
) -> Array | None:
    """The weights, from the attribute that the user names. An edge without it weighs 1."""
    key = source.reading.weight
    if key is None or not triples:
        return None
    lacking = sum(key not in data for _, _, data in triples)
    if lacking == len(triples):
        _suggest_attribute(triples, source)
        return None
    weights = []
    for u, v, data in source.paced(triples):
        weight = _weight(value := data.get(key, 1))
        if weight is None or not math.isfinite(weight):
            edge = f"the edge {labels[u]} {labels[v]}"
            raise source.fault(f"{edge} weighs {shown(value)}, not a finite 64-bit number")
        weights.append(weight)
    if lacking:
        source.warn(f"{lacking:,} of {len(triples):,} edges have no {key!r}, and each weighs 1")
    source.choices["weight"] = str(key)
    source.ledger.use(EDGE_ATTRIBUTE, [key])
    try:
        return number_array(weights)
    except ValueError as error:
        raise source.fault(error.args[0]) from None


def _weight(value: Any) -> int | float | None:
    """A number, or text that spells one, as networkx keeps it from GraphML and from DOT."""
    if type(value) is float or (type(value) is int and abs(value) < 1 << 63):
        return value
    if not isinstance(value, str):
        return number(value)
    try:
        return parse_number(value.strip('" '))
    except ValueError:
        return None


def _suggest_attribute(triples: Sequence[Triple], source: Source) -> None:
    examples = {key: value for _, _, data in triples for key, value in data.items()}
    if (wanted := source.reading.weight) != "weight":
        known = ", ".join(map(shown, list(examples)[:20])) or "none"
        raise source.fault(f"no edge has the attribute {wanted!r}; they have {known}")
    names = [str(key) for key, value in examples.items() if _weight(value) is not None]
    names += [key for key in map(str, examples) if is_weight(key) and key not in names]
    names.sort(key=lambda name: (not is_weight(name), is_id(name)))
    if names and not source.reading.unweighted:
        options = " or ".join(f'weight="{name[:40]}"' for name in names[:3])
        source.warn(f"each edge weighs 1; {options} uses that attribute")
        source.ledger.use(EDGE_ATTRIBUTE, names[:3])  # so that no second warning names them
