"""Checks of anyone's answers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Unpack

from hcp import formats
from hcp.errors import InputError
from hcp.formats.files import FilePath
from hcp.formats.keywords import ReadingOptions
from hcp.problems import PROBLEMS
from hcp.questions import given_terms
from hcp.result import Result
from hcp.runs.keywords import ClaimOptions, shared_keywords, split_keywords
from hcp.verification import Verdict


@shared_keywords(*PROBLEMS, kinds=(ReadingOptions,))
def verify(
    graph: object,
    tour: Iterable[Hashable] | Result | FilePath | None = None,
    problem: str | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    *,
    certificate: FilePath | None = None,
    export: FilePath | None = None,
    **reading: Unpack[ClaimOptions],
) -> Verdict:
    """Check anyone's tour or path against a graph, or a certificate that there is none.

    A result or one of hcp's tour files names its own problem and terms. Those that are given here
    take their place.

    Parameters
    ----------
    {graph}
    tour : list of vertices, Result or path, optional
        The answer to check. A file may come from hcp, TSPLIB, LKH, Concorde or linkern.
    problem : str, optional
        "cycle", "path", "tsp" or another that a result can name. The default is "cycle", or "path"
        if an end is given, or "tsp" for cities.
    {terms}
    certificate : path, optional
        In place of a tour: check that this file proves that there is no Hamiltonian cycle or path.
    export : path, optional
        Write the certificate's SAT proof for other checkers, to files that have this stem.

    Returns
    -------
    Verdict
        It is true, with a `weight`, if the answer is valid. Otherwise it has the first `fault`.

    {options}

    Examples
    --------
    >>> import hcp
    >>> square = hcp.Graph(labels="abcd", edges=[(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> hcp.verify(square, ["a", "b", "c", "d"]).weight
    4
    >>> hcp.verify(square, ["a", "c", "b", "d"]).fault
    'step 1: there is no edge from a to c'
    """
    from hcp.runs.claims import load_claim

    _, options, terms = split_keywords(reading)
    if tour is not None and certificate is None and export is None:
        terms |= {"source": source, "target": target}
        return load_claim(graph, tour, problem, terms, options).judge()
    if tour is not None or certificate is None:
        raise InputError("give either a tour, or certificate= and perhaps export=")
    for key in given_terms(terms):
        raise InputError(f"{key}= goes with a tour, not with a certificate")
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
