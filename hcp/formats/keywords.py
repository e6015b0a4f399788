"""The keywords of reading, as the public functions take them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TypedDict


class ReadingOptions(TypedDict, total=False):
    """How to read a file or object; see docs/formats.md."""

    format: str | None
    weight: str | None
    directed: bool
    undirected: bool
    multigraph: bool
    columns: Mapping[str, Hashable] | None
    vertex_data: object
    header: bool | None
    decimal: str | None
    metric: str | None
    encoding: str | None
    index: int | None
    max_vertices: int | None
    max_edges: int | None
    max_size: int | str | None
