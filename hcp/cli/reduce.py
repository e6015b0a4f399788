"""`hcp reduce`."""

from __future__ import annotations

import json
from typing import Any

import click

from hcp import formats
from hcp.cli import common
from hcp.cli.console import CONSOLE, printable
from hcp.problems import REDUCIBLE
from hcp.result import FORMAT


@click.command()
@click.argument("file", type=common.FILE)
@click.option(
    "--problem",
    type=click.Choice(REDUCIBLE),
    default="cycle",
    help="The question to reduce. The default is cycle, a Hamiltonian cycle.",
)
@click.option(
    "--lift",
    type=common.FILE,
    metavar="PATH",
    help="Read a path of the instance from this file, and give the answer that it stands for.",
)
@common.term_options(*REDUCIBLE)
@common.answer_options
@common.reading_options
def command(
    file: str,
    problem: str,
    lift: str | None,
    terms: dict[str, Any],
    output: common.Output,
    reading: dict[str, Any],
) -> None:
    """Write a question about FILE as a plain s-t longest-path instance, or lift a path back.

    The instance is a weighted graph that any solver of longest paths can take, in the format that
    the suffix of -o names. With --lift and the same options, a path in it becomes a verified
    answer. The exit code is 4 if the path misses a required vertex or edge, and so is no answer.

    \b
    Examples:
      hcp reduce datasets/fhcp_001.hcp -o reduced.graph
      hcp reduce datasets/cities.tsp --problem tsp -o reduced.gr --json
    """
    from hcp.api.reducing import reduce
    from hcp.formats.tours import read_tour

    if lift is None and (output.path is None or output.to is not None):
        raise click.UsageError("give -o OUT for the instance, or --lift PATH for an answer")
    reduced = reduce(file, problem, **terms, **reading)
    graph, ends = reduced.graph, {"source": reduced.source, "target": reduced.target}
    if lift is not None:
        result = reduced.lift([] if reduced.refutation else read_tour(lift, graph))
        output.emit(reduced.original, result, result.closed)
        return
    assert output.path is not None
    if reduced.refutation is not None:
        output.path = None  # there is no instance to write
        output.emit(reduced.original, reduced.lift([]))
        return
    formats.write(graph, output.path)
    size = f"{graph.n:,} vertices and {graph.m:,} {'arcs' if graph.directed else 'edges'}"
    line = f"{graph.name}: {size}; seek the longest path from {reduced.source} to {reduced.target}"
    if output.json:
        record = {"format": FORMAT, "instance": reduced.original.name, "problem": problem}
        line = json.dumps(record | ends | {"n": graph.n, "m": graph.m, "directed": graph.directed})
    CONSOLE.note(line) if output.path == "-" else output.echo(printable(line) + "\n")
