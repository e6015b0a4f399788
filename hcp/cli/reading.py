"""The options that say how an input is read."""

from __future__ import annotations

import functools
import json
import os
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from hcp import formats
from hcp.cli.parameters import FILE, Command, completing, with_options
from hcp.formats.roles import ROLES
from hcp.formats.source import MAX_VERTICES, Reading


def reading_options(command: Command) -> Command:
    """Add the options of reading, and pass those that are set on as `reading`."""

    @functools.wraps(command)
    def wrapper(unweighted: bool, column: tuple[str, ...], **given: Any) -> Any:
        values = {f.name: given.pop(f"read_{f.name}", None) for f in fields(Reading)}
        reading = {key: value for key, value in values.items() if value is not None}
        if unweighted:
            reading["weight"] = None
        if column:
            reading["columns"] = _columns(column)
        if reading.get("vertex_data", "-") != "-":  # a batch may be resumed from another folder
            reading["vertex_data"] = os.path.abspath(reading["vertex_data"])
        Reading(**reading)
        return command(reading=reading, **given)

    def option(flag: str, text: str, **settings: Any) -> Callable[[Command], Command]:
        name = "read_" + flag.split("/")[0][2:].replace("-", "_")
        return click.option(flag, name, default=None, help=text, **settings)

    known = f"Read the file in this format, one of {', '.join(formats.FORMATS)}."
    roles = (
        "Say what a table's column holds, by its name or its number from 1. May be repeated. "
        f"The roles are {', '.join(ROLES)}."
    )
    parallel = "Keep edges that are listed both ways as two parallel edges."
    data = "Take the vertices' attributes from this table, which has a column of their labels."
    metric = "How to measure distances between points, like EUC_2D, MANHATTAN or HAVERSINE."
    vertices = f"Refuse a graph with more vertices than this. Default: {MAX_VERTICES:,}."
    edges = "Refuse to join every two cities if that takes more edges than this."
    size = "Refuse a file that is larger than this when unpacked. Default: 4G."
    return with_options(
        [
            option("--format", known, metavar="NAME", shell_complete=completing(formats.FORMATS)),
            option("--directed", "Read pairs of vertices as arcs.", is_flag=True),
            option("--undirected", "Drop the directions of arcs.", is_flag=True),
            option("--multigraph", parallel, is_flag=True),
            click.option("--column", multiple=True, metavar="ROLE=NAME", help=roles),
            option("--vertex-data", data, type=FILE, metavar="FILE"),
            option("--weight", "The column or attribute that holds weights.", metavar="NAME"),
            click.option("--unweighted", is_flag=True, help="Let every edge weigh 1."),
            option("--header/--no-header", "Whether a table's first row is a header."),
            option("--decimal", "The decimal mark.", type=click.Choice([".", ","])),
            option("--metric", metric, metavar="NAME"),
            option("--encoding", "The text's encoding, like cp1251.", metavar="NAME"),
            option("--index", "Take only the Kth graph of the file.", type=int, metavar="K"),
            option("--max-vertices", vertices, type=int, metavar="N"),
            option("--max-edges", edges, type=int, metavar="N"),
            option("--max-size", size, metavar="SIZE"),
        ],
        wrapper,
    )


def _columns(options: tuple[str, ...]) -> str:
    """The `--column` options as JSON text, which is the same in whatever order they come."""
    roles: dict[str, str] = {}
    for option in options:
        role, _, name = (part.strip() for part in option.partition("="))
        if not name:
            raise click.UsageError(f"--column takes ROLE=NAME, like source=from, not {option!r}")
        if roles.setdefault(role, name) != name:
            raise click.UsageError(f"--column gives the role {role} to two columns")
    return json.dumps(roles, sort_keys=True, ensure_ascii=False)
