"""Excel workbooks, through openpyxl. Each sheet is read as the CSV text that it would give."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from copy import copy
from dataclasses import replace
from typing import Any

from hcp.cities import Cities
from hcp.errors import InputError, MissingExtra
from hcp.formats.sheets import read_table, wanted_kind
from hcp.formats.sheets.sheet import Sheet
from hcp.formats.source import Reading, Source, shown
from hcp.graph import Graph, no_edges
from lpdp.base.limits import LimitReached

_MOST_ROWS = 1 << 20  # in Excel
#: XlsxWriter sets this flag, and saves 0 as the value of each formula.
_STALE = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](1|true)""")
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff])_")  # of a control character, or of "_"
_NEEDS_QUOTES = re.compile(r'[,"]|^[#%`](?! )')


def read(source: Source) -> Iterator[Graph | Cities]:
    """A graph for each visible sheet but those that only hold notes."""
    with _reading(source):
        texts = _sheets(source)
    tables = {
        title: text for title, text in texts.items() if "," in text.strip().partition("\n")[2]
    }
    tables = tables or texts
    for title in [title for title in texts if title not in tables][:5]:
        source.warn(f"the sheet {shown(title)} holds no table, and is ignored")
    reading = replace(source.reading, format=wanted_kind(source.reading), encoding=None)
    for number, (title, text) in enumerate(tables.items(), 1):
        if reading.index not in (None, number):  # it is only counted, so it need not be a graph
            yield Graph(labels=range(0), edges=no_edges())
            continue
        sheet = _as_text(source, text, reading)
        sheet.name = source.name + f"#{number}" * (len(tables) > 1)
        source.choices = sheet.choices = {"sheet": title}
        try:
            yield read_table(Sheet(sheet, ","))
        except InputError as error:
            hint = "; --index picks another" * (len(tables) > 1)
            raise source.fault(f"{error.cause} (sheet {shown(title)}{hint})", error.line) from None


def only_sheet(source: Source) -> Source:
    """The CSV text of a workbook's first sheet that is not empty. Any others are named."""
    with _reading(source):
        texts = _sheets(source)
    for title in list(texts)[1:6]:
        source.warn(f"only the first sheet is read, and {shown(title)} is ignored")
    return _as_text(source, next(iter(texts.values()), ""), source.reading)


def _as_text(source: Source, text: str, reading: Reading) -> Source:
    sheet = copy(source)
    utf8 = replace(reading, encoding=None)
    sheet.data = Source(text.encode(errors="replace"), "sheet.csv", utf8).data
    sheet.reading, sheet.binary = reading, None
    return sheet


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    """Silence openpyxl's warnings on styles, and turn its errors into an `InputError`."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MissingExtra, LimitReached, MemoryError):
        raise
    except Exception as error:
        cause = f"this is not an .xlsx workbook, or it is damaged ({shown(error)})"
        raise source.fault(f"{cause}; save the spreadsheet again, or as CSV") from None


def _sheets(source: Source) -> dict[str, str]:
    """The text of each visible sheet that is not empty."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise MissingExtra("reading a workbook", "excel") from None
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        source.require_unpacked(sum(member.file_size for member in archive.infolist()))
        stale = bool(_STALE.search(archive.read("xl/workbook.xml")))

    def workbook(values: bool) -> Any:
        file = io.BytesIO(source.data)
        return closing(load_workbook(file, read_only=True, data_only=values, keep_links=False))

    texts, size = {}, 0
    with workbook(values=False) as book:
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                source.warn(f"the sheet {shown(sheet.title)} is hidden, and is ignored")
                continue
            rows, formulas = _cells(source, sheet, set())
            if formulas:
                with workbook(values=True) as computed:
                    rows = _cells(source, computed[sheet.title], formulas, stale)[0]
            width = max(map(len, rows), default=0)
            source.require_unpacked(size := size + width * len(rows))
            if width:
                texts[sheet.title] = "".join(_line(cells, width) for cells in rows)
    return texts


def _cells(
    source: Source, sheet: Any, computed: set[str], stale: bool = False
) -> tuple[list[list[str]], set[str]]:
    """Rows of text, and the places of formulas. Those that are `computed` must have values.

    In a `stale` workbook, which asks to be calculated when it is opened, 0 is no value.
    """
    sheet.reset_dimensions()  # some programs write wrong ones
    rows, formulas, size = [], set(), 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        source.check()
        if line > _MOST_ROWS:
            raise source.fault(f"the sheet {shown(sheet.title)} has more rows than Excel allows")
        cells = [""] * len(row)
        for j, cell in enumerate(row):
            if cell.data_type == "f":
                formulas.add(cell.coordinate)
            elif cell.data_type == "e" and cell.value != "#N/A":
                raise source.fault(f"{cell.coordinate} has the error {shown(cell.value)}", line)
            elif (
                computed
                and _lacks_value(cell, stale)
                and getattr(cell, "coordinate", "") in computed
            ):
                cause = f"the formula in {cell.coordinate} has no value"
                cause += ", only a 0 that stands in for one" * (cell.value is not None)
                advice = "open the workbook in a spreadsheet, recalculate it and save it"
                raise source.fault(f"{cause}; {advice}", line)
            elif cell.value is not None:
                cells[j] = "" if cell.data_type == "e" else _text(cell.value, source)
        source.require_unpacked(size := size + len(cells) + sum(map(len, cells)))
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
    return rows, formulas


def _lacks_value(cell: Any, stale: bool) -> bool:
    return bool(cell.data_type == "n" and (cell.value is None or (stale and cell.value == 0)))


def _text(value: object, source: Source) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", source.reading.decimal or ".")
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), str(value))
    return re.sub(r"[\r\n\0]+", " ", text).strip()


def _line(cells: list[str], width: int) -> str:
    """One line for each row, so that a fault's line is the number of its row."""
    if not cells or (len(cells) == 1 and cells[0].startswith("# ")):
        return "".join(cells) + "\n"
    quoted = ('"' + c.replace('"', '""') + '"' if _NEEDS_QUOTES.search(c) else c for c in cells)
    return ",".join(quoted) + "," * (width - len(cells)) + "\n"
