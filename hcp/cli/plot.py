"""`hcp plot`."""

from __future__ import annotations

from typing import Any

import click

from hcp import formats
from hcp.cli import common
from hcp.cli.console import CONSOLE, printable
from hcp.cli.output import noun, number
from hcp.cli.verify import REJECTED, claim_of, claim_options
from hcp.problems import PROBLEMS


@click.command()
@click.argument("file", type=common.FILE)
@click.argument("tour", type=common.FILE, required=False)
@click.option(
    "-o",
    "--output",
    type=common.FILE,
    required=True,
    help="Write the picture to this PNG, SVG or PDF file.",
)
@claim_options
@common.quiet_option
@common.reading_options
def command(file: str, tour: str | None, output: str, path: bool, **given: Any) -> None:
    """Draw the graph in FILE, with the tour or path in TOUR if given.

    Vertices are drawn at their coordinates or grid cells, if FILE has any. TOUR is checked
    first, as by `hcp verify`.

    \b
    Example:
      hcp plot datasets/maze.map -o maze.png
    """
    from hcp.tools import plotting

    plotting.check_picture(output)
    common.check_output(output, file, tour, *common.term_files(given["terms"]))
    with CONSOLE.progress():
        if tour is None:
            problem = given["problem"]  # any but a tour would expand cities for nothing
            problem = problem if problem and PROBLEMS[problem].minimised else None
            graph = formats.read(file, problem=problem, **given["reading"])
            plotting.draw(graph, output, title=graph.name)
            return
        given["problem"] = "path" if path else given["problem"]
        claim = claim_of(file, tour, given)
        verdict, name = claim.judge(), claim.graph.name
        kind = noun(claim.query.problem, claim.query.closed)
        if verdict.weight is not None:
            title = f"{name}: {kind} of weight {number(verdict.weight)}"
            plotting.draw(claim.graph, output, claim.walk().tolist(), claim.query.closed, title)
            return
    click.echo(printable(f"{name}: not a valid {kind}: {verdict.fault}"), err=True)
    click.get_current_context().exit(REJECTED)
