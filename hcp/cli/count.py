"""`hcp count`."""

from __future__ import annotations

from typing import Any

import click

from hcp.cli import common


@click.command()
@click.argument("file", type=common.FILE)
@click.option("--path", is_flag=True, help="Count paths instead of cycles.")
@common.term_options("count", "count-paths")
@common.solving_options
@common.output_options
@common.reading_options
def command(path: bool, **given: Any) -> None:
    """Count the Hamiltonian cycles in FILE, exactly.

    In an undirected graph, a cycle or path and its reverse count once.

    \b
    Examples:
      hcp count datasets/fhcp_001.hcp
      hcp count datasets/petersen.g6 --path --source 0
    """
    if not path and given["terms"].keys() & {"source", "target"}:
        raise click.UsageError("a cycle has no ends; add --path to count Hamiltonian paths")
    common.solve_file("count-paths" if path else "count", **given)
