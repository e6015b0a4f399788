"""Writing without silent loss: compare what a graph has with what a format holds."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from hcp.cities import MAX_EDGES, Cities
from hcp.errors import InputError
from hcp.formats.building import fold, label_order
from hcp.formats.files import FilePath, atomic_write
from hcp.formats.registry import FORMATS, by_name, by_suffix
from hcp.formats.source import log, split_name
from hcp.graph import Graph, no_edges
from lpdp.base.arrays import Array

#: What a graph can have and a format can lack.
FEATURES = {
    "weights": "weights",
    "fractions": "fractional weights",
    "zeros": "edges of weight 0",
    "directions": "directions",
    "parallel": "parallel edges",
    "loops": "loops",
    "fixed": "fixed edges",
    "unrounded": "unrounded distances",
}


def write_all(
    graphs: Iterable[Graph | Cities],
    path: FilePath,
    format: str | None = None,
    lossy: bool = False,
    max_edges: int | None = None,
) -> None:
    """Write graphs to one file, compressed if its name says so."""
    rest, file = iter(graphs), os.fspath(path)
    first = list(islice(rest, 2))
    name = by_name(format) if format else _format_for(first[0], file)
    if len(first) > 1 and not {"many", "several"} & {*FORMATS[name].holds.split()}:
        raise InputError(f"{name} holds one graph, and there are several; pick one with --index")
    writer, told = FORMATS[name].function("write"), set[str]()
    if writer is None:
        raise InputError(f"{name} files can only be read", file)
    tabs = name == "csv" and split_name(file)[1] == ".tsv"
    with atomic_write(path, "wb") as stream:
        for graph in chain(first, rest):
            graph = _by_number(graph, FORMATS[name].first)
            fitted, lost = _fit(graph, name, max_edges or MAX_EDGES)
            if lost and not lossy:
                raise InputError(_refusal(graph, name, lost), file)
            notes = {f"{name} does not hold {FEATURES[feature]}" for feature in lost}
            for note in sorted(notes.union(_notes(graph, fitted, name)) - told):
                log.warning("%s", note)
                told.add(note)
            for text in writer(fitted):
                text = _tabbed(text) if tabs else text
                stream.write(text if FORMATS[name].binary else text.encode(errors="replace"))


def _tabbed(text: str) -> str:
    """CSV with tabs in place of the commas that are outside quotes."""
    parts = text.split('"')
    parts[::2] = [part.replace(",", "\t") for part in parts[::2]]
    return text if text.startswith("# ") else '"'.join(parts)


def _format_for(graph: Graph | Cities, file: str) -> str:
    suffix = split_name(file)[1]
    if file == "-" or suffix == ".txt":
        return "edges" if isinstance(graph, Graph) else "csv"
    name = by_suffix(suffix)
    if name is None:
        known = ", ".join(FORMATS)
        raise InputError(f"the suffix names no format; give one of {known}", file)
    if name == "tsplib" and isinstance(graph, Graph):
        plain = graph.weights is None and not graph.directed and not len(graph.fixed_edges)
        return "concorde-matrix" if plain else name
    return name


def _refusal(graph: Graph | Cities, name: str, lost: list[str]) -> str:
    wanted = {"cities" if feature == "unrounded" else feature for feature in lost}
    others = [key for key, row in FORMATS.items() if wanted <= {*row.holds.split()} and key != name]
    hint = f"use {' or '.join(others[:3])}, or " if others else ""
    what = " or ".join(FEATURES[feature] for feature in lost)
    return f"{name} cannot hold the {what} of {graph.name}; {hint}give --lossy to go without"


def _by_number(graph: Graph | Cities, first: int | None) -> Graph | Cities:
    """The vertices in the order of their labels, if those are the numbers that a format gives."""
    order = None if first is None else label_order(graph, first)
    if order is None:
        return graph
    position = np.argsort(order)
    graph = replace(
        graph,
        labels=[graph.labels[v] for v in order.tolist()],
        coordinates=None if graph.coordinates is None else graph.coordinates[order],
        fixed_edges=position[graph.fixed_edges],
    )
    if isinstance(graph, Graph):
        return replace(graph, edges=position[graph.edges])
    return graph if graph.matrix is None else replace(graph, matrix=graph.matrix[order][:, order])


def _fit(graph: Graph | Cities, name: str, max_edges: int) -> tuple[Graph | Cities, list[str]]:
    """The nearest graph that the format holds, and the features that it lacks."""
    holds, lost = FORMATS[name].holds.split(), []
    if len(graph.fixed_edges) and "fixed" not in holds:
        graph = replace(graph, fixed_edges=no_edges())
        lost.append("fixed")
    if isinstance(graph, Cities):
        graph = _fit_tsplib(graph, lost) if name == "tsplib" else graph
        if "cities" in holds:
            return graph, lost
        graph = graph.to_graph(max_edges)
    if graph.directed and "directions" not in holds:
        graph = fold(replace(graph, directed=False))
        lost.append("directions")
    if not graph.directed:
        graph = replace(graph, edges=np.sort(graph.edges, axis=1))
    graph = _fit_weights(graph, holds, lost)
    u, v = graph.edges.T
    keep = np.ones(graph.m, bool)
    if "loops" not in holds and (u == v).any():
        keep &= u != v
        lost.append("loops")
    if "zeros" not in holds and graph.weights is not None and not graph.weights.all():
        keep &= graph.weights != 0
        lost.append("zeros")
    if "parallel" not in holds:
        keys = u * graph.n + v
        order = np.lexsort((keys,) if graph.weights is None else (graph.weights, keys))
        repeats = order[1:][np.diff(keys[order]) == 0]
        if len(repeats):
            keep[repeats] = False
            lost.append("parallel")
    weights = None if graph.weights is None else graph.weights[keep]
    return replace(graph, edges=graph.edges[keep], weights=weights), lost


def _fit_tsplib(cities: Cities, lost: list[str]) -> Cities:
    """TSPLIB's distances are whole numbers. Concorde reads others wrongly, without a word."""
    if cities.matrix is not None:
        return replace(cities, matrix=_whole(cities.matrix, cities.name, lost))
    assert cities.coordinates is not None
    rounded = {"EUCLIDEAN": f"EUC_{cities.coordinates.shape[1]}D", "HAVERSINE": "GEOM"}
    if cities.metric in rounded:
        lost.append("unrounded")
    return replace(cities, metric=rounded.get(cities.metric, cities.metric))


def _whole(weights: Array, name: str, lost: list[str]) -> Array:
    """Weights as integers, rounded if need be."""
    if weights.dtype.kind != "f":
        return weights
    if np.abs(weights).max(initial=0) >= 1 << 63:
        raise InputError("a weight is too large to be written as a 64-bit integer", name)
    if (weights % 1).any():
        lost.append("fractions")
    return np.rint(weights).astype(np.int64)


def _fit_weights(graph: Graph, holds: list[str], lost: list[str]) -> Graph:
    if graph.weights is None or (graph.weights == 1).all():
        return replace(graph, weights=None)
    if "weights" not in holds:
        lost.append("weights")
        return replace(graph, weights=None)
    if "fractions" in holds:
        return graph
    return replace(graph, weights=_whole(graph.weights, graph.name, lost))


def _notes(graph: Graph | Cities, fitted: Graph | Cities, name: str) -> Iterator[str]:
    """Describe the changes in writing that leave the problem as it was."""
    row = FORMATS[name]
    if row.first is not None:
        numbers = range(row.first, row.first + graph.n)
        if graph.labels != numbers and list(map(str, graph.labels)) != list(map(str, numbers)):
            yield f"{name} has no labels, so the vertices are numbered from {row.first}, in order"
    placed = name == "csv" and isinstance(fitted, Cities) and fitted.matrix is None
    if graph.coordinates is not None and "coordinates" not in row.holds and not placed:
        yield f"{name} leaves out the coordinates"
    if name == "digraph6" and not graph.directed:
        yield "digraph6 holds each edge as two arcs"
    if isinstance(graph, Cities) and isinstance(fitted, Cities) and fitted.metric != graph.metric:
        unit = "metres" if fitted.metric == "GEOM" else "numbers"
        yield f"the metric becomes {fitted.metric}, whose distances are whole {unit}"
    if name in ("tsplib", "concorde-edges") and _heaviest(fitted) >= 1 << 31:
        yield "some weights are beyond the 32 bits that Concorde and LKH read; scale them down"


def _heaviest(graph: Graph | Cities) -> float:
    """The largest weight; between points, the largest among those that lie furthest out."""
    weights = graph.weights if isinstance(graph, Graph) else graph.matrix
    if isinstance(graph, Cities) and weights is None and graph.coordinates is not None and graph.n:
        outermost = np.append(graph.coordinates.argmin(axis=0), graph.coordinates.argmax(axis=0))
        weights = graph.between(outermost[:, None], outermost)
    return (
        1 if weights is None else max(float(weights.max(initial=0)), -float(weights.min(initial=0)))
    )
