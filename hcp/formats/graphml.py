"""GraphML: nodes and edges in XML, with attributes that `<key>` elements declare."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from typing import NamedTuple

from hcp.errors import InputError
from hcp.formats.attributed import Draft, Item, edge_rows, matters, point_rows
from hcp.formats.building import label_texts
from hcp.formats.markup import ELEMENT, Markup
from hcp.formats.source import Source, shown
from hcp.graph import Graph

_FOREIGN = "?"  # stands for any tag inside <data>, where other programs keep their own XML
_GRAPH_KEYS = ("id", "edgedefault")


class _Element(NamedTuple):
    """An element that is still open. `directed` is the default of the innermost graph."""

    tag: str
    keys: dict[str, str]
    owner: Item | None
    directed: str


class _Collector(Markup):
    """Turns the parser's events into drafts. Nested graphs join the outermost."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.drafts: list[Draft] = []
        self.about: dict[str, str] = {}  # the attributes of the whole file
        self.spare: dict[str, dict[str, None]] = {"node": {}, "edge": {}}  # unused defaults
        self.elements: dict[int, dict[str, None]] = {}  # unknown tags by graph; 0 is outside any
        self.names: dict[str, str] = {}  # of attributes, by their key
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.open = [_Element("", {}, None, "false")]

    def start(self, name: str, keys: dict[str, str]) -> None:
        self.enter(len(self.open))
        tag, (parent, _, owner, directed) = name.rpartition(":")[2], self.open[-1]
        if not parent and tag != "graphml":
            self.refuse(f"this XML is {shown(tag)}, not GraphML")
        if parent in ("data", _FOREIGN):
            if tag == "Geometry" and owner is not None:  # where yEd keeps a node's place
                owner.data.update({axis: keys[axis] for axis in "xy" if axis in keys})
            tag = _FOREIGN
        elif tag == "key":
            self.names[keys.get("id", "")] = (
                keys.get("attr.name") or keys.get("yfiles.type") or keys.get("id", "")
            )
        elif tag == "graph":
            directed = self.start_graph(keys.get("edgedefault"), owner is not None, directed)
            owner = None
            self.drafts[-1].about |= {key: keys[key] for key in keys if key not in _GRAPH_KEYS}
        elif tag in ("hyperedge", "locator"):
            self.refuse(f"a {tag} cannot be read as part of a graph")
        elif tag in ("node", "edge"):
            if parent != "graph":
                self.refuse(f"the {tag} is outside a graph")
            own = keys if tag == "node" else {"directed": directed} | keys
            owner = Item(self.offset, own, dict(self.defaults[tag]))
            (self.drafts[-1].nodes if tag == "node" else self.drafts[-1].edges).append(owner)
        elif tag not in ("data", "default", "graphml"):
            inside = any(element.tag == "graph" for element in self.open)
            self.elements.setdefault(len(self.drafts) * inside, {})[tag] = None
        self.open.append(_Element(tag, keys, owner, directed))
        self.text.clear()

    def start_graph(self, default: str | None, nested: bool, directed: str) -> str:
        """Open a graph, and return whether its edges are directed unless they say otherwise."""
        if default not in (None, "directed", "undirected"):
            self.refuse(f"edgedefault must be directed or undirected, not {shown(default)}")
        if nested:
            self.source.warn(
                "nested graphs are read as one; the nodes that hold them stay vertices"
            )
        else:
            self.drafts.append(Draft(self.source, default == "directed"))
            if default is None:
                self.source.warn("there is no edgedefault, so edges are taken as undirected")
        return directed if default is None else str(default == "directed")

    def end(self, _: str) -> None:
        tag, keys, owner, _ = self.open.pop()
        if tag == "data":
            key, text = keys.get("key", ""), "".join(self.text)
            if owner is None:
                within = self.drafts[-1].about if self.open[-1].tag == "graph" else self.about
                within[self.names.get(key, key)] = text
            elif text.strip():
                owner.data[self.names.get(key, key)] = text
        elif tag == _FOREIGN and self.open[-1].tag == "data" and self.open[-2].tag in self.spare:
            key = self.open[-1].keys.get("key", "")
            draft = self.drafts[-1]
            names = draft.node_names if self.open[-2].tag == "node" else draft.edge_names
            names[self.names.get(key, key)] = None
        elif tag == "default" and self.open[-1].tag == "key":
            declared = self.open[-1].keys
            name = self.names[declared.get("id", "")]
            for kind, defaults in self.defaults.items():
                if declared.get("for", "all") not in (kind, "all"):
                    continue
                if matters(self.source, name):
                    defaults[name] = "".join(self.text)
                else:
                    self.spare[kind][name] = None
            if declared.get("for") in ("graph", "graphml"):
                self.about[name] = "".join(self.text)


def read(source: Source) -> Iterator[Graph]:
    collector = _Collector(source)
    collector.parse(collector.start, collector.end)
    for number, (name, draft) in enumerate(source.named(collector.drafts), 1):
        for place in (0, number):
            source.ledger.meet(ELEMENT, collector.elements.get(place, ()))
        draft.about = collector.about | draft.about
        draft.node_names |= collector.spare["node"]
        draft.edge_names |= collector.spare["edge"]
        yield draft.graph(name, labelled=False)


def write(graph: Graph) -> Iterator[str]:
    texts = label_texts(graph)
    if not "".join(texts).isprintable():
        raise InputError("XML cannot hold a label with a control character", graph.name)
    names = [escape(text) for text in texts]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for axis in "" if graph.coordinates is None else "xyz"[: graph.coordinates.shape[1]]:
        yield f'<key id="{axis}" for="node" attr.name="{axis}" attr.type="double"/>\n'
    if graph.weights is not None:
        kind = "double" if graph.weights.dtype.kind == "f" else "long"
        yield f'<key id="weight" for="edge" attr.name="weight" attr.type="{kind}"/>\n'
    yield f'<graph edgedefault="{"directed" if graph.directed else "undirected"}">\n'
    for name, point in zip(names, point_rows(graph), strict=True):
        data = "".join(f'<data key="{a}">{x}</data>' for a, x in zip("xyz", point, strict=False))
        yield f'<node id="{name}">{data}</node>\n'
    for (u, v), weight in edge_rows(graph):
        data = "" if weight is None else f'<data key="weight">{weight}</data>'
        yield f'<edge source="{names[u]}" target="{names[v]}">{data}</edge>\n'
    yield "</graph>\n</graphml>\n"
