"""Numbers as spreadsheets write them: missing, with a decimal comma, or with thousands marked."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from hcp.formats.ledger import typed
from hcp.formats.numbers import number_array, parse_number, whole_if_possible
from hcp.formats.source import Source, shown
from lpdp.base.arrays import Array

#: What looks like a number, sound or not.
NUMERIC = re.compile(r"(?i)[+-]?(?:[.,]?\d[\d.,'’ ]*(?:e[+-]?\d+)?|nan|inf|infinity)")

#: A number as a spreadsheet writes it in scientific notation.
SCIENTIFIC = re.compile(r"-?[0-9](?:[.,](?P<decimals>[0-9]{1,30}))?[eE]\+(?P<power>[01][0-9])")

_OTHER = {".": ",", ",": "."}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{_OTHER[mark]}'’ ]\d{{3}})+(?:[{mark}]\d*)?")
    for mark in _OTHER
}
_MISSING = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "<na>", "nan", "none", "null"}
#: What the cells of a matrix may hold in place of numbers.
_ENTRIES: dict[str, int | float] = {
    **dict.fromkeys(_MISSING, math.nan),
    **dict.fromkeys(("inf", "+inf", "infinity", "∞"), math.inf),
    "true": 1,
    "false": 0,
}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_entry(cell: str) -> bool:
    """Whether a cell may stand in a matrix."""
    return cell.lower() in _ENTRIES or not lettered(cell)


def lettered(cell: str) -> bool:
    return bool(cell) and not NUMERIC.fullmatch(cell)


def is_fraction(cell: str) -> bool:
    try:
        return 0 < float(cell.replace(",", ".")) % 1 < 1
    except ValueError:
        return False


def spelt_out(cell: str) -> str:
    """A whole number in scientific notation as plain digits. Any other cell stays as it is.

    >>> spelt_out("1,20E+01"), spelt_out("1.25E+01"), spelt_out("1E5")
    ('12', '1.25E+01', '1E5')
    """
    if SCIENTIFIC.fullmatch(cell) and not (value := Decimal(cell.replace(",", "."))) % 1:
        return str(int(value))
    return cell


def read_numbers(texts: list[str], source: Source, delimiter: str, gaps: bool) -> Array:
    """Parse cells. A ValueError carries the cause, and the index of the cell at fault."""
    mark = source.reading.decimal or _decimal_mark(texts, delimiter)
    values: list[int | float] = []
    for i, text in enumerate(source.paced(texts)):
        if gaps and text.lower() in _ENTRIES:
            values.append(_ENTRIES[text.lower()])
            continue
        digits = (
            re.sub(rf"[{_OTHER[mark]}'’ ]", "", text) if _GROUPED[mark].fullmatch(text) else text
        )
        if _OTHER[mark] in digits and NUMERIC.fullmatch(digits):
            raise ValueError(f"{shown(text)} is not a number with the decimal mark '{mark}'", i)
        try:
            values.append(
                parse_number(digits.replace(mark, ".") if NUMERIC.fullmatch(text) else text)
            )
        except ValueError as error:
            raise ValueError(str(error) if text else "a number is missing", i) from None
    return whole_if_possible(number_array(values))


def cell_values(texts: list[str], source: Source, delimiter: str) -> list[Any]:
    """Cells as numbers where they are numbers, and as None where they are missing.

    Among words, "NA" is a word. What is no sound number, like "1,2,3", stays text.
    """
    given = [text for text in texts if not is_missing(text)]
    if not any(map(lettered, given)):
        with suppress(ValueError):
            numbers = iter(read_numbers(given, source, delimiter, gaps=False).tolist())
            return [None if is_missing(text) else next(numbers) for text in texts]
    return list(map(typed, texts))


def _decimal_mark(texts: list[str], delimiter: str) -> str:
    """The mark that some cell proves. "1,234" proves nothing, and is read only the usual way."""
    usual, doubtful = "," if delimiter == ";" else ".", None
    for i, text in enumerate(texts):
        if ("." in text or "," in text) and NUMERIC.fullmatch(text):
            fits = [m for m in _OTHER if _OTHER[m] not in text or _GROUPED[m].fullmatch(text)]
            fits = [m for m in fits if text.count(m) <= 1]
            if len(fits) == 1:
                return fits[0]
            if fits and usual not in text and doubtful is None:
                doubtful = i
    if doubtful is not None:
        cause = f"{shown(texts[doubtful])} may be thousands or a fraction"
        raise ValueError(
            f"{cause}; name the decimal mark with --decimal . or --decimal ,", doubtful
        )
    return usual
