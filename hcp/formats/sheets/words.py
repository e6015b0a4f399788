"""Edge lists whose labels are words, a block at a time, where no line needs a closer look."""

from __future__ import annotations

from collections import defaultdict
from itertools import count
from typing import NamedTuple

import numpy as np

from hcp.formats.numbers import Region, plain_numbers, words_on_lines
from hcp.formats.sheets.sheet import Sheet
from lpdp.base.arrays import Array

_SPACE = b"\xff"  # stands for a space inside a cell; UTF-8 never has this byte


class Words(NamedTuple):
    labels: list[str]
    edges: Array
    weights: Array | None


def read_words(sheet: Sheet, ends: tuple[int, int], column: int | None) -> Words | None:
    """A sheet's labels, edges and weights, read in blocks.

    Returns None if there are quotes, comments, padding, uneven rows or numbers in a local spelling.
    """
    source, width, delimiter = sheet.source, sheet.width, sheet.delimiter.encode()
    unusual = [b'"', b"#", b"%"] + [b"."] * (column is not None and sheet.commas_are_decimal)
    if not sheet.sample or any(source.data.find(mark, sheet.start) >= 0 for mark in unusual):
        return None
    if not max(*ends, column or 0) < width <= (len(sheet.header) or width):
        return None
    position: dict[bytes, int] = defaultdict(count().__next__)
    edges, weights = [], []
    for _, block in Region(source, sheet.start, len(source.data)).raw_blocks():
        marks = block.count(delimiter) if delimiter else None
        if delimiter:
            block = block.replace(b" ", _SPACE).replace(delimiter, b" ")
        counts, cells = words_on_lines(block), block.split()
        rows = np.count_nonzero(counts)
        even = (counts[counts > 0] == width).all() and len(cells) == rows * width
        if not even or marks not in (None, rows * (width - 1)):
            return None
        names = [b""] * (2 * rows)
        names[::2], names[1::2] = (cells[end::width] for end in ends)
        edges.append(np.fromiter(map(position.__getitem__, names), np.int64, len(names)))
        if column is not None:
            values = plain_numbers(b" ".join(cells[column::width]))
            if values is None:
                return None
            weights.append(values)
    labels = [name.replace(_SPACE, b" ").decode() for name in position]
    if any(label != label.strip() for label in labels):
        return None
    joined = np.concatenate(weights) if weights else None
    return Words(labels, np.concatenate(edges).reshape(-1, 2), joined)
