"""Sturtevant's Moving AI grid maps. Open cells are vertices called "x,y", joined side by side."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from hcp.formats.source import Source, shown
from hcp.graph import Graph

_OPEN, _BLOCKED = b".GS", b"@OTW#"  # ground and swamp; out of bounds, trees, water and walls


def read(source: Source) -> Iterator[Graph]:
    lines, sizes = source.lines(), {}
    for offset, text in lines:
        if text.lower() == b"map":
            break
        if match := re.fullmatch(rb"(height|width)[\s:]+(\S+)", text.lower()):
            sizes[match[1]] = source.count(match[2], f"the {match[1].decode()}", offset)
    if len(sizes) < 2:
        raise source.fault("a map starts with lines for its height and width, then 'map'", 1)
    height, width, rows = sizes[b"height"], sizes[b"width"], []
    source.vertex_count(max(height, 1) * max(width, 1), offset)
    for offset, text in lines:
        if strange := text.translate(None, _OPEN + _BLOCKED):
            raise source.fault_at(f"{shown(strange[:1])} is not a kind of cell", offset)
        if len(text) != width:
            raise source.fault_at(f"the row has {len(text)} cells, not {width}", offset)
        rows.append(text)
    if len(rows) != height:
        raise source.fault_at(
            f"the header promises {height} rows but there are {len(rows)}", offset
        )
    is_open = np.isin(np.frombuffer(b"".join(rows), np.uint8), list(_OPEN)).reshape(height, width)
    cell = np.where(is_open, is_open.cumsum().reshape(height, width) - 1, -1)
    across, down = np.dstack((cell[:, :-1], cell[:, 1:])), np.dstack((cell[:-1], cell[1:]))
    edges = np.concatenate((across.reshape(-1, 2), down.reshape(-1, 2)))
    ys, xs = is_open.nonzero()
    yield Graph(
        labels=[f"{x},{y}" for x, y in zip(xs.tolist(), ys.tolist(), strict=True)],
        name=source.name,
        coordinates=np.column_stack((xs, height - 1 - ys)).astype(np.float64),
        edges=edges[(edges >= 0).all(axis=1)],
    )
