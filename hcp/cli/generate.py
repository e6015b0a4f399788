"""`hcp generate`: one subcommand for each row of `FAMILIES`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import click

from hcp import formats
from hcp.cli import common
from hcp.formats.registry import by_name, by_suffix
from hcp.formats.source import split_name
from hcp.tools.generators import generate
from hcp.tools.generators.families import FAMILIES, Family, Parameter


def _write(family: str, output: str, to: str | None, lossy: bool, **given: Any) -> None:
    common.check_output(output, given.get("network"))
    graph = generate(family, **given)
    name, suffix = (family, "") if output == "-" else split_name(output)
    kind = by_name(to) if to else by_suffix(suffix)
    if kind is None or "coordinates" not in formats.FORMATS[kind].holds:
        graph = replace(graph, coordinates=None)  # only for drawing, so not worth a warning
    formats.write(replace(graph, name=name), output, to, lossy)


def _option(parameter: Parameter) -> click.Option:
    flag, default, text = f"--{parameter.name.replace('_', '-')}", parameter.default, parameter.help
    if default is None:
        return click.Option([flag], type=common.FILE, required=True, help=text)
    flags = [flag, f"-{parameter.name}"] if len(parameter.name) == 1 else [flag]
    return click.Option(flags, default=default, show_default=True, help=text)


def _subcommand(name: str, family: Family) -> click.Command:
    options: list[click.Parameter] = [
        *map(_option, family.parameters),
        click.Option(
            ["--seed"], default=0, metavar="N", help="Seed of the random choices. Default: 0."
        ),
        click.Option(["--shuffle"], is_flag=True, help="List the edges in a random order."),
        click.Option(["-o", "--output"], type=common.FILE, default="-", help="Write to a file."),
        click.Option(
            ["--format", "--to", "to"],
            metavar="NAME",
            shell_complete=common.completing(formats.FORMATS),
            help="The format to write. Default: by the file's suffix, or else an edge list.",
        ),
        click.Option(
            ["--lossy"], is_flag=True, help="Drop what the format cannot hold, such as weights."
        ),
    ]
    callback, text = partial(_write, name), family.summary
    return click.Command(name, callback=callback, params=options, help=text, short_help=text)


@click.group(
    commands=[_subcommand(*row) for row in FAMILIES.items()],
    subcommand_metavar="FAMILY [OPTIONS]",
)
def command() -> None:
    """Make a graph of a known family. The same seed gives the same graph.

    \b
    Examples:
      hcp generate maze --size 30 --obstacles 0.4 -o maze.gr
      hcp generate petersen -n 11 -k 2 -o gp.hcp
      hcp generate hyperbolic --help
    """
