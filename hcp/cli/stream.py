"""`hcp stream`."""

from __future__ import annotations

from typing import Any

import click

from hcp.cli import common
from hcp.errors import InputError
from hcp.options import Options


def _degrees(_context: click.Context, _parameter: click.Parameter, text: str) -> list[int]:
    try:
        return [int(word) for word in text.split(",")]
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a list of whole numbers, like 2,2,3") from None


@click.command()
@click.argument("file", type=common.FILE)
@click.option(
    "--trees",
    default=2,
    metavar="N",
    show_default=True,
    help="Number of spanning trees to search for a first path.",
)
@click.option(
    "--degrees",
    default="2,2,3",
    metavar="LIST",
    show_default=True,
    callback=_degrees,
    help="A tree's degree limit in each pass that builds it. One pass without a limit follows.",
)
@click.option(
    "--passes",
    default=3,
    metavar="N",
    show_default=True,
    help="Most passes over FILE that improve the path.",
)
@click.option(
    "--starts",
    type=int,
    metavar="N",
    help="Number of vertices from which a greedy search (Warnsdorf's rule) starts. "
    "Default: all, or fewer in a graph of over 16,384.",
)
@click.option(
    "--sample",
    is_flag=True,
    help="In each pass that improves the path, try only about one random edge for each vertex.",
)
@common.solving_options
@common.output_options
@common.reading_options
def command(
    file: str, options: Options, output: common.Output, reading: dict[str, Any], **variant: Any
) -> None:
    """Find a long path in FILE in a few passes, in memory that does not grow with its edges.

    FILE is a list of edges between numbered vertices, or DIMACS, and may be compressed.
    The algorithm is Kliemann, Schielke and Srivastav's, on one thread. The path need not be
    the longest.

    \b
    Examples:
      hcp generate hyperbolic -n 5000 --shuffle -o big.edges.gz
      hcp stream big.edges.gz --passes 1 -o path.txt
    """
    from hcp.api.longest import stream

    if options.method != "auto":
        raise InputError("stream takes no --method; use --trees, --degrees and --passes to vary it")
    result = stream(
        file,
        time_limit=options.time_limit,
        memory_limit=options.memory_limit,
        seed=options.seed,
        **variant,
        **reading,
    )
    output.emit(None, result)
