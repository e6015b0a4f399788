"""Checks of anyone's answers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Unpack

from hcp import formats
from hcp.api.common import (
    ReadingOptions,
    known_options,
)
from hcp.errors import InputError
from hcp.formats.files import FilePath
from hcp.result import Result
from hcp.verification import Verdict


def verify(
    graph: object,
    tour: Iterable[Hashable] | Result | FilePath | None = None,
    problem: str | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    *,
    via: Iterable[Hashable] | None = None,
    avoid: Iterable[Hashable] | None = None,
    stops: Iterable[Hashable] | None = None,
    certificate: FilePath | None = None,
    export: FilePath | None = None,
    **reading: Unpack[ReadingOptions],
) -> Verdict:
    """Check a list of labels, a result or a tour file; give its weight or its first fault.

    `problem` is "cycle", "path", "tsp" or another that a result can name. By default it is the
    one that the result or file names, or else "cycle", or "path" if an end is given. The ends,
    `via`, `avoid` and `stops` are also as the result or file names them, unless given.

    With `certificate` in place of a tour, check that this file proves that there is no Hamiltonian
    cycle, or no such path. `export` is the stem of the files for other checkers of a SAT proof.

    >>> from hcp import Graph
    >>> square = Graph(labels="abcd", edges=[(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> verify(square, ["a", "b", "c", "d"]).weight
    4
    >>> verify(square, ["a", "c", "b", "d"]).fault
    'step 1: there is no edge from a to c'
    """
    from hcp.formats.claims import load_claim

    options = known_options(reading, ReadingOptions)
    if tour is not None and certificate is None and export is None:
        lists = {"via": via, "avoid": avoid, "stops": stops}
        return load_claim(graph, tour, problem, source, target, options, **lists).judge()
    if tour is not None or certificate is None:
        raise InputError("give either a tour, or certificate= and perhaps export=")
    if not (via is None and avoid is None and stops is None):
        raise InputError("via=, avoid= and stops= go with a tour, not with a certificate")
    from hcp.certificates.statement import Rejected
    from hcp.runs.certifying import CertificateFile, certified_problem, check_export

    problem = certified_problem(problem, source, target)
    if export is not None:
        check_export(export, graph, certificate)
    loaded = formats.load(graph, problem=problem, **options)
    try:
        CertificateFile(certificate, options).prove(loaded, problem, source, target, export)
    except Rejected as fault:
        return Verdict(fault=str(fault))
    return Verdict()
