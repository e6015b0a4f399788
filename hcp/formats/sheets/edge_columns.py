"""Which columns of an edge list hold its ends and its weights. A doubt is refused, not guessed."""

from __future__ import annotations

import re
from itertools import combinations

from hcp.formats.ledger import EDGE_COLUMN
from hcp.formats.sheets.columns import (
    WEIGHTS,
    axis_columns,
    end_columns,
    is_id,
    is_weight,
    place_columns,
    words,
)
from hcp.formats.sheets.decimals import is_fraction, is_missing
from hcp.formats.sheets.heading import UNIT
from hcp.formats.sheets.table import Table
from hcp.formats.source import shown

Ends = tuple[int, int]

_ENDS = ("source", "target")
_MOST_COLUMNS = 30  # whose pairs are tried as the ends


def find_ends(table: Table) -> Ends:
    """The columns that the user or the header names, or else the only two that could be meant."""
    header, first = table.header, table.first
    if "source" in table.roles:
        return table.roles["source"], table.roles["target"]
    if named := end_columns(header):
        return named
    if not table.names[first + 1 :]:
        return first, first + 1
    for one, other in ("uv", "ij"):  # as textbooks and OSMnx call them
        if one in table.names and other in table.names:
            return table.names.index(one), table.names.index(other)
    weighs = len(header) > first + 2 and is_weight(header[first])
    ends = tail, head = first + weighs, first + weighs + 1
    for j in ends:
        if table.names[j] in WEIGHTS or (j == head and table.names[j] in ("x", "y")):
            cause = f"the column {table.title(j)} does not hold vertices; is one missing? Otherwise"
            raise table.fault(f"{cause} {table.advice(_ENDS, _possible_ends(table))}")
    if first and table.names[first - 1] and len(header) == first + 2:
        one, other = table.names[first:]
        if len(one) != len(other) or sum(map(str.__ne__, one, other)) > 1:
            cause = f"the column {table.title(first - 1)} may number the edges or be an end of each"
            raise table.fault(f"{cause}; {table.advice(_ENDS, [ends, (first - 1, first)])}")
    _refuse_lists(table, ends)
    if len(header) > 2 + any(map(is_weight, header)) and not _named_alike(table, ends):
        choices = _possible_ends(table)
        usual = ends in choices and any(map(is_weight, header[head + 1 : head + 2]))  # u v weight
        others = len(header) - first > 2 + any(map(is_weight, header))
        if choices != [ends] and others and not usual:
            cause = "the header does not say which columns hold the ends of edges"
            axes = [j for j in range(first, len(header)) if table.is_numeric(j)]
            points = f"; for points, {table.advice('xy', [axes])}" if len(axes) > 1 else ""
            raise table.fault(f"{cause}; {table.advice(_ENDS, choices)}{points}")
        cause = f"the columns {table.title(tail)} and {table.title(head)} are taken as the ends"
        table.source.warn(f"{cause} of edges; otherwise {table.advice(_ENDS, [])}")
    return ends


def _named_alike(table: Table, ends: Ends) -> bool:
    """Whether the ends' names, and no others, differ in one letter, as "Ort1" and "Ort2" do."""
    one, other = (table.names[j] for j in ends)
    alike = [
        name
        for name in table.names
        if len(name) == len(one) > 1 and sum(map(str.__ne__, one, name)) == 1
    ]
    return alike == [other]


def _possible_ends(table: Table) -> list[Ends]:
    """The pairs of columns that both hold words, or both whole numbers.

    If some of those pairs have a label in common, the others are left out.
    """
    wanted = table.source.reading.weight
    weight = None if wanted in (None, "weight") else table.column(str(wanted))
    taken = {weight, *table.roles.values(), *table.street_columns.values()}
    cells = {
        j: {*table.sampled(j)}
        for j, name in enumerate(table.header[:_MOST_COLUMNS])
        if j >= table.first and j not in taken
        if not (is_weight(name) or (len(name) > 1 and UNIT.fullmatch(name)))
    }
    usable = [j for j in cells if cells[j] and not any(map(is_fraction, cells[j]))]
    pairs = [
        (a, b) for a, b in combinations(usable, 2) if table.is_numeric(a) == table.is_numeric(b)
    ]
    return [(a, b) for a, b in pairs if cells[a] & cells[b]] or pairs


def _refuse_lists(table: Table, ends: Ends) -> None:
    """A cell like "B,E" lists several vertices, as a task's predecessors do."""
    labels = {cell for j in ends for cell in table.sampled(j)}
    for j in ends:
        for cell in table.sampled(j):
            parts = {*re.split(r" *[,;] *", cell)}
            if len(parts) > 1 and parts <= labels:
                cause = f"{shown(cell)} in the column {table.title(j)} lists several vertices"
                advice = table.advice(_ENDS, [ends])
                raise table.fault(f"{cause}, but a row is one edge; if it is one vertex, {advice}")


def weight_column(table: Table, ends: Ends) -> int | None:
    """The column that the user or the header names, or else the only one that could be meant."""
    header, names, wanted = table.header, table.names, table.source.reading.weight
    if wanted is None:
        return None
    if "weight" in table.roles:
        return table.roles["weight"]
    if wanted != "weight":
        return table.column(str(wanted))
    if (column := table.named(wanted)) not in (None, *ends):
        return column
    taken = {*ends, *table.street_columns.values()} - {table.street_columns.get("cost")}
    others = [j for j in range(table.first, len(header) or table.width) if j not in taken]
    if not names:
        if len(others) > 1 or (others and table.sampled(others[0]) and _wordy(table, others[0])):
            raise table.fault(
                f"{shown(' '.join(table.sample[0].cells))} is not an edge like 'u v' or "
                "'u v weight'; if this is an edge list, add a header, or give --weight NUMBER "
                "for the column of weights, or --unweighted"
            )
        return others[0] if others else None
    named = [j for j in others if names[j] in WEIGHTS]
    placing = {j for columns in place_columns(header) + axis_columns(header) for j in columns}
    numeric = [j for j in others if table.is_numeric(j) and j not in placing]
    numeric = [j for j in numeric if not is_id(header[j]) and "key" not in words(header[j])]
    found = named or [j for j in numeric if is_weight(header[j])] or numeric
    if len(found) > 1:
        known = " or ".join(map(table.title, found[:5]))
        raise table.fault(f"the weights may be {known}; give --weight NAME or --unweighted")
    if found and not named:
        table.source.warn(f"the column {table.title(found[0])} is taken as the weights")
    return found[0] if found else None


def account_for_columns(table: Table, used: list[int | None]) -> None:
    """Tell the ledger of the columns of an edge list that are not `used`."""
    used = [*used, table.direction_column]
    if table.source.reading.weight is None:  # the user has set the weights aside
        used += [j for j, name in enumerate(table.header) if is_weight(name)]
        used += [2] * (table.width == 3 and not table.header)
    table.account(EDGE_COLUMN, used)


def _wordy(table: Table, column: int) -> bool:
    return not table.is_numeric(column) and not all(map(is_missing, table.sampled(column)))
