"""What GraphML, GML, DOT and their kin share: nodes and edges that carry named attributes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hcp.formats.building import as_labels, from_mixed
from hcp.formats.extras import (
    LATITUDES,
    LONGITUDES,
    WEIGHTS,
    meet_edge_attributes,
    names_in,
    vertex_parts,
)
from hcp.formats.ledger import EDGE_ATTRIBUTE, VERTEX_ATTRIBUTE
from hcp.formats.numbers import NUMBER, parse_number, whole_if_possible
from hcp.formats.source import Source, shown
from hcp.graph import Graph
from lpdp.base.arrays import Array

_LIKE_WEIGHTS = (*WEIGHTS, "label")
_KNOWN = {"pos", "x", "y", "z", *_LIKE_WEIGHTS, *LATITUDES, *LONGITUDES}
_EDGE_KEYS = ("source", "target", "directed")
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


class Item(NamedTuple):
    """A node has the key "id"; an edge has "source", "target" and perhaps "directed"."""

    offset: int | None
    keys: dict[str, str]
    data: dict[str, str]


def matters(source: Source, attribute: str) -> bool:
    """Whether an attribute is of use, and so worth copying from a default to every item."""
    name, reading = attribute.casefold(), source.reading
    return (
        name in _KNOWN or attribute == reading.weight or name in map(str.casefold, reading.wanted)
    )


def truth(source: Source, text: str, offset: int | None) -> bool:
    """The value of a "directed"."""
    if text.lower() not in _TRUTH:
        raise source.fault_at(f"'directed' must be true or false, not {shown(text)}", offset)
    return _TRUTH[text.lower()]


@dataclass
class Draft:
    """A graph as a parser collects it. `about` has the attributes of the graph itself.

    `node_names` and `edge_names` have attributes that the parser met, but did not copy to items.
    """

    source: Source
    directed: bool = False
    nodes: list[Item] = field(default_factory=list)
    edges: list[Item] = field(default_factory=list)
    about: dict[str, Any] = field(default_factory=dict)
    node_names: dict[str, None] = field(default_factory=dict)
    edge_names: dict[str, None] = field(default_factory=dict)

    def graph(self, name: str, labelled: bool) -> Graph:
        """With `labelled`, the nodes' labels stand in for their ids if they tell them apart."""
        source, position = self.source, dict[str, int]()
        for node in source.paced(self.nodes):
            key = node.keys.get("id")
            if key is None or key in position:
                cause = "a node has no id" if key is None else f"two nodes have the id {shown(key)}"
                raise source.fault_at(cause, node.offset)
            position[key] = len(position)
        names = [node.data.get("label", "") for node in self.nodes] if labelled else []
        if len({*names} - {""}) < len(position):
            if any(names):
                source.warn("some labels are missing or alike, so the vertices go by their ids")
            names = list(position)
        ends = [self._ends(edge, position) for edge in source.paced(self.edges)]
        graph = from_mixed(
            source.reading,
            np.array(ends, np.int64).reshape(-1, 2),
            edge_weights(source, self.edges),
            np.array([self._is_arc(edge) for edge in self.edges], bool),
            directed=self.directed,
            labels=as_labels(names, source),
            name=name,
            **vertex_parts(source, [node.data for node in self.nodes], self.about),
        )
        self._account(labelled, graph.directed)
        return graph

    def _account(self, labelled: bool, directed: bool) -> None:
        """Enter in the ledger the names that the items' data do not show, and those of edges."""
        ledger = self.source.ledger
        keys = [key for key in names_in(node.keys for node in self.nodes) if key != "id"]
        ledger.meet(VERTEX_ATTRIBUTE, [*keys, *self.node_names])
        ledger.offered.update(self.node_names)
        ledger.use(VERTEX_ATTRIBUTE, ["label"] * labelled)
        keys = [key for key in names_in(edge.keys for edge in self.edges) if key not in _EDGE_KEYS]
        names = [*keys, *names_in(edge.data for edge in self.edges), *self.edge_names]
        meet_edge_attributes(self.source, dict.fromkeys(names), directed)

    def _is_arc(self, edge: Item) -> bool:
        own = edge.keys.get("directed")
        return self.directed if own is None else truth(self.source, own, edge.offset)

    def _ends(self, edge: Item, position: dict[str, int]) -> list[int]:
        for end in ("source", "target"):
            if edge.keys.get(end) not in position:
                cause = f"the edge's {end} {shown(edge.keys.get(end, ''))} is not a node"
                raise self.source.fault_at(cause, edge.offset)
        return [position[edge.keys["source"]], position[edge.keys["target"]]]


def edge_weights(source: Source, edges: list[Item]) -> Array | None:
    """The attribute that the user names, or else the one called "weight"."""
    key = source.reading.weight
    if key is None or not edges:
        return None
    if key in edges[0].data:
        present = edges[0].data
    else:
        present = {name: text for edge in edges for name, text in edge.data.items()}
    if key == "weight" and key not in present:
        key = next((name for name in present if name.lower() == "weight"), None)
        if key is None:
            _suggest_weights(source, present)
            return None
    if key not in present:
        known = ", ".join(map(shown, sorted(present)[:10])) or "none"
        raise source.fault(f"no edge has the attribute {key!r}; they have {known}")
    weights = []
    for edge in source.paced(edges):
        try:
            weights.append(parse_number(edge.data.get(key, "1").strip()))
        except ValueError as error:
            raise source.fault_at(str(error), edge.offset) from None
    if lacking := sum(key not in edge.data for edge in edges):
        source.warn(f"{lacking:,} of {len(edges):,} edges lack {key!r}, and are taken to weigh 1")
    source.choices["weight"] = key
    source.ledger.use(EDGE_ATTRIBUTE, [key])
    return whole_if_possible(np.array(weights))


def _suggest_weights(source: Source, samples: dict[str, str]) -> None:
    numeric = [name for name, text in samples.items() if NUMBER.fullmatch(text.strip())]
    likely = [name for like in _LIKE_WEIGHTS for name in numeric if name.lower() == like]
    others = [name for name in numeric if name.isidentifier() and name not in ("id", "key")]
    for name in (likely or others)[:1]:
        source.warn(f"each edge weighs 1; --weight {name[:40]} uses that attribute")
        source.ledger.use(EDGE_ATTRIBUTE, [name])  # so that no second warning names it


def point_rows(graph: Graph) -> list[list[float]]:
    """For writers: each vertex's coordinates, or an empty list."""
    return [[]] * graph.n if graph.coordinates is None else graph.coordinates.tolist()


def edge_rows(graph: Graph) -> Iterator[tuple[list[int], float | None]]:
    """For writers: each edge's ends, and its weight if it has one."""
    weights = [None] * graph.m if graph.weights is None else graph.weights.tolist()
    return zip(graph.edges.tolist(), weights, strict=True)
