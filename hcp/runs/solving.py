"""From whatever a user passes to a public function, to its result."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping
from contextlib import ExitStack, closing
from typing import Any

from hcp import formats, pipeline
from hcp.collectors import Wishes
from hcp.errors import InputError
from hcp.formats.files import FilePath
from hcp.formats.source import split_name
from hcp.questions import implied_problem, make_query, wanted_columns
from hcp.result import Result
from hcp.runs.claims import initial_walk
from hcp.runs.keywords import split_keywords
from lpdp import LimitReached


def solve_input(
    graph: object,
    problem: str,
    keywords: Mapping[str, Any],
    source: Hashable | None = None,
    target: Hashable | None = None,
    certificate: FilePath | None = None,
) -> Result:
    """Read a graph and solve a problem on it. If there is no answer, `certificate` gets a proof."""
    initial, callback = keywords.get("initial"), keywords.get("callback")
    if not (callback is None or callable(callback)):
        raise InputError(f"the callback must be a function, not {callback!r}")
    options, reading, terms = split_keywords(keywords)
    problem = implied_problem(problem, terms)
    with ExitStack() as stack:
        if certificate is not None:
            from hcp.runs.certifying import CertificateWriter

            writer = stack.enter_context(closing(CertificateWriter(certificate, graph)))
        limits = pipeline.start(problem, options)
        try:
            reading |= wanted_columns(terms)
            loaded = formats.load(graph, problem=problem, limits=limits, **reading)
        except LimitReached as limit:
            return pipeline.unread(name_of(graph), problem, options, limit)
        query = make_query(loaded, problem, options.method, source, target, **terms)
        wishes = Wishes(initial_walk(loaded, query, initial), options.gap, callback)
        result = pipeline.answer(loaded, query, limits, wishes)
        return result if certificate is None else writer.add(loaded, query, result, limits)


def name_of(graph: object) -> str:
    """What results call an input that has not been read yet."""
    if isinstance(graph, str | os.PathLike):
        return split_name(os.fspath(graph))[0]
    return str(getattr(graph, "name", None) or "graph")
