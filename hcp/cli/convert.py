"""`hcp convert`."""

from __future__ import annotations

from typing import Any

import click

from hcp import formats
from hcp.cli import common


@click.command()
@click.argument("file", metavar="IN", type=common.FILE)
@click.argument("out", type=common.FILE)
@click.option(
    "--to",
    metavar="NAME",
    shell_complete=common.completing(formats.FORMATS),
    help="The format to write. Default: by the suffix of OUT.",
)
@click.option("--lossy", is_flag=True, help="Drop what that format cannot hold, such as weights.")
@common.quiet_option
@common.reading_options
def command(file: str, out: str, to: str | None, lossy: bool, reading: dict[str, Any]) -> None:
    """Write the graph in IN to OUT, in another format. Nothing is lost silently.

    For Concorde, an unweighted graph becomes a 0/1 matrix in a .tsp file, and any graph a
    sparse edge file in an .edg file.

    \b
    Examples:
      hcp convert datasets/roads.csv roads.graphml
      hcp convert datasets/fhcp_001.hcp - --to graph6
    """
    from hcp.formats.writing import write_all

    common.check_output(out, file)
    write_all(formats.read_all(file, **reading), out, to, lossy, reading.get("max_edges"))
