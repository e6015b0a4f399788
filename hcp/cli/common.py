"""The options that commands share, and the loop that the solving commands share."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Iterator
from dataclasses import fields
from itertools import chain, islice
from typing import Any

import click

from hcp import formats
from hcp.cli.console import CONSOLE
from hcp.cli.output import Output, caption, check_output, output_options
from hcp.cli.parameters import FILE, Command, completing, console_flag, quiet_option, with_options
from hcp.cli.reading import reading_options
from hcp.errors import InputError
from hcp.formats.source import split_name
from hcp.options import Options
from hcp.problems import PROBLEMS, make_query

__all__ = [
    "FILE",
    "Command",
    "Output",
    "check_output",
    "completing",
    "console_flag",
    "output_options",
    "quiet_option",
    "reading_options",
    "solving_options",
    "with_options",
]


def solving_options(command: Command) -> Command:
    """Add the limits and the method, and pass them on as `options`."""

    @functools.wraps(command)
    def wrapper(**given: Any) -> Any:
        options = Options(**{field.name: given.pop(field.name) for field in fields(Options)})
        CONSOLE.announce_compiling()
        return command(options=options, **given)

    methods = completing(method for problem in PROBLEMS.values() for method in problem.methods)
    option = click.option
    return with_options(
        [
            option("--time-limit", type=float, metavar="SECONDS", help="Stop after this long."),
            option("--memory-limit", metavar="SIZE", help="Like 4G. Default: 60% of what is free."),
            option("--threads", type=int, metavar="N", help="Default: every core."),
            option("--seed", type=int, default=0, metavar="N", help="Seed of random choices."),
            option(
                "--method",
                default="auto",
                metavar="NAME",
                shell_complete=methods,
                help="Default: auto. lpdp is the core alone.",
            ),
        ],
        wrapper,
    )


source_option = click.option("--source", metavar="VERTEX", help="The first vertex.")
target_option = click.option("--target", metavar="VERTEX", help="The last vertex.")
via_option = click.option(
    "--via", multiple=True, metavar="VERTEX", help="A vertex to visit. May be repeated."
)
avoid_option = click.option(
    "--avoid", multiple=True, metavar="VERTEX", help="A vertex not to visit. May be repeated."
)
stops_option = click.option(
    "--stops", type=FILE, help="A file of the only vertices that a walk must visit, one on a line."
)
plot_option = click.option(
    "--plot", type=FILE, metavar="OUT", help="Draw the answer: PNG, SVG or PDF."
)


def solve_file(
    problem: str,
    *,
    file: str,
    options: Options,
    reading: dict[str, Any],
    output: Output,
    source: str | None = None,
    target: str | None = None,
    via: Iterable[str] = (),
    avoid: Iterable[str] = (),
    stops: str | None = None,
    plot: str | None = None,
) -> None:
    """Solve each graph of a file. Ctrl-C ends the loop with the result so far."""
    from hcp import pipeline
    from hcp.errors import Interrupted
    from hcp.formats.stops import read_stops
    from hcp.formats.tours import label_of
    from hcp.tools import plotting

    if plot is not None:
        plotting.check_picture(plot)
        check_output(plot, file, stops)
    listed = None if stops is None else read_stops(stops, reading.get("encoding"))
    for graph, limits in _timed_graphs(file, problem, options, reading, output, plot is not None):
        ends = [label_of(text, graph) if text is not None else None for text in (source, target)]
        places: dict[str, Any] = {
            "via": via,
            "avoid": avoid,
            "stops": listed and listed.labels(graph),
        }
        places = {key: labels for key, labels in places.items() if labels}
        closed = make_query(graph, problem, options.method, *ends, **places).closed
        try:
            result = pipeline.solve(graph, problem, options, ends[0], ends[1], limits, **places)
        except Interrupted as interrupt:
            CONSOLE.interrupted = True
            output.emit(graph, interrupt.result, closed)
            return
        output.emit(graph, result, closed)
        if plot is not None:
            walk = [graph.index(label) for label in result.vertices or ()]
            plotting.draw(graph, plot, walk, closed, caption(result, closed))


def _timed_graphs(
    file: str, problem: str, options: Options, reading: dict[str, Any], output: Output, one: bool
) -> Iterator[tuple[Any, Any]]:
    """Each graph of a file with its own limits, whose clock has run while it was read."""
    from hcp import pipeline
    from lpdp.base.limits import LimitReached, clock

    timer = pipeline.start(problem, options)
    try:
        graphs = formats.read_all(file, problem=problem, limits=timer, **reading)
        first = list(islice(graphs, 1 + one))
        if len(first) > 1:
            cause = "--plot draws one graph, and there are several; pick one with --index"
            raise InputError(cause, file)
        for graph in chain(first, graphs):
            limits = options.limits()
            limits.deadline = timer.deadline
            yield graph, limits
            timer.deadline = clock() + (options.time_limit or math.inf)
    except LimitReached as limit:
        output.emit(None, pipeline.unread(split_name(file)[0], problem, options, limit))
