"""Users' text, made safe for terminals, spreadsheets and markup."""

from __future__ import annotations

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
