"""What the functions share: their options, and the way from an input to a result."""

from __future__ import annotations

import os
from collections.abc import Hashable
from dataclasses import fields
from typing import Any

from hcp import formats, pipeline
from hcp.formats.keywords import ReadingOptions
from hcp.formats.source import split_name
from hcp.options import Options
from hcp.result import Result
from lpdp import LimitReached


class SolvingOptions(ReadingOptions, total=False):
    """How to solve; see docs/python.md."""

    method: str
    time_limit: float | None
    memory_limit: int | str | None
    threads: int | None
    seed: int


def known_options(options: Any, kind: Any) -> dict[str, Any]:
    for key in sorted(options.keys() - kind.__optional_keys__):
        known = ", ".join(sorted(kind.__optional_keys__))
        raise TypeError(f"unexpected keyword argument {key!r}; the options are {known}")
    return dict(options)


def solve_input(
    graph: object,
    problem: str,
    options: SolvingOptions,
    source: Hashable | None = None,
    target: Hashable | None = None,
    **places: Any,
) -> Result:
    solving, reading = split_options(options)
    limits = pipeline.start(problem, solving)
    try:
        loaded = formats.load(graph, problem=problem, limits=limits, **reading)
    except LimitReached as limit:
        return pipeline.unread(name_of(graph), problem, solving, limit)
    return pipeline.solve(loaded, problem, solving, source, target, limits, **places)


def split_options(options: SolvingOptions) -> tuple[Options, dict[str, Any]]:
    """The options of solving, and those of reading."""
    reading = known_options(options, SolvingOptions)
    solving = {f.name: reading.pop(f.name) for f in fields(Options) if f.name in reading}
    return Options(**solving), reading


def name_of(graph: object) -> str:
    if isinstance(graph, str | os.PathLike):
        return split_name(os.fspath(graph))[0]
    return str(getattr(graph, "name", None) or "graph")
