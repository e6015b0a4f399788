"""The options that say how an input is read."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from hcp import formats
from hcp.cli.parameters import Command, completing, with_options
from hcp.formats.source import MAX_VERTICES, Reading


def reading_options(command: Command) -> Command:
    """Add the options of reading, and pass those that are set on as `reading`."""

    @functools.wraps(command)
    def wrapper(unweighted: bool, **given: Any) -> Any:
        values = {f.name: given.pop(f"read_{f.name}", None) for f in fields(Reading)}
        reading = {key: value for key, value in values.items() if value is not None}
        if unweighted:
            reading["weight"] = None
        Reading(**reading)
        return command(reading=reading, **given)

    def option(flag: str, text: str, **settings: Any) -> Callable[[Command], Command]:
        name = "read_" + flag.split("/")[0][2:].replace("-", "_")
        return click.option(flag, name, default=None, help=text, **settings)

    known = f"Read as one of {', '.join(formats.FORMATS)}."
    vertices = f"Default: {MAX_VERTICES:,}."
    return with_options(
        [
            option("--format", known, metavar="NAME", shell_complete=completing(formats.FORMATS)),
            option("--directed", "Read pairs of vertices as arcs.", is_flag=True),
            option("--undirected", "Drop the directions of arcs.", is_flag=True),
            option("--weight", "The column or attribute that holds weights.", metavar="NAME"),
            click.option("--unweighted", is_flag=True, help="Let every edge weigh 1."),
            option("--header/--no-header", "Whether a CSV file's first row is a header."),
            option("--decimal", "The decimal mark.", type=click.Choice([".", ","])),
            option("--metric", "Distances between points, like EUC_2D.", metavar="NAME"),
            option("--encoding", "The text's encoding, like cp1251.", metavar="NAME"),
            option("--index", "Take only the Kth graph of the file.", type=int, metavar="K"),
            option("--max-vertices", vertices, type=int, metavar="N"),
            option("--max-edges", "When cities become a graph.", type=int, metavar="N"),
            option("--max-size", "Of the unpacked file. Default: 4G.", metavar="SIZE"),
        ],
        wrapper,
    )
