"""Nodes and links in JSON, as networkx, D3, Cytoscape, graphology and the JSON Graph Format say."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hcp.formats.attributed import Draft, Item, street_attributes
from hcp.formats.building import as_tuples
from hcp.formats.json_text import are_records
from hcp.formats.ledger import VERTEX_ATTRIBUTE
from hcp.formats.source import Source, shown

_ENDS = (("source", "target"), ("from", "to"))
_LINKS = ("links", "edges", "adjacency")
_GRAPHOLOGY = ("type", "multi", "allowSelfLoops")  # the options that the edges themselves show
_WRAPPERS = ("data", "attributes", "metadata", "position")  # these keep attributes one level down


def draft_of(source: Source, value: Any, listed: bool = False) -> Draft | None:
    """The nodes and links that a value holds, or None if it is not laid out so.

    The JSON Graph Format has its graph under "graph", or `listed` under "graphs". Only there is a
    graph directed unless it says otherwise.
    """
    value = {"elements": value} if isinstance(value, list) else value
    if not isinstance(value, dict):
        return None
    if "nodes" not in value and _are_elements(value.get("elements")):
        value = value | {"elements": _by_group(value["elements"])}
    wrapper = ""
    for key in ("elements", "graph"):  # Cytoscape's and the JSON Graph Format's
        if "nodes" not in value and isinstance(value.get(key), dict):
            value, wrapper = {k: x for k, x in value.items() if k != key} | value[key], key
    keys = [key for key in _LINKS if isinstance(value.get(key), list)]
    if "nodes" not in value or not (keys or wrapper or listed):
        return None
    if len(keys) > 1:
        raise source.fault(f"both {keys[0]!r} and {keys[1]!r} may hold the edges; remove one")
    if value.get("hyperedges"):
        raise source.fault("a hyperedge cannot be read as part of a graph")
    standard = (listed or wrapper == "graph") and keys in ([], ["edges"])
    draft = Draft(source)
    draft.nodes, has_ids = _nodes(source, value["nodes"])
    links = (
        list(_adjacent(source, value)) if "adjacency" in keys else value[keys[0]] if keys else []
    )
    draft.edges = [_edge(source, link) for link in source.paced(links)]
    asked = source.reading.directed and not street_attributes(source, draft.edges)
    draft.directed = _is_directed(source, value, standard or asked)
    _resolve_positions(draft, has_ids, links)
    about = {k: x for k, x in value.items() if k not in ("nodes", "directed", "multigraph", *keys)}
    draft.about = _flat(about, (*_WRAPPERS, "graph"))
    if isinstance(options := value.get("options"), dict):  # graphology's
        del draft.about["options"]
        draft.about |= {k: x for k, x in options.items() if k not in _GRAPHOLOGY}
    return draft


def _are_elements(value: Any) -> bool:
    """Whether a value is Cytoscape's flat list of nodes and edges."""
    if not (isinstance(value, list) and value and are_records(value)):
        return False
    if not all(isinstance(element.get("data"), dict) for element in value):
        return False
    return any(element["data"].keys() & {"id", "source"} for element in value)


def _by_group(elements: list[dict[str, Any]]) -> dict[str, list[dict[str, Any]]]:
    """An element without a group is an edge if it has a source or a target."""
    groups: dict[str, list[dict[str, Any]]] = {"nodes": [], "edges": []}
    for element in elements:
        linking = bool(element["data"].keys() & {"source", "target"})
        group = element.pop("group", "edges" if linking else "nodes")
        groups["edges" if group == "edges" else "nodes"].append(element)
    return groups


def _is_directed(source: Source, value: dict[str, Any], by_default: bool) -> bool:
    options = value.get("options")  # graphology's
    typed = isinstance(options, dict) and options.get("type") in ("directed", "mixed")
    directed = value.get("directed", by_default or typed)
    if directed not in (True, False):
        raise source.fault(f"'directed' must be true or false, not {shown(directed)}")
    return bool(directed)


def _flat(record: dict[str, Any], wrappers: tuple[str, ...] = _WRAPPERS) -> dict[str, Any]:
    """A node or link with the attributes that some programs keep one level down."""
    for key in wrappers:
        if isinstance(record.get(key), dict):
            record = record[key] | {name: x for name, x in record.items() if name != key}
    return record


def _texts(record: dict[str, Any]) -> dict[str, str]:
    return {key: _text(value) for key, value in record.items() if value is not None}


def _text(value: Any) -> str:
    """A value as text. To JSON, 1.0 and 1 are one number."""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(as_tuples(value))


def _nodes(source: Source, given: Any) -> tuple[list[Item], bool]:
    """The nodes, and whether they have ids. Without ids, they go by their names or positions."""
    if isinstance(given, dict):
        given = [(node if isinstance(node, dict) else {}) | {"id": k} for k, node in given.items()]
    if not isinstance(given, list):
        raise source.fault("'nodes' must be a list")
    records = [_texts(_flat(x) if isinstance(x, dict) else {"id": x}) for x in source.paced(given)]
    key = next((k for k in ("id", "key", "name") if any(k in node for node in records)), "")
    names = [node.get(key) for node in records]
    source.ledger.use(VERTEX_ATTRIBUTE, [key])
    if not key or (key == "name" and len({*names} - {None}) < len(names)):
        if key:
            source.warn("some names are missing or alike, so the vertices go by their positions")
        names = list(map(str, range(len(records))))
    nodes = [
        Item(None, {} if name is None else {"id": name}, data)
        for name, data in zip(names, records, strict=True)
    ]
    return nodes, key in ("id", "key")


def _adjacent(source: Source, value: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The links of networkx's `adjacency_data`, which has a list of neighbours for each node."""
    nodes, lists = value["nodes"], value["adjacency"]
    if not (are_records(nodes) and len(nodes) == len(lists) and all(map(are_records, lists))):
        raise source.fault("'adjacency' must have a list of neighbours for each node")
    for node, neighbours in zip(nodes, lists, strict=True):
        for other in neighbours:
            yield other | {"source": node.get("id"), "target": other.get("id")}


def _edge(source: Source, link: Any) -> Item:
    if isinstance(link, list) and len(link) in (2, 3):
        third = link[2] if len(link) == 3 else {}
        attributes = third if isinstance(third, dict) else {"weight": third}
        link = attributes | {"source": link[0], "target": link[1]}
    if isinstance(link, dict):
        data = _texts(_flat(link))
        for tail, head in _ENDS:
            if tail in data and head in data:
                keys = {"source": data.pop(tail), "target": data.pop(head)}
                if "directed" in data:
                    keys["directed"] = data.pop("directed")
                if data.pop("undirected", "") == "True":
                    keys["directed"] = "false"
                return Item(None, keys, data)
    raise source.fault(f"the link {shown(link)} lacks a source or a target")


def _resolve_positions(draft: Draft, has_ids: bool, links: list[Any]) -> None:
    """Replace ends that are positions in the list of nodes, as in D3 and networkx 1, by names."""
    names = [node.keys.get("id", "") for node in draft.nodes]
    ends = {edge.keys[end] for edge in draft.edges for end in ("source", "target")}
    named = ends <= {*names}
    if (named and has_ids) or not ends <= {*map(str, range(len(names)))}:
        return
    if all(names[int(end)] == end for end in ends):
        return
    by_position = not has_ids and all(map(_has_numeric_ends, links))
    if not by_position and (named or any(name.isdigit() for name in names)):
        return  # an end that names no node is then likelier a slip, and is refused as one
    draft.source.warn("the links' ends are taken as positions in the list of nodes, from 0")
    for edge in draft.edges:
        edge.keys.update({end: names[int(edge.keys[end])] for end in ("source", "target")})


def _has_numeric_ends(link: Any) -> bool:
    """Whether the ends are numbers. Where they are text, D3 was told to look for names."""
    if isinstance(link, list):
        return not any(isinstance(end, str) for end in link[:2])
    return not any(isinstance(_flat(link).get(end), str) for pair in _ENDS for end in pair)
