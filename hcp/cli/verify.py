"""`hcp verify`."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import click

from hcp.cli import common
from hcp.cli.console import CONSOLE, printable
from hcp.cli.output import noun, number
from hcp.problems import PROBLEMS
from hcp.result import FORMAT
from hcp.terms import TERMS

if TYPE_CHECKING:
    from hcp.runs.claims import Claim

REJECTED = 3


def claim_options(command: common.Command) -> common.Command:
    """The options that say what a tour file is meant to be."""
    problems = click.Choice([name for name, rules in PROBLEMS.items() if not rules.counted])
    return common.with_options(
        [
            click.option(
                "--problem",
                type=problems,
                help="What TOUR is an answer to. The default is what TOUR says, or else cycle.",
            ),
            click.option("--path", is_flag=True, help="Short for --problem path."),
            common.term_options(*PROBLEMS),
        ],
        command,
    )


def claim_of(file: str, tour: str, given: dict[str, Any]) -> Claim:
    from hcp.runs.claims import load_claim

    return load_claim(file, tour, given["problem"], given["terms"], given["reading"])


@click.command()
@click.argument("file", type=common.FILE)
@click.argument("tour", type=common.FILE, required=False)
@click.option(
    "--certificate",
    type=common.FILE,
    metavar="PROOF",
    help="In place of TOUR: check a proof that there is no Hamiltonian cycle, or path.",
)
@click.option(
    "--export", metavar="STEM", help="Write PROOF's SAT proof to STEM.cnf, .lrat and .drat."
)
@claim_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("-q", "--quiet", is_flag=True, help="Print no warnings.")
@common.reading_options
def command(
    file: str,
    tour: str | None,
    certificate: str | None,
    export: str | None,
    as_json: bool,
    quiet: bool,
    path: bool,
    **given: Any,
) -> None:
    """Check the tour or path in TOUR against FILE, and give its weight or its first fault.

    TOUR may come from hcp, TSPLIB, LKH, Concorde or linkern, or be a plain list of vertices.
    With --certificate, it checks a proof from `hcp solve` that there is no answer instead.
    Exits 0 if the tour or proof is valid, and 3 if not.

    \b
    Example:
      hcp solve datasets/fhcp_001.hcp -o cycle.tour
      hcp verify datasets/fhcp_001.hcp cycle.tour
    """
    CONSOLE.quiet = quiet
    given["problem"] = "path" if path else given["problem"]
    if (tour is None) == (certificate is None):
        raise click.UsageError("give either TOUR or --certificate PROOF")
    if certificate is not None:
        for key in sorted(given["terms"].keys() - {"source", "target"}):
            raise click.UsageError(f"{TERMS[key].flag} goes with TOUR, not with a certificate")
        proved = _check_certificates(file, certificate, export, as_json, given)
        click.get_current_context().exit(0 if proved else REJECTED)
    if export is not None:
        raise click.UsageError("--export needs --certificate")
    assert tour is not None
    claim = claim_of(file, tour, given)
    verdict, name, problem = claim.judge(), claim.graph.name, claim.query.problem
    kind = noun(problem, claim.query.closed)
    if as_json:
        record = {"format": FORMAT, "instance": name, "problem": problem, "valid": bool(verdict)}
        record |= {"weight": verdict.weight, "objective": verdict.objective}
        click.echo(json.dumps(record | {"reason": verdict.fault}))
    elif verdict.weight is None:
        click.echo(printable(f"{name}: not a valid {kind}: {verdict.fault}"))
    else:
        size = f"{len(claim.walk())} vertices, weight {number(verdict.weight)}"
        if verdict.objective not in (None, verdict.weight):
            size += f", objective {number(verdict.objective or 0)}"
        click.echo(printable(f"{name}: valid {kind} of {size}"))
    click.get_current_context().exit(0 if verdict else REJECTED)


def _check_certificates(
    file: str, path: str, export: str | None, as_json: bool, given: dict[str, Any]
) -> bool:
    """Print a verdict for each graph of the file. Returns whether all are proved."""
    from hcp import formats
    from hcp.certificates.statement import Rejected
    from hcp.formats.tours import label_of
    from hcp.runs.certifying import CertificateFile, certified_problem, check_export

    if file == path == "-":
        raise click.UsageError("FILE and PROOF cannot both be standard input")
    ends, reading = (given["terms"].get("source"), given["terms"].get("target")), given["reading"]
    problem = certified_problem(given["problem"], *ends)
    certificates, proved = CertificateFile(path, reading), True
    if export is None:
        graphs = formats.read_all(file, problem=problem, **reading)
    else:
        check_export(export, file, path)
        graphs = iter([formats.read(file, problem=problem, **reading)])
    for graph in graphs:
        source, target = (None if text is None else label_of(text, graph) for text in ends)
        shown = fault = None
        try:
            shown = certificates.prove(graph, problem, source, target, export)
        except Rejected as rejection:
            fault, proved = str(rejection), False
        if as_json:
            record = {"format": FORMAT, "instance": graph.name, "problem": problem}
            record |= {"valid": fault is None, "weight": None, "reason": fault, "proof": shown}
            click.echo(json.dumps(record))
        elif fault is None:
            wanted = PROBLEMS[problem].noun + "".join(
                f" {word} {end}"
                for word, end in (("from", source), ("to", target))
                if end is not None
            )
            click.echo(printable(f"{graph.name}: valid certificate of no {wanted}: {shown}"))
        else:
            click.echo(printable(f"{graph.name}: {path} is not a valid certificate: {fault}"))
    return proved
