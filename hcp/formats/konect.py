"""Kunegis's KONECT networks: `% bip unweighted`, perhaps a comment of counts, then edges."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hcp.formats.building import from_edges
from hcp.formats.numbers import Region
from hcp.formats.source import Source
from hcp.graph import Graph
from lpdp.base.arrays import Array

_HEADER = re.compile(
    rb"\s*%[ \t]*(sym|asym|bip)\b[ \t]*(\w*).*"
    rb"(?:\s*%[ \t]*(\d{1,99})[ \t]+(\d{1,99})[ \t]+(\d{1,99})[ \t]*$)?",
    re.MULTILINE,
)
_LABEL_BYTES = 100  # for a label like "L1234567", and its places in lists


class Header(NamedTuple):
    shape: bytes  # sym, asym or bip
    weighted: bool  # otherwise a third column counts parallel edges
    counts: list[int]  # of edges, first ends and second ends, if they are given
    start: int


def read_header(source: Source) -> Header:
    match = _HEADER.match(source.data)
    if not match:
        cause = "expected a first line like '% sym unweighted'; --format names another format"
        raise source.fault(cause, 1)
    if match[2] == b"dynamic":
        raise source.fault("edges come and go in a dynamic network, so it is not one graph", 1)
    counts = [int(count) for count in match.groups()[2:] if count]
    return Header(match[1], match[2] not in (b"unweighted", b"positive"), counts, match.end())


def read(source: Source) -> Iterator[Graph]:
    header, reading = read_header(source), source.reading
    if reading.weight not in (None, "weight"):
        raise source.fault(f"there is no column {reading.weight!r}; the columns have no names")
    region = Region(source, header.start, len(source.data))
    pairs, rest = region.rows(2, (2, 3, 4))
    width = 2 + rest.shape[1]
    if width == 4:
        source.warn("the fourth column, of times, is ignored")
    multiple = width > 2 and not header.weighted and bool((rest[:, 0] != 1).any())
    if multiple:
        source.warn("the third column counts parallel edges, and is ignored")
    if header.counts and not (multiple and rest[:, 0].sum() == header.counts[0]):
        region.expect(len(pairs), header.counts[0], "edges", width)
    labels: Sequence[Hashable]
    if header.shape == b"bip":
        left, right = (
            _numbers(region, pairs[:, side], header.counts[side + 1 : side + 2], width)
            for side in (0, 1)
        )
        pairs[:, 1] += source.vertex_count(len(left) + len(right), 0) - len(right)
        source.reserve(_LABEL_BYTES * (len(left) + len(right)), "the labels of the vertices")
        sides = zip("LR", (left, right), strict=True)
        labels = [f"{side}{x}" for side, numbers in sides for x in source.paced(numbers)]
        source.choices["kind"] = "bipartite, with the sides L and R"
    else:
        labels = _numbers(region, pairs, sorted(header.counts[1:])[1:], width)
    if header.shape == b"asym" and not reading.undirected:
        reading = replace(reading, directed=True)
    weights = rest[:, 0] if width > 2 and header.weighted else None
    yield from_edges(reading, labels=labels, name=source.name, edges=pairs, weights=weights)


def _numbers(region: Region, ends: Array, count: list[int], width: int) -> range | list[int]:
    """The vertices: 1 to `count` if it is given, else those used. `ends` turn into positions."""
    if count and ends.min(initial=1) >= 1 and ends.max(initial=0) <= count[0]:
        ends -= 1
        return range(1, region.source.vertex_count(count[0], 0) + 1)
    used, positions = np.unique(ends, return_inverse=True)
    if count and len(used) != count[0]:
        region.positions(ends, 1, count[0], width)  # which names the one out of range
    ends[:] = positions.reshape(ends.shape)
    counting = len(used) and used[-1] - used[0] == len(used) - 1
    return range(int(used[0]), int(used[-1]) + 1) if counting else used.tolist()
