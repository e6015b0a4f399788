"""What GraphML, GML, DOT and their kin share: nodes and edges that carry named attributes."""

from __future__ import annotations

import re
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
from hcp.formats.ledger import EDGE_ATTRIBUTE, VERTEX_ATTRIBUTE, listed
from hcp.formats.numbers import NUMBER, parse_number, whole_if_possible
from hcp.formats.one_way import directions, oneway_signs
from hcp.formats.source import Source, shown
from hcp.graph import Graph
from lpdp.base.arrays import Array

_LIKE_WEIGHTS = (*WEIGHTS, "label")
_KNOWN = {"pos", "x", "y", "z", *_LIKE_WEIGHTS, *LATITUDES, *LONGITUDES}
_EDGE_KEYS = ("source", "target", "directed")
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


class Item(NamedTuple):
    """A node, which has the key "id", or an edge, with "source", "target" and maybe "directed"."""

    offset: int | None
    keys: dict[str, str]
    data: dict[str, str]


def matters(source: Source, attribute: str) -> bool:
    """Whether an attribute is of use, and so worth copying from a default to every item."""
    name, reading = attribute.casefold(), source.reading
    if name in _KNOWN or attribute == reading.weight or _street_role(source, attribute):
        return True
    return name in map(str.casefold, reading.wanted)


def _street_role(source: Source, attribute: str) -> str:
    """The role of an edge attribute in one-way streets: "oneway", "reverse_cost" or none, ""."""
    weight = source.reading.weight or "weight"
    name, weight = (re.sub(r"[\W_]", "", text.lower()) for text in (attribute, weight))
    if name in ("reversecost", f"reverse{weight}"):
        return "reverse_cost"
    return name if name == "oneway" else ""


def street_attributes(source: Source, edges: list[Item]) -> dict[str, str]:
    """The edges' attribute for each of the roles "oneway" and "reverse_cost" that one has."""
    names = names_in(edge.data for edge in edges)
    names.sort(key=lambda name: "cost" not in name.lower())  # the reverse of --weight comes last
    return {role: name for name in names if (role := _street_role(source, name))}


def truth(source: Source, text: str, offset: int | None) -> bool:
    """Whether the value of a key called "directed" is true. Other words are refused."""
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
        """Build the graph. With `labelled`, the nodes go by their labels if those all differ."""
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
        pairs, weights = np.array(ends, np.int64).reshape(-1, 2), edge_weights(source, self.edges)
        arcs = np.array([self._is_arc(edge) for edge in self.edges], bool)
        streets = {} if arcs.all() else street_attributes(source, self.edges)
        if streets:
            pairs, weights, arcs = directions(
                pairs, weights, **self._streets(streets, arcs, weights)
            )
        graph = from_mixed(
            source.reading,
            pairs,
            weights,
            arcs,
            directed=self.directed,
            labels=as_labels(names, source),
            name=name,
            **vertex_parts(source, [node.data for node in self.nodes], self.about),
        )
        followed = list(streets.values())
        if followed and graph.directed and not (source.reading.directed or self.directed):
            source.warn(
                f"some edges are read as arcs because of {listed(followed)}, which counts from an "
                "edge's source to its target; --undirected drops the directions"
            )
        self._account(labelled, graph.directed, followed)
        return graph

    def _streets(
        self, names: dict[str, str], arcs: Array, weights: Array | None
    ) -> dict[str, Array]:
        """What the attributes "oneway" and "reverse_cost" say, as `directions` takes it."""
        source, edges, found = self.source, self.edges, {"signs": arcs.astype(np.int8)}
        if "oneway" in names and not source.reading.undirected:
            signs = oneway_signs(
                [edge.data.get(names["oneway"], "") for edge in edges],
                source,
                lambda cause, at: source.fault_at(cause, edges[at].offset),
            )
            # An undirected graph of OSMnx keeps the true order of the ends in "from" and "to".
            turned = [
                (edge.data.get("to"), edge.data.get("from"))
                == (edge.keys["source"], edge.keys["target"])
                for edge in edges
            ]
            source.ledger.use(EDGE_ATTRIBUTE, ["from", "to"] * any(turned))
            found["signs"] = np.where(arcs, 1, np.where(turned, -signs, signs))
        if reverse := names.get("reverse_cost"):
            cost = re.sub(r"(?i)^[\W_]*reverse[\W_]*", "", reverse).lower()
            cost = next((x for x in names_in(e.data for e in edges) if x.lower() == cost), cost)
            costs = [
                [_number(source, edge, key, edge.data.get(cost, "1")) for key in (cost, reverse)]
                for edge in source.paced(edges)
            ]
            found["costs"] = np.array(costs)
            if weights is not None and source.choices["weight"] == cost:
                found["reverse_weights"] = found["costs"][:, 1]
            source.ledger.use(EDGE_ATTRIBUTE, [cost])
        return found

    def _account(self, labelled: bool, directed: bool, followed: list[str]) -> None:
        """Enter in the ledger the names that the items' data do not show, and those of edges."""
        ledger = self.source.ledger
        keys = [key for key in names_in(node.keys for node in self.nodes) if key != "id"]
        ledger.meet(VERTEX_ATTRIBUTE, [*keys, *self.node_names])
        ledger.offered.update(self.node_names)
        ledger.use(VERTEX_ATTRIBUTE, ["label"] * labelled)
        keys = [key for key in names_in(edge.keys for edge in self.edges) if key not in _EDGE_KEYS]
        names = [*keys, *names_in(edge.data for edge in self.edges), *self.edge_names]
        others = [name for name in dict.fromkeys(names) if name not in followed]
        meet_edge_attributes(self.source, others, directed)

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
    """The weights from the attribute that the user names, or else from one called "weight"."""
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
    weights = [_number(source, edge, key, "1") for edge in source.paced(edges)]
    if lacking := sum(key not in edge.data for edge in edges):
        source.warn(f"{lacking:,} of {len(edges):,} edges lack {key!r}, and are taken to weigh 1")
    source.choices["weight"] = key
    source.ledger.use(EDGE_ATTRIBUTE, [key])
    return whole_if_possible(np.array(weights))


def _number(source: Source, edge: Item, key: str, default: str) -> int | float:
    try:
        return parse_number(edge.data.get(key, default).strip())
    except ValueError as error:
        raise source.fault_at(str(error), edge.offset) from None


def _suggest_weights(source: Source, samples: dict[str, str]) -> None:
    numeric = [name for name, text in samples.items() if NUMBER.fullmatch(text.strip())]
    likely = [name for like in _LIKE_WEIGHTS for name in numeric if name.lower() == like]
    others = [name for name in numeric if name.isidentifier() and name not in ("id", "key")]
    others = [name for name in others if not _street_role(source, name)]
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
