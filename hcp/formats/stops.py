"""A file of stops: one vertex on each line, perhaps under a heading."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import NamedTuple

from hcp.errors import InputError
from hcp.formats import open_source
from hcp.formats.files import FilePath
from hcp.formats.source import Reading, Source
from hcp.graph import Vertices

_HEADING = re.compile(r"(?i)(stop|vertex|vertices|node|city|cities|place|name|label|id)s?([ _]id)?")


class Stops(NamedTuple):
    """The file is read once, and may then serve several graphs."""

    source: Source

    def labels(self, graph: Vertices) -> list[Hashable]:
        """A line is a label as it stands, or else as a spreadsheet saves it, or else a remark."""
        labels: list[Hashable] = []
        for offset, line in self.source.lines():
            text = line.decode()
            cell = text.rstrip(",; \t")
            if len(cell) > 1 and cell[0] == cell[-1] == '"':
                cell = cell[1:-1].replace('""', '"').strip()
            try:
                labels.append(graph.labels[_position(graph, text, cell)])
            except InputError as error:
                if cell and cell[0] != "#" and (labels or not _HEADING.fullmatch(cell)):
                    hint = "; list one on a line" if re.search(r"[\s,;]", cell) else ""
                    raise self.source.fault_at(error.cause + hint, offset) from None
        if not labels:
            raise self.source.fault("there are no stops in the file")
        return labels


def read_stops(path: FilePath, encoding: str | None = None) -> Stops:
    return Stops(open_source(path, Reading(encoding=encoding)))


def _position(graph: Vertices, text: str, cell: str) -> int:
    try:
        return graph.index(text)
    except InputError:
        return graph.index(cell)
