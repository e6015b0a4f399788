"""The Trivial Graph Format: lines like `id label`, a `#`, and lines like `id id label`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from hcp.formats.attributed import Draft, Item
from hcp.formats.numbers import NUMBER
from hcp.formats.source import Source
from hcp.graph import Graph

_SAMPLE = 50  # edges


def recognises(source: Source) -> bool:
    """Whether a line with only `#` stands between a list of nodes and edges that join them."""
    if b"\n#" not in source.data:
        return False
    lines, labels = source.lines(), dict[bytes, list[bytes]]()
    for _, text in lines:
        node, *label = text.split()
        if text == b"#":
            break
        if node in labels or node[:1] in b"#%":
            return False
        labels[node] = label
    pairs = [text.split()[:2] for _, text in islice(lines, _SAMPLE)]
    if not pairs or not all(len(pair) == 2 and labels.keys() >= {*pair} for pair in pairs):
        return False
    if all(label and b"".join(label).isdigit() for label in labels.values()):
        cause = "the lines above '#' may be nodes or edges; give --format tgf or --format edges"
        raise source.fault(cause, 1)
    return True


def read(source: Source) -> Iterator[Graph]:
    """The format does not say whether its pairs are arcs, so they are edges, as in an edge list."""
    draft, lines = Draft(source, source.reading.directed), source.lines()
    for offset, text in lines:
        if text.startswith(b"#"):
            break
        node, *label = (word.decode() for word in text.split(None, 1))
        draft.nodes.append(Item(offset, {"id": node}, {"label": label[0]} if label else {}))
    else:
        raise source.fault("there is no line with '#' after the nodes; is the file cut off?")
    for offset, text in lines:
        words = [word.decode() for word in text.split(None, 2)]
        ends = dict(zip(("source", "target"), words, strict=False))
        draft.edges.append(Item(offset, ends, {"label": words[2]} if words[2:] else {}))
    given = [edge.data["label"] for edge in draft.edges if edge.data]
    if given and source.reading.weight == "weight" and all(map(NUMBER.fullmatch, given)):
        source.warn("the edges' labels are taken as weights; --unweighted leaves them out")
        for edge in filter(lambda edge: edge.data, draft.edges):
            edge.data["weight"] = edge.data.pop("label")
    yield draft.graph(source.name, labelled=True)
