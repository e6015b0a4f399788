"""`hcp solve`."""

from __future__ import annotations

from contextlib import closing
from typing import Any

import click

from hcp.cli import common
from hcp.cli.console import CONSOLE


@click.command()
@click.argument("file", type=common.FILE)
@click.option("--path", is_flag=True, help="Find a path instead of a cycle.")
@common.term_options("cycle", "path")
@click.option(
    "--certificate",
    type=common.FILE,
    metavar="OUT",
    help="If there is no cycle, or no path, write a proof of that to OUT.",
)
@common.solving_options
@common.answer_options
@common.plot_option
@common.reading_options
def command(path: bool, certificate: str | None, **given: Any) -> None:
    """Find a Hamiltonian cycle in FILE, or prove that there is none.

    The methods are auto, lpdp, merging, sat, cutting and rotation. Exits 0 with an answer, 3 if
    there is none, and 4 at a limit. `hcp verify --certificate` checks a certificate.

    \b
    Examples:
      hcp solve datasets/fhcp_001.hcp -o cycle.tour
      hcp solve datasets/petersen.g6 --path --source 0
    """
    if not path and given["terms"].keys() & {"source", "target"}:
        raise click.UsageError("a cycle has no ends; add --path for a Hamiltonian path")
    problem = "path" if path else "cycle"
    if certificate is None:
        common.solve_file(problem, **given)
    else:
        _solve_and_certify(problem, certificate, **given)


def _solve_and_certify(problem: str, path: str, output: common.Output, **given: Any) -> None:
    from hcp.runs.certifying import CertificateWriter

    with closing(CertificateWriter(path, given["file"], output.path, given["plot"])) as writer:
        common.solve_file(problem, output=output, certificates=writer, **given)
    if writer.count:
        CONSOLE.note(
            f"wrote {writer.count} checked certificate{'s' * (writer.count > 1)} to {path}"
        )
    else:
        CONSOLE.note(f"there is no certificate to write, so {path} is left as it was")
