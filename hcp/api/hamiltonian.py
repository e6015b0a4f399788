"""Hamiltonian cycles and paths."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import closing
from typing import Unpack

from hcp import formats, pipeline
from hcp.api.common import SolvingOptions, name_of, solve_input, split_options
from hcp.formats.files import FilePath
from hcp.problems import make_query
from hcp.result import Result
from lpdp import LimitReached


def hamiltonian_cycle(
    graph: object, *, certificate: FilePath | None = None, **options: Unpack[SolvingOptions]
) -> Result:
    """A cycle through every vertex, or a proof that there is none.

    `graph` is a file's path, a networkx graph, a numpy or scipy matrix, or an `hcp.Graph`.
    If there is none, a proof that `verify` checks is written to the file `certificate`. Where the
    limits prevent that, the result's `reason` ends in "no certificate: " and the cause.
    """
    return _solve(graph, "cycle", options, None, None, certificate)


def hamiltonian_path(
    graph: object,
    source: Hashable | None = None,
    target: Hashable | None = None,
    *,
    certificate: FilePath | None = None,
    **options: Unpack[SolvingOptions],
) -> Result:
    """A path through every vertex, or a proof that there is none. Either end may be fixed."""
    return _solve(graph, "path", options, source, target, certificate)


def _solve(
    graph: object,
    problem: str,
    options: SolvingOptions,
    source: Hashable | None,
    target: Hashable | None,
    certificate: FilePath | None,
) -> Result:
    if certificate is None:
        return solve_input(graph, problem, options, source, target)
    from hcp.runs.certifying import CertificateWriter

    solving, reading = split_options(options)
    with closing(CertificateWriter(certificate, graph)) as writer:
        limits = pipeline.start(problem, solving)
        try:
            loaded = formats.load(graph, problem=problem, limits=limits, **reading)
        except LimitReached as limit:
            return pipeline.unread(name_of(graph), problem, solving, limit)
        result = pipeline.solve(loaded, problem, solving, source, target, limits)
        query = make_query(loaded, problem, solving.method, source, target)
        return writer.add(loaded, query, result, limits)
