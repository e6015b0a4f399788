"""`hcp info`."""

from __future__ import annotations

import json
from typing import Any

import click

from hcp import formats
from hcp.cli import common
from hcp.cli.console import CONSOLE, printable
from hcp.cli.output import Output, number
from hcp.result import FORMAT


@click.command()
@click.argument("file", type=common.FILE)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each graph.")
@click.option(
    "--brief", is_flag=True, help="Leave out the facts about `hcp solve`, which take longer."
)
@common.quiet_option
@common.reading_options
def command(file: str, as_json: bool, brief: bool, reading: dict[str, Any]) -> None:
    """Describe the graph in FILE: its size, degrees and components.

    It also says how `hcp solve` would go: the size of the graph once forced edges are contracted,
    its estimated width, and the method that auto would pick. The width is the most vertices that
    the dynamic program must keep track of at once; the lower it is, the easier the graph.

    \b
    Example:
      hcp info datasets/fhcp_001.hcp
    """
    from hcp.tools.description import describe

    CONSOLE.announce_compiling()
    with CONSOLE.progress():
        for count, graph in enumerate(formats.read_all(file, **reading)):
            facts = describe(graph, brief)
            if as_json:
                text = json.dumps({"format": FORMAT} | facts, default=str)
            else:
                width = max(map(len, facts))
                rows = (f"{k.replace('_', ' '):{width}}  {_text(v)}" for k, v in facts.items())
                text = "\n" * (count > 0) + printable("\n".join(rows))
            Output().echo(text + "\n")


def _text(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_text(part)}" for key, part in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(map(_text, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value) if isinstance(value, float) else "none" if value is None else str(value)
