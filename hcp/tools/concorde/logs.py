"""Reads what Concorde prints on standard output.

Only "Optimal Solution:" is a proof. Its exit code says nothing, "ERROR" also appears in runs that
succeed, and a run that was killed leaves a .sol file like any other.
"""

from __future__ import annotations

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from hcp.formats.source import Reading, encoding_of, split_name

#: Starts the line of JSON that we add to the logs of the runs that we make.
STAMP = "hcp: "

_NUMBER = r"(-?\d{1,40}(?:\.\d+)?)\s"  # the space shows that the number was not cut off


@dataclass(frozen=True)
class Log:
    """The facts in one log of Concorde's, each None if the log lacks it.

    `missing` is the length that Concorde gives a missing edge, and is set only for sparse input.
    `stamp` holds what we added to the log of a run that we made.
    """

    input: str | None = None  # the name of the file that was solved, without its suffix
    problem_name: str | None = None
    n: int | None = None
    missing: float | None = None
    optimum: float | None = None
    seconds: float | None = None
    stamp: dict[str, Any] = field(default_factory=dict)


def decode(data: bytes) -> str:
    """A log's text, also as PowerShell's redirection saves it."""
    return data.decode(encoding_of(data, Reading()) or "utf-8", "replace")


def parse(text: str) -> Log | None:
    r"""The facts of a log, or None for any other text, linkern's log included.

    >>> log = parse("concorde -s 9 in/a.tsp\nUsing random seed 9\nOptimal Solution: 52.00\n")
    >>> log.input, log.optimum, log.seconds
    ('a', 52.0, None)
    """

    def find(pattern: str) -> str | None:
        match = re.search(pattern, text, re.MULTILINE)
        return match[1] if match else None

    def number(pattern: str) -> float | None:
        found = find(rf"^(?:{pattern}) {_NUMBER}")
        return None if found is None else float(found)

    stamp = {}
    with suppress(ValueError):
        stamp = json.loads(find(rf"^{STAMP}(\{{.*\}})\s*\Z") or "{}")
    if not (stamp or find(r"^(Using random seed|Optimal Solution:) ")):
        return None
    file = find(r"^.* (\S+)[ \r]*\n(?:Host: .*\n)?Using random seed")
    n = number("Number of Nodes:|Have a sparse graph with")
    return Log(
        input=file and split_name(file.replace("\\", "/"))[0],
        problem_name=find(r"^Problem Name: *(\S+)"),
        n=None if n is None else int(n),
        missing=number("Default Edge Length:"),
        optimum=number("Optimal Solution:"),
        seconds=number("Total Running Time:"),
        stamp=stamp,
    )
