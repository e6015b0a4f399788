"""A report for the terminal, and as CSV."""

from __future__ import annotations

import csv
from collections.abc import Iterator

from hcp.formats.files import FilePath, atomic_write
from hcp.tools.reports import Cell, Report
from hcp.tools.text import escaped, inert


def shown(cell: Cell, column: str) -> str:
    """Format a cell for people to read.

    >>> shown(0.01234, "seconds"), shown(0.1 + 0.2, "weight"), shown(None, "bound")
    ('0.012', '0.3', '')
    """
    if isinstance(cell, float):
        return format(
            cell, ".3f" if "seconds" in column else ".2f" if column == "ratio" else ".12g"
        )
    return "" if cell is None else escaped(str(cell))


def is_numeric(report: Report, column: int) -> bool:
    return any(isinstance(row[column], int | float) for row in report.rows)


def table(report: Report) -> Iterator[str]:
    """Yield the aligned lines of the columns that fit a terminal."""
    columns = []
    for name in report.brief:
        at = report.columns.index(name)
        cells = [name, *(shown(row[at], name) for row in report.rows)]
        pad, width = str.rjust if is_numeric(report, at) else str.ljust, max(map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    return ("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))


def write_csv(report: Report, path: FilePath) -> None:
    """Write the table as CSV. Text is quoted, and cannot be taken for a formula."""
    with atomic_write(path) as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerow(report.columns)
        for row in report.rows:
            writer.writerow(inert(escaped(c)) if isinstance(c, str) else c for c in row)
