"""Checks of anyone's answers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Unpack

from hcp.api.common import (
    ReadingOptions,
    known_options,
)
from hcp.formats.files import FilePath
from hcp.result import Result
from hcp.verification import Verdict


def verify(
    graph: object,
    tour: Iterable[Hashable] | Result | FilePath,
    problem: str | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    **reading: Unpack[ReadingOptions],
) -> Verdict:
    """Check a list of labels, a result or a tour file; give its weight or its first fault.

    `problem` is "cycle", "path", "longest-path", "longest-cycle" or "tsp". By default it is the
    one that the result or file names, or else "cycle", or "path" if an end is given.

    >>> square = Graph(labels="abcd", edges=[(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> verify(square, ["a", "b", "c", "d"]).weight
    4
    >>> verify(square, ["a", "c", "b", "d"]).fault
    'step 1: there is no edge from a to c'
    """
    from hcp.formats.claims import load_claim

    return load_claim(
        graph, tour, problem, source, target, known_options(reading, ReadingOptions)
    ).judge()
