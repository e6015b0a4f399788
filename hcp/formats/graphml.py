"""GraphML, through expat, which knows its line numbers. Entities are refused, not expanded."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from xml.parsers import expat

from hcp.errors import InputError
from hcp.formats.attributed import Draft, Item
from hcp.formats.building import label_texts
from hcp.formats.source import Source
from hcp.graph import Graph


class _Collector:
    """Turns the parser's events into drafts. Nested graphs join the outermost."""

    def __init__(self, source: Source) -> None:
        self.source, self.drafts = source, list[Draft]()
        self.names: dict[str, str] = {}  # of attributes, by their key
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.open: list[tuple[str, dict[str, str], Item | None]] = []
        self.text: list[str] = []
        self.margin = len(source.data) - len(source.data.lstrip())
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.EntityDeclHandler = lambda *_: self.refuse("XML entities are not accepted")

    @property
    def offset(self) -> int:
        return self.margin + self.parser.CurrentByteIndex

    def refuse(self, cause: str) -> None:
        raise self.source.fault_at(cause, self.offset)

    def start(self, name: str, keys: dict[str, str]) -> None:
        tag, owner = name.rpartition(":")[2], self.open[-1][2] if self.open else None
        if tag == "key":
            self.names[keys.get("id", "")] = keys.get("attr.name", keys.get("id", ""))
        elif tag == "graph" and owner is None:
            self.drafts.append(Draft(self.source, keys.get("edgedefault") == "directed"))
        elif tag == "hyperedge":
            self.refuse("hyperedges are not edges of a graph")
        elif tag in ("node", "edge"):
            if not self.drafts:
                self.refuse(f"the {tag} is outside a graph")
            owner = Item(self.offset, keys, dict(self.defaults[tag]))
            (self.drafts[-1].nodes if tag == "node" else self.drafts[-1].edges).append(owner)
        elif tag == "Geometry" and owner is not None:  # where yEd keeps a node's place
            owner.data.update(keys)
        self.open.append((tag, keys, owner))
        self.text.clear()

    def end(self, _: str) -> None:
        tag, keys, owner = self.open.pop()
        if tag == "data" and owner is not None:
            key = keys.get("key", "")
            owner.data[self.names.get(key, key)] = "".join(self.text)
        elif tag == "default" and self.open and self.open[-1][0] == "key":
            declared = self.open[-1][1]
            for kind, defaults in self.defaults.items():
                if declared.get("for", "all") in (kind, "all"):
                    defaults[self.names[declared.get("id", "")]] = "".join(self.text)


def read(source: Source) -> Iterator[Graph]:
    collector = _Collector(source)
    try:
        collector.parser.Parse(source.data.lstrip(), True)
    except expat.ExpatError as error:
        line = source.line_at(collector.margin) + error.lineno - 1
        cause = f"the XML is broken or cut off: {expat.ErrorString(error.code)}"
        raise source.fault(cause, line) from None
    for number, draft in enumerate(collector.drafts, 1):
        yield draft.graph(source.name + f"#{number}" * (len(collector.drafts) > 1), labelled=False)


def write(graph: Graph) -> Iterator[str]:
    texts = label_texts(graph)
    if not "".join(texts).isprintable():
        raise InputError("XML cannot hold a label with a control character", graph.name)
    names = [escape(text) for text in texts]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    points = [[]] * graph.n if graph.coordinates is None else graph.coordinates.tolist()
    for axis in "" if graph.coordinates is None else "xyz"[: graph.coordinates.shape[1]]:
        yield f'<key id="{axis}" for="node" attr.name="{axis}" attr.type="double"/>\n'
    if graph.weights is not None:
        kind = "double" if graph.weights.dtype.kind == "f" else "long"
        yield f'<key id="weight" for="edge" attr.name="weight" attr.type="{kind}"/>\n'
    yield f'<graph edgedefault="{"directed" if graph.directed else "undirected"}">\n'
    for name, point in zip(names, points, strict=True):
        data = "".join(f'<data key="{a}">{x}</data>' for a, x in zip("xyz", point, strict=False))
        yield f'<node id="{name}">{data}</node>\n'
    weights = [None] * graph.m if graph.weights is None else graph.weights.tolist()
    for (u, v), weight in zip(graph.edges.tolist(), weights, strict=True):
        data = "" if weight is None else f'<data key="weight">{weight}</data>'
        yield f'<edge source="{names[u]}" target="{names[v]}">{data}</edge>\n'
    yield "</graph>\n</graphml>\n"
