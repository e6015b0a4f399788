"""Users' text and numbers, made safe for terminals, spreadsheets and pictures."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

_FORMULA = tuple("=+-@＝＋－＠")  # a spreadsheet evaluates a cell that starts so


def escaped(text: str, keep: str = "") -> str:
    r"""Text with undecodable bytes, and control characters that are not in `keep`, spelt out.

    >>> print(escaped("a\tb\x1b"))
    a\tb\x1b
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in keep else repr(c)[1:-1] for c in text)


def inert(cell: object) -> object:
    """Put an apostrophe in front of a CSV cell that a spreadsheet would take for a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA) else cell


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


@contextmanager
def any_digits() -> Iterator[None]:
    """Lift Python's limit on the digits of an integer in text: a count may have any number."""
    digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(digits)
