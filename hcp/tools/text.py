"""Users' text and numbers, made safe for terminals, spreadsheets and pictures."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from hcp.formats.text import escaped, inert

__all__ = ["any_digits", "escaped", "inert", "plural"]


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
