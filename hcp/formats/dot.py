"""Graphviz's DOT language, by recursive descent over its grammar.

The parser is our own, so that it keeps to the limits on time, nesting and size.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise, product

from hcp.errors import InputError
from hcp.formats.attributed import Draft, Item, edge_rows, matters, point_rows
from hcp.formats.building import label_texts
from hcp.formats.source import Source, shown
from hcp.graph import Graph

#: Edges beyond one for each byte. `{a b} -- {c d}` makes four, so a short file can ask for many.
_MOST_IMPLIED = 1_000_000

_TOKEN = re.compile(
    rb"(?:\s|//.*|#.*|/\*(?s:.*?)\*/)*+"
    rb'(?:(?P<quoted>"(?:[^"\\]|\\(?s:.))*+")'
    rb"|(?P<word>-?[\d.]++[eE][-+]\d+|-?[\w.\x80-\xff]+)"
    rb"|(?P<mark>--|->|\S|\Z))"
)
_ESCAPE = re.compile(r"(?s)\\(.)")
_ANGLES = re.compile(rb"[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_ID, _END = "a name", ""  # kinds of token; that of a keyword or a mark is its text

Attributes = dict[str, str]
Nodes = dict[str, None]  # a set that keeps its order


class _Parser:
    """`kind`, `text` and `offset` describe the token that comes next."""

    def __init__(self, source: Source) -> None:
        self.source, self.end = source, 0
        self.kind, self.text, self.offset = _END, "", 0
        self.room = source.reading.max_edges or len(source.data) + _MOST_IMPLIED
        self.matters = cache(partial(matters, source))
        self.advance()

    def advance(self) -> str:
        passed, data = self.text, self.source.data
        token = _TOKEN.match(data, self.end)
        assert token is not None and token.lastgroup is not None
        group = token.lastgroup
        self.offset, self.end = token.span(group)
        self.kind, self.text = _ID, token[group].decode()
        if group == "quoted":
            inner = self.text[1:-1]
            self.text = _ESCAPE.sub(_unescaped, inner) if "\\" in inner else inner
        elif self.text == "<":
            self.end = self.end_of_html()
            self.text = data[self.offset + 1 : self.end - 1].decode()
        elif group == "mark" or self.text.lower() in _KEYWORDS:
            self.kind = self.text.lower()
        return passed

    def end_of_html(self) -> int:
        depth = 0
        for angle in _ANGLES.finditer(self.source.data, self.offset):
            depth += 1 if angle[0] == b"<" else -1
            if not depth:
                return angle.end()
        raise self.source.fault_at("a '<' is not closed; is the file cut off?", self.offset)

    def accept(self, *kinds: str) -> bool:
        found = self.kind in kinds
        if found:
            self.advance()
        return found

    def expect(self, *kinds: str) -> str:
        if self.kind not in kinds:
            wanted = " or ".join(kind if kind == _ID else repr(kind) for kind in kinds)
            found = "the end; is the file cut off?" if self.kind == _END else shown(self.text)
            offset = min(self.offset, len(self.source.data) - 1)
            raise self.source.fault_at(f"expected {wanted} but found {found}", offset)
        return self.advance()

    def name(self) -> str:
        parts = [self.expect(_ID)]
        while self.accept("+"):
            parts.append(self.expect(_ID))
        return "".join(parts)

    def graphs(self) -> Iterator[Draft]:
        while self.kind != _END:
            self.strict = self.accept("strict")
            self.draft = Draft(self.source, self.expect("graph", "digraph").lower() == "digraph")
            self.nodes, self.subgraphs = dict[str, Item](), dict[str, Nodes]()
            self.node_defaults: Attributes = {}
            self.known: dict[tuple[str, ...], Item] = {}  # the edges of a strict graph
            if self.kind == _ID:
                self.name()
            self.block({}, {}, 1)
            self.accept(";")
            self.draft.nodes = list(self.nodes.values())
            yield self.draft

    def block(self, members: Nodes, defaults: Attributes, depth: int) -> None:
        """Statements in braces. `defaults` are the attributes that new edges start with."""
        self.source.nesting(depth, self.offset)
        self.expect("{")
        outer = self.node_defaults
        while not self.accept("}"):
            self.source.tick()
            if self.kind in ("graph", "node", "edge"):
                kind = self.advance().lower()
                attributes = self.attributes(kind)
                if kind == "edge":
                    defaults = defaults | attributes
                elif kind == "node":
                    self.node_defaults = self.node_defaults | attributes
            elif not self.accept(";"):
                self.statement(members, defaults, depth)
        self.node_defaults = outer

    def statement(self, members: Nodes, defaults: Attributes, depth: int) -> None:
        offset, first = self.offset, self.name() if self.kind == _ID else None
        if first is not None and self.accept("="):
            self.draft.about[first] = self.name()
            return
        ends = [self.operand(first, defaults, depth)]
        while self.kind in ("--", "->"):
            self.expect("->" if self.draft.directed else "--")
            ends.append(self.operand(self.name() if self.kind == _ID else None, defaults, depth))
        attributes = self.attributes("edge" if len(ends) > 1 else "node")
        for nodes in ends:
            self.spend(len(nodes) - 1, offset)
            members.update(nodes)
        if len(ends) == 1 and first is not None:
            for node in ends[0]:
                self.nodes[node].data.update(attributes)
        for tails, heads in pairwise(ends):
            self.spend(len(tails) * len(heads), offset)
            for pair in product(tails, heads):
                self.edge(pair, defaults, attributes, offset)

    def spend(self, edges: int, offset: int) -> None:
        self.room -= max(edges, 0)
        if self.room < 0:
            cause = "its subgraphs imply more edges than the limit; --max-edges raises it"
            raise self.source.fault_at(cause, offset)

    def operand(self, first: str | None, defaults: Attributes, depth: int) -> Nodes:
        """The nodes of a subgraph, or of a list that starts with the name `first`."""
        nodes: Nodes = {}
        if first is None:
            if self.kind not in ("subgraph", "{"):
                self.expect(_ID, "}")
            if self.accept("subgraph") and self.kind == _ID:
                nodes = self.subgraphs.setdefault(self.name(), nodes)
                if self.kind != "{":
                    return nodes
            self.block(nodes, defaults, depth + 1)
        while first is not None:
            nodes[first] = None
            if first not in self.nodes:
                self.nodes[first] = Item(self.offset, {"id": first}, self.node_defaults.copy())
            while self.accept(":"):  # a port
                self.name()
            first = self.name() if self.accept(",") else None
        return nodes

    def attributes(self, owner: str) -> Attributes:
        """Those of a "node" or an "edge" that matter. The draft is told of all the others."""
        found = {}
        while self.accept("["):
            while not self.accept("]"):
                key = self.name()
                value = self.name() if self.accept("=") else "true"
                if owner == "graph":
                    self.draft.about[key] = value
                elif key == "dir" or self.matters(key):
                    found[key] = value
                else:
                    (self.draft.edge_names if owner == "edge" else self.draft.node_names)[key] = (
                        None
                    )
                self.accept(",", ";")
        return found

    def edge(self, pair: tuple[str, str], defaults: Attributes, own: Attributes, at: int) -> None:
        self.source.tick()
        edge = Item(at, {"source": pair[0], "target": pair[1]}, defaults | own)
        if edge.data.pop("dir", "") not in ("", "forward" if self.draft.directed else "none"):
            kind = "arcs, as '->' has them" if self.draft.directed else "undirected"
            self.source.warn(f"'dir' only tells how to draw, so the edges stay {kind}")
        if self.strict:
            key = pair if self.draft.directed else tuple(sorted(pair))
            if self.known.setdefault(key, edge) is not edge:
                self.known[key].data.update({name: own[name] for name in own if name != "dir"})
                return
        self.draft.edges.append(edge)


def _unescaped(escape: re.Match[str]) -> str:
    """A backslash only escapes a quotation mark or a line break."""
    return {'"': '"', "\n": ""}.get(escape[1], escape[0])


def read(source: Source) -> Iterator[Graph]:
    for name, draft in source.named(_Parser(source).graphs()):
        yield draft.graph(name, labelled=False)


def write(graph: Graph) -> Iterator[str]:
    texts = label_texts(graph)
    if any(re.search(r'\\("|\n|\Z)', text) for text in texts):
        raise InputError("DOT cannot hold a label that ends in a backslash", graph.name)
    names = ['"' + text.replace('"', '\\"') + '"' for text in texts]
    yield "digraph {\n" if graph.directed else "graph {\n"
    for name, point in zip(names, point_rows(graph), strict=True):
        place = f' [pos="{",".join(map(str, point))}"]' if point else ""
        yield f"  {name}{place};\n"
    for (u, v), weight in edge_rows(graph):
        data = "" if weight is None else f' [weight="{weight}"]'
        yield f"  {names[u]} {'->' if graph.directed else '--'} {names[v]}{data};\n"
    yield "}\n"
