"""A file of stops: one vertex on each line, or a table with a column of them."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import NamedTuple

from hcp.errors import InputError
from hcp.formats import open_source
from hcp.formats.files import FilePath
from hcp.formats.ledger import VERTEX_COLUMN
from hcp.formats.sheets.listing import HEADING, Listing, position
from hcp.formats.source import Reading, Source
from hcp.graph import Vertices


class Stops(NamedTuple):
    """A file of stops, which is read once and may then serve several graphs."""

    source: Source

    def labels(self, graph: Vertices) -> list[Hashable]:
        """The labels of the stops. A label may hold a comma, so whole lines are tried first."""
        source = self.source
        if source.binary:
            stops = _from_table(Listing.of(source), graph)
        else:
            try:
                stops = _from_lines(source, graph)
            except InputError as fault:
                stops = _from_columns(source, graph, fault)
        if not stops:
            raise source.fault("there are no stops in the file")
        return [graph.labels[v] for v in stops]


def read_stops(path: FilePath, encoding: str | None = None) -> Stops:
    """Open a file of stops, which is text or a workbook."""
    return Stops(open_source(path, Reading(encoding=encoding)))


def _from_lines(source: Source, graph: Vertices) -> list[int]:
    """A line is a label as it stands, or else as a spreadsheet saves it, or else a remark."""
    stops: list[int] = []
    for offset, line in source.lines():
        text = line.decode()
        cell = text.rstrip(",; \t")
        if len(cell) > 1 and cell[0] == cell[-1] == '"':
            cell = cell[1:-1].replace('""', '"').strip()
        try:
            stops.append(graph.index(cell if position(graph, text) is None else text))
        except InputError as error:
            if cell and cell[0] != "#" and (stops or not HEADING.fullmatch(cell)):
                hint = "; list one on a line" if re.search(r"[\s,;]", cell) else ""
                raise source.fault_at(error.cause + hint, offset) from None
    return stops


def _from_columns(source: Source, graph: Vertices, fault: InputError) -> list[int]:
    """Read text as a table, since its lines had this `fault`. The later of two faults is raised."""
    listing = Listing.of(source)
    if not (listing.delimiter or any(map(HEADING.fullmatch, listing.rows[0].cells))):
        raise fault
    try:
        return _from_table(listing, graph)
    except InputError as error:
        raise error if (error.line or 0) >= (fault.line or 0) else fault from None


def _from_table(listing: Listing, graph: Vertices) -> list[int]:
    listing = listing.under_header(graph)
    column = listing.label_column(graph, "stop")
    stops = list(listing.positions(graph, column))
    ledger = listing.source.ledger
    ledger.meet(VERTEX_COLUMN, [title for j, title in listing.titles.items() if j != column])
    if stops and (warning := ledger.close()):
        listing.source.warn(warning)
    return stops
