"""Rows of cells under a header: what a CSV file, a workbook's sheet and a DataFrame all become."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import filterfalse
from typing import Any

import numpy as np

from hcp.errors import InputError
from hcp.formats.building import as_labels
from hcp.formats.ledger import VERTEX_COLUMN, Kind, as_argument, listed
from hcp.formats.sheets.columns import is_blank, is_id, is_weight, made_up, plain
from hcp.formats.sheets.decimals import (
    SCIENTIFIC,
    cell_values,
    is_missing,
    lettered,
    read_numbers,
    spelt_out,
)
from hcp.formats.sheets.dialect import Row
from hcp.formats.source import Reading, Source, shown
from lpdp.base.arrays import Array

_DIRECTED = re.compile(r"(?i)directed\b|asym\b")  # as we, SNAP and KONECT mark arcs
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum):?")
_INTEGER = re.compile(r"(?:0|-?[1-9][0-9]{0,17})(?:\.0)?")


class Table(ABC):
    """A table whose cells are text. A subclass may have a faster way to columns of numbers."""

    source: Source
    header: list[str]
    sample: list[Row]  # the first rows of data
    width: int  # of most rows
    labelled = False  # the header has the first column's labels, as a matrix's does
    counts: Row | None = None  # a line above the data that counts them
    comments: Sequence[str] = ()
    delimiter = ","
    is_array = False  # a frame of numbers alone, whose columns are data unless plainly ids
    index_width = 0  # how many columns come from a DataFrame's index, and so have no number

    @cached_property
    @abstractmethod
    def rows(self) -> list[Row]:
        """All the data, without trailing empty cells."""

    @abstractmethod
    def fault(self, cause: str, row: int = 0) -> InputError:
        """An error that tells where a row of data is."""

    def __len__(self) -> int:
        return len(self.rows)

    def require_width(self, fewest: int) -> None:  # noqa: B027
        """Refuse a row with too few cells, or with more than the header or the other rows."""

    def require_square(self, size: int, shift: int, empty: Array | None = None) -> None:  # noqa: B027
        """Refuse rows that are too short for a matrix, whose `empty` cells may be known."""

    def widest(self) -> int:
        return self.width

    def comment(self, opening: str) -> str:
        """The rest of the leading comment that opens so, or ""."""
        return next((c.removeprefix(opening) for c in self.comments if c.startswith(opening)), "")

    @cached_property
    def first(self) -> int:
        """The first column after those that only count or name the rows, as an index does."""
        spare = len(self.header) - 2 - any(map(is_weight, self.header[:9]))
        first = 0
        while first < spare and is_blank(self.header[first]):
            first += 1
        if first >= spare or not is_id(self.header[first]):
            return first
        if is_id(self.header[first + 1]) or is_weight(self.header[first + 2]):
            return first  # it is an end, as in "id,friend,weight"
        ids = self.sampled(first)
        return first + (len({*ids}) == len(ids))

    @cached_property
    def names(self) -> list[str]:
        """The header in plain words, or nothing if a program made its names up."""
        return [] if made_up(self.header[self.first :]) else [plain(name) for name in self.header]

    def title(self, column: int) -> str:
        """What a message calls a column: its name in quotes, or else its number."""
        named = column < len(self.header) and self.header[column]
        return shown(named) if named else f"number {column + 1}"

    def named(self, name: str) -> int | None:
        """The column with this name, or else one whose name differs only in case or punctuation."""
        if name in self.header:
            return self.header.index(name)
        return self.names.index(plain(name)) if plain(name) in filter(None, self.names) else None

    def column(self, name: str) -> int:
        """The column that the user means by a name or, failing that, by a number from 1."""
        if self.header.count(name) > 1:
            raise self.source.fault(f"two columns are called {shown(name)}; give one's number")
        if (found := self.named(name)) is not None:
            return found
        count = max(len(self.header), self.width) - self.index_width
        if re.fullmatch(r"[1-9][0-9]{0,8}", name) and int(name) <= count:
            return self.index_width + int(name) - 1
        known = f"the header has {listed(self.header)}" if self.header else "there is no header"
        cause = f"there is no column {shown(name)}; {known}, and the numbers run from 1 to {count}"
        cause += "; if the names look wrong, give --encoding" * self.source.guessed_encoding
        raise self.source.fault(cause)

    @cached_property
    def roles(self) -> dict[str, int]:
        """The column that the user gives to each role."""
        roles: dict[str, int] = {}
        for role, name in self.source.reading.roles.items():
            if (column := self.column(name)) in roles.values():
                raise self.source.fault(f"the column {self.title(column)} is given two roles")
            roles[role] = column
        return roles

    def advice(self, roles: Sequence[str], choices: Sequence[Sequence[int]]) -> str:
        """The options that give `roles` to each of the first few `choices` of columns."""

        def argument(column: int) -> str:
            name = "".join(self.header[column : column + 1])
            usable = 0 < len(name) <= 40 and self.header.count(name) == 1
            return as_argument(name) if usable else str(column + 1 - self.index_width)

        named = [list(map(argument, columns)) for columns in choices[:3]]
        options = [
            " ".join(f"--column {role}={name}" for role, name in zip(roles, names, strict=False))
            for names in named or [["NAME"] * len(roles)]
        ]
        return "give " + ", or ".join(options) + ", or the like" * (len(choices) > 3)

    def account(self, kind: Kind, used: Iterable[int | None]) -> None:
        """Tell the ledger of the columns that are not `used`, but for an index without a name."""
        blank = {j for j, name in enumerate(self.header) if is_blank(name)}
        blank = {j for j in blank if j == 0 or j < self.first or not self.sampled(j)}
        others = sorted({*range(len(self.header) or self.width)}.difference(used, blank))
        names = ("".join(self.header[j : j + 1]) or f"number {j + 1}" for j in others)
        self.source.ledger.meet(kind, names)

    def vertex_data(self, used: Iterable[int | None]) -> dict[str, list[Any]] | None:
        """The columns that the question wants, where each row is a vertex."""
        ledger, wanted = self.source.ledger, self.source.reading.wanted
        columns = {name: j for name in wanted if (j := self.named(name)) is not None}
        ledger.offered.update(dict.fromkeys(filter(None, self.header)))
        self.account(VERTEX_COLUMN, [*used, *columns.values()])
        return {name: self.values(j) for name, j in columns.items()} or None

    def values(self, column: int) -> list[Any]:
        """A column's cells: numbers where they are numbers, and None where they are missing."""
        return cell_values(self.texts(column), self.source, self.delimiter)

    @cached_property
    def street_columns(self) -> dict[str, int]:
        """The columns "oneway", "reverse_cost" and its "cost", of those that the table has."""
        wanted = self.source.reading.roles.get("weight", self.source.reading.weight or "")
        found: dict[str, int | None] = {"oneway": self.roles.get("oneway", self.named("oneway"))}
        if "reverse_cost" in self.roles:
            found["reverse_cost"] = self.roles["reverse_cost"]
        else:
            for cost in (wanted, "cost"):
                if (column := self.named(f"reverse_{cost}")) is not None:
                    found |= {"reverse_cost": column, "cost": self.named(cost)}
                    break
        return {name: column for name, column in found.items() if column is not None}

    @cached_property
    def direction_column(self) -> int | None:
        """Gephi's column "Type", which says of each edge whether it is directed."""
        if "type" not in self.names or self.is_numeric(column := self.names.index("type")):
            return None
        return (
            column if {"directed", "undirected"} & {*map(str.lower, self.texts(column))} else None
        )

    def reading(self) -> Reading:
        """The options, with `directed` if a comment or a column calls for it."""
        reading, column = self.source.reading, self.direction_column
        if reading.undirected:
            return reading
        kinds = set() if column is None else {*map(str.lower, self.texts(column))}
        if {"directed", "undirected"} <= kinds:
            raise self.fault("some edges are directed and some are not; --undirected reads them")
        directed = "directed" in kinds or any(map(_DIRECTED.match, self.comments))
        directed = directed or bool(self.street_columns and not self.labelled)
        return replace(reading, directed=True) if directed else reading

    def sampled(self, column: int) -> list[str]:
        """The cells of a column that the sample fills."""
        return [cell for _, cells in self.sample for cell in cells[column : column + 1] if cell]

    def is_numeric(self, column: int) -> bool:
        """Whether the column is meant to hold numbers, even if some cell is at fault."""
        cells = [cell for cell in self.sampled(column) if not is_missing(cell)]
        return 2 * sum(map(lettered, cells)) <= len(cells) > 0

    def texts(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.rows]

    def numbers(self, columns: Sequence[int], gaps: bool = False) -> Array:
        """Columns of numbers. With `gaps`, a missing cell is NaN, and infinity is allowed."""
        texts = [cells[j] if j < len(cells) else "" for _, cells in self.rows for j in columns]
        return self.parsed(texts, len(columns), gaps)

    def parsed(self, texts: list[str], width: int, gaps: bool = False) -> Array:
        """The numbers in `texts`, which has `width` cells from each row."""
        try:
            values = read_numbers(texts, self.source, self.delimiter, gaps)
        except ValueError as error:
            raise self.fault(error.args[0], error.args[1] // width) from None
        return values.reshape(-1, width)

    def integers(self, columns: Sequence[int]) -> Array | None:
        """Columns of labels, if all are whole numbers and none is padded with zeros."""
        texts = []
        for j in columns:
            if (column := _as_integers(self.texts(j))) is None:
                return None
            texts.append(column)
        numbers = [[int(text.removesuffix(".0")) for text in column] for column in texts]
        return np.ascontiguousarray(np.array(numbers, np.int64).T)

    def labels(self, names: list[str], columns: Sequence[int]) -> Sequence[Hashable]:
        """The labels that the cells `names`, from these columns, stand for."""
        if "+" in "".join(names) and (odd := next(filter(SCIENTIFIC.fullmatch, names), "")):
            if (digits := _as_integers(names)) and len({*digits}) == len(digits):
                return as_labels(digits, self.source)
            self.source.warn(
                f"{shown(odd)} is read as a name, not as a number; if a spreadsheet wrote a "
                "vertex's number so, save the column as text"
            )
        return as_labels(names, self.source)

    def warn_of_rounding(self, columns: Sequence[int]) -> None:
        """Warn if a spreadsheet may have cut the last digits off the numbers of vertices."""
        for cell in (cell for j in columns for cell in self.sampled(j) if "E+" in cell):
            if (found := SCIENTIFIC.fullmatch(cell)) and (
                len(found["decimals"] or "") < int(found["power"])
            ):
                self.source.warn(
                    f"{shown(cell)} is read as the vertex {spelt_out(cell)}, but a spreadsheet "
                    "rounds numbers that it writes so; save the column as text"
                )
                return

    def refuse_totals(self, names: Iterable[object], values: Array) -> None:
        """Refuse a last row that one of its `names` calls a total, and that sums `values`."""
        called = any(_TOTAL.fullmatch(str(name)) for name in names)
        with np.errstate(all="ignore"):
            sums = called and len(values) > 1 and np.allclose(np.nansum(values[:-1], 0), values[-1])
        if sums:
            raise self.fault("this is a row of totals; leave it out", len(values) - 1)

    def distinct(self, names: list[str], columns: Sequence[int]) -> Sequence[Hashable]:
        """The labels of a table with a row for each vertex. A few may be repeated or missing."""
        taken = {*names} - {""}
        if len(taken) == len(names):
            return self.labels(names, columns)
        uses, unique, told, usable = Counter[str](), [], False, mostly_distinct(names)
        for row, name in enumerate(names):
            uses[name] += 1
            if name and uses[name] == 1:
                unique.append(name)
                continue
            cause = f"the label {shown(name)} is given twice" if name else "a label is missing"
            if not usable:
                raise self.fault(f"{cause}; each vertex needs one row, and a label of its own", row)
            while (label := f"{name} ({uses[name]})".lstrip()) in taken:
                uses[name] += 1
            unique.append(label)
            if not told:
                self.source.warn(f"{cause}; that row is a vertex of its own, {shown(label)}")
                told = True
        return self.labels(unique, columns)


def _as_integers(cells: list[str]) -> list[str] | None:
    """The cells in plain digits, or None unless all are whole numbers without padding zeros."""
    other = next(filterfalse(_INTEGER.fullmatch, cells), None)
    if other is None:
        return cells
    if not SCIENTIFIC.fullmatch(other):
        return None
    cells = list(map(spelt_out, cells))
    return cells if all(map(_INTEGER.fullmatch, cells)) else None


def mostly_distinct(names: Sequence[str]) -> bool:
    """Whether cells can be labels. Where half of them repeat, the rows are not vertices."""
    return 2 * len({*names} - {""}) > len(names)
