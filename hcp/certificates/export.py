"""Turns a checked LRAT certificate into the files that other proof checkers read."""

from __future__ import annotations

from hcp.certificates.formula import base_clauses, cut_clause
from hcp.certificates.statement import Statement
from hcp.certificates.text import Certificate

SUFFIXES = ".cnf", ".lrat", ".drat"


def standard_files(statement: Statement, certificate: Certificate) -> dict[str, list[str]]:
    """Return the lines of the formula and of its LRAT and DRAT proofs, by file suffix."""
    cuts = [line for line in certificate.witness if line.startswith("cut ")]
    steps = certificate.witness[1 + len(cuts) :]
    steps = [" ".join(str(int(word)) for word in step.split(" ")) for step in steps]  # not "+00"
    clauses = base_clauses(statement) + [cut_clause(statement, cut.split(" ")[1:]) for cut in cuts]
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    cnf = [f"p cnf {variables} {len(clauses)}"]
    cnf += [" ".join(map(str, (*clause, 0))) for clause in clauses]
    drat = [step[step.index(" ") + 1 : step.index(" 0 ") + 2] for step in steps]
    return dict(zip(SUFFIXES, (cnf, steps, drat), strict=True))
