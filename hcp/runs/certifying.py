"""Writes and checks files of certificates that a graph has no Hamiltonian cycle or path.

Only here does the search for a witness (`hcp.solvers.witnesses`) meet the checker
(`hcp.certificates`).
"""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Hashable
from contextlib import ExitStack
from dataclasses import replace
from typing import IO, Any

from hcp.certificates.checker import check
from hcp.certificates.export import SUFFIXES, standard_files
from hcp.certificates.statement import Rejected, Statement, restate
from hcp.certificates.text import Certificate, parsed, written
from hcp.cities import Cities
from hcp.errors import InputError, Interrupted, WrongAnswer
from hcp.formats.files import FilePath, atomic_write, check_output
from hcp.formats.source import Reading, read_content
from hcp.graph import Graph
from hcp.problems import Query
from hcp.questions import make_query
from hcp.result import Result
from hcp.runs.opening import opened
from hcp.solvers.supervision import supervise
from lpdp.base.limits import INTERRUPTED, OUT_OF_MEMORY, LimitReached, Limits, clock

log = logging.getLogger(__name__)

_ITEM_BYTES = 400  # for each vertex and edge of a statement, in the checker's lists
_FEW_ITEMS = 10_000  # so few vertices and edges take too little memory to count


class CertificateWriter:
    """Gathers the certificates of a run. On closing, they replace the file, if there are any."""

    def __init__(self, path: FilePath, *others: object) -> None:
        if os.fspath(path) == "-":
            raise InputError("a certificate needs a file of its own, not standard output")
        check_output(path, *others)
        self.path, self.count = os.fspath(path), 0
        self._stack = ExitStack()
        self._file: IO[bytes] | None = None

    def add(self, graph: Graph | Cities, query: Query, result: Result, limits: Limits) -> Result:
        """Certify an infeasible result. Where a limit prevents that, its reason says so."""
        if result.status != "infeasible":
            return result
        log.info("the answer is 'infeasible'; looking for a certificate")
        started, own = clock(), Limits(limits.seconds_left(), limits.memory, 1, limits.seed)

        def ended(failure: str | None = None) -> Result:
            timed = replace(result, seconds=round(result.seconds + clock() - started, 6))
            if failure is None:
                return timed
            log.warning("%s gets no certificate: %s", result.instance, failure)
            return replace(timed, reason=f"{result.reason}; no certificate: {failure}")

        try:
            text = supervise(lambda: _certified(graph, query, own), own)
        except LimitReached as limit:
            if own.reason == INTERRUPTED:
                raise Interrupted(ended(INTERRUPTED)) from None
            return ended(str(limit))
        except MemoryError:
            return ended(OUT_OF_MEMORY)
        except KeyboardInterrupt:
            raise Interrupted(ended(INTERRUPTED)) from None
        self._file = self._file or self._stack.enter_context(atomic_write(self.path, "wb"))
        self._file.write(text)
        self.count += 1
        return ended()

    def close(self) -> None:
        self._stack.close()


def _certified(graph: Graph | Cities, query: Query, limits: Limits) -> bytes:
    """Find a certificate, check it, and return its text."""
    from hcp.solvers.witnesses import find_witness
    from reductions.problems.pieces import Piece

    if (items := graph.n + graph.m) > _FEW_ITEMS and items * _ITEM_BYTES > limits.memory:
        raise LimitReached("checking a certificate needs more than the memory limit")
    statement = _statement(graph, query, limits.check)
    piece = Piece.whole(len(statement.names), statement.edges.copy(), statement.fixed.copy())
    witness = ["trivial"]
    if statement.trivial is None:
        witness = find_witness(piece, list(statement.names), statement.split, limits)
    try:
        shown = check(statement, Certificate(statement.graph, statement.problem, witness, 1))
        text = written(statement.graph, statement.problem, shown, witness)
        if [certificate.witness for certificate in parsed(text)] != [witness]:
            raise Rejected("its text reads back as another witness")
    except Rejected as fault:
        raise WrongAnswer(f"the certificate that was found fails its check: {fault}") from None
    log.info("certified: %s", shown)
    return text


def _statement(
    graph: Graph | Cities, query: Query, pause: Callable[[], None] = lambda: None
) -> Statement:
    graph = graph.to_graph() if isinstance(graph, Cities) else graph
    ends = None if query.closed else (query.source, query.target)
    return restate(graph.labels, graph.edges, graph.fixed_edges, graph.directed, ends, pause)


def certified_problem(problem: str | None, source: object, target: object) -> str:
    """Return the problem, "cycle" or "path", that a certificate must refute.

    The caller chooses it, and never the certificate, which could otherwise prove something easier.
    """
    problem = problem or ("cycle" if source is None and target is None else "path")
    if problem not in ("cycle", "path"):
        raise InputError(f"certificates are for the problems cycle and path, not {problem}")
    return problem


class CertificateFile:
    """A file of certificates, which is not trusted. If any part is damaged, it proves nothing."""

    def __init__(self, path: FilePath, reading: dict[str, Any]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"a certificate is the path of a file, not {type(path).__name__}")
        self._fault: str | None = None
        self._by_graph: dict[str, list[Certificate]] = {}
        limited = Reading(max_size=reading.get("max_size"))
        with opened(os.fspath(path)) as (raw, name):
            try:
                certificates = parsed(read_content(raw, name, limited))
            except OSError as error:
                raise InputError(error.strerror or str(error), name) from error
            except (InputError, Rejected) as error:
                self._fault, certificates = getattr(error, "cause", str(error)), []
        for certificate in certificates:
            self._by_graph.setdefault(certificate.graph, []).append(certificate)

    def prove(
        self,
        graph: Graph | Cities,
        problem: str,
        source: Hashable | None,
        target: Hashable | None,
        export: FilePath | None = None,
    ) -> str:
        """Check that the file proves that the graph has no answer, and return why in words.

        Raises `Rejected` if it does not. `export` is the stem of files for other checkers.
        """
        query = make_query(graph, problem, "auto", source, target)
        if self._fault is not None:
            raise Rejected(self._fault)
        statement = _statement(graph, query)
        found = self._by_graph.get(statement.graph) or next(iter(self._by_graph.values()))
        certificate = next((c for c in found if c.problem == statement.problem), found[0])
        shown = check(statement, certificate)
        if export is not None:
            if certificate.witness[0] != "lrat":
                raise InputError(f"the certificate holds no SAT proof to export; it shows: {shown}")
            for suffix, lines in standard_files(statement, certificate).items():
                with atomic_write(os.fspath(export) + suffix) as file:
                    file.writelines(f"{line}\n" for line in lines)
        return shown


def check_export(stem: FilePath, *inputs: object) -> None:
    """Refuse a stem whose files cannot be written, or would overwrite one of the inputs."""
    for suffix in SUFFIXES:
        check_output(os.fspath(stem) + suffix, *inputs)
