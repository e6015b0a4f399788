"""How the lines of a sheet split into cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from hcp.formats.building import label_texts
from hcp.formats.source import Source, log, shown
from hcp.graph import Vertices
from lpdp.base.arrays import Array

SAMPLE = 60  # lines that decide the layout

_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_WORD = re.compile(r'"(?:[^"]|"")*+"(?!\S)|#\s.*|\S+')
_HASHTAG = re.compile(rb"(?m)^(?![#%][\s#%]).+[,;|\t ]#\w")
_FAILED_FORMULA = re.compile(rb"#(?<![^\n]#)(N/A\b|NAME\?|(DIV/0|REF|VALUE|NUM|NULL)!)")
_FORMULA = re.compile(r"(?!-[\d.]+\Z)\s*[-=+@－＝＋＠]")
_SPACED_EDGE = re.compile(r"[^,;|\s]+\s+[^,;|\s]+\s+-?[\d.]+(,\d+)?")


class Row(NamedTuple):
    offset: int
    cells: list[str]


class Dialect:
    """`delimiter` is a semicolon, a bar, a tab or a comma, or else "" for any white space."""

    def __init__(self, source: Source, delimiter: str | None = None) -> None:
        self.source = source
        if failed := _FAILED_FORMULA.search(source.data):  # it would pass for a comment or a label
            raise source.fault_at(f"{shown(failed[0])} is a spreadsheet's error", failed.start())
        self.hashtags = bool(_HASHTAG.search(source.data, 0, 8192))
        texts = (text for _, text in source.lines() if not self.is_comment(text))
        lines = [_QUOTED.sub("q", t[:1000].decode(errors="ignore")) for t in islice(texts, SAMPLE)]
        self.delimiter = delimiter or _delimiter(lines)

    def is_comment(self, line: bytes) -> bool:
        """Whether a line is a comment. Where labels start with "#", one needs a space after it."""
        return line[:1] in b"#%" and not (self.hashtags and line[1:2].strip())

    def rows(self, start: int = 0) -> Iterator[Row]:
        """The rows from an offset on, without comments, blank rows and trailing empty cells."""
        source, lines = self.source, self.source.lines(start)
        for offset, text in lines:
            if self.is_comment(text):
                continue
            line = source.line(offset).decode()
            if not self.delimiter:
                cells = _words(line)
            elif '"' in line:
                cells = self._quoted(line, offset, lines)
            else:
                cells = line.split(self.delimiter)
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(offset, cells)

    def _quoted(self, line: str, offset: int, lines: Iterator[tuple[int, bytes]]) -> list[str]:
        """Split a line that has quotes. A quoted cell may go on over the next `lines`."""

        def continued() -> Iterator[str]:
            yield line + "\n"
            yield from (text.decode() + "\n" for _, text in lines)
            raise csv.Error

        try:
            return next(csv.reader(continued(), delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error:
            raise self.source.fault_at("a quotation mark is not closed", offset) from None

    def recurs(self, cell: str, row: Row) -> bool:
        """Whether a cell comes again below its row."""
        data, text, start = self.source.data, cell.encode(), self.source.end_of_line(row.offset)
        edge = rb'[\n"%b]' % (self.delimiter or " \t").encode()
        pattern = rb"%b[ \t]?%b[ \t]*(?:%b|\Z)" % (edge, re.escape(text), edge)
        return data.find(text, start) >= 0 and bool(re.compile(pattern).search(data, start))


def _words(line: str) -> list[str]:
    if '"' not in line and "#" not in line:
        return line.split()
    words = [word for word in _WORD.findall(line) if not re.match(r"#\s", word)]
    return [word[1:-1].replace('""', '"') if _QUOTED.fullmatch(word) else word for word in words]


def _delimiter(lines: list[str]) -> str:
    """The mark that Excel's "sep=" names, or the first that most lines of the body have."""
    if lines and re.fullmatch(r"(?i)sep=[,;|]", lines[0]):
        return lines[0][-1]
    lines = lines[len(lines) // 3 :]
    if all(map(_SPACED_EDGE.fullmatch, lines)) and not any("\t" in line for line in lines):
        return ""  # a comma here is a decimal mark
    for mark in ";|\t,":
        if 2 * sum(mark in line for line in lines) < len(lines):
            continue
        if mark == "\t" and all(",\t" in line for line in lines):
            continue
        return "" if mark == "\t" and _tabs_align(lines) else mark
    return ""


def _tabs_align(lines: list[str]) -> bool:
    """Whether tabs only line columns up, doubled or mixed with spaces."""
    narrow = all(len(line.split()) == len(lines[0].split()) <= 3 for line in lines)
    doubled = any("\t\t" in line for line in lines)
    spaced = any(" " in line for line in lines)
    numeric = all(re.fullmatch(r"[-+\d.eE\s]*", line) for line in lines)
    return narrow and ((numeric and (doubled or spaced)) or (doubled and not spaced))


def quoted_labels(graph: Vertices) -> Array:
    """Each vertex's label as a cell. It must read back the same, so a formula is not defused."""
    if isinstance(graph.labels, range):
        return np.arange(graph.labels.start, graph.labels.stop, graph.labels.step)
    texts = label_texts(graph)
    for text in islice(filter(_FORMULA.match, texts), 1):
        cause = f"a spreadsheet would run the label {shown(text)} as a formula; import it as text"
        log.warning("%s: %s", graph.name, cause)
    cells = [t if re.fullmatch(r"[\w.+-]+", t) else '"' + t.replace('"', '""') + '"' for t in texts]
    return np.array(cells, object)
