"""The options that commands share, and the loop that the solving commands share."""

from __future__ import annotations

import functools
import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields
from itertools import chain, islice
from typing import Any

import click

from hcp import formats
from hcp.cli.console import CONSOLE
from hcp.cli.output import Output, caption
from hcp.errors import InputError
from hcp.formats.files import check_writable
from hcp.formats.source import MAX_VERTICES, Reading, split_name
from hcp.options import Options
from hcp.problems import PROBLEMS, make_query
from hcp.result import Result

__all__ = ["FILE", "Output", "output_options", "reading_options", "solving_options"]

Command = Callable[..., Any]

#: The type of a file argument. It completes in shells; readers report what is wrong with it.
FILE = click.Path(allow_dash=True, readable=False)


def completing(names: Iterable[str]) -> Callable[..., list[str]]:
    choices = sorted(set(names))
    return lambda _context, _parameter, start: [c for c in choices if c.startswith(start)]


def with_options(options: list[Callable[[Command], Command]], command: Command) -> Command:
    return functools.reduce(lambda inner, option: option(inner), reversed(options), command)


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


def console_flag(short: str, name: str, text: str) -> Callable[[Command], Command]:
    """A flag that sets the console's attribute of its name, and is not passed on."""

    def tell(_context: click.Context, _parameter: click.Parameter, value: bool) -> None:
        setattr(CONSOLE, name, value)

    return click.option(
        short, f"--{name}", is_flag=True, expose_value=False, callback=tell, help=text
    )


quiet_option = console_flag("-q", "quiet", "No progress, notices or warnings.")


def output_options(command: Command) -> Command:
    """Add -o, --json, -q and -v, pass them on as `output`, and exit as its results ask."""

    @functools.wraps(command)
    def wrapper(output_path: str | None, as_json: bool, **given: Any) -> None:
        if output_path is not None:
            check_output(output_path, given.get("file"), given.get("stops"))
        output = Output(output_path, as_json)
        try:
            with CONSOLE.progress():
                command(output=output, **given)
        except KeyboardInterrupt as interrupt:
            result = getattr(interrupt, "result", None)
            if not isinstance(result, Result):
                raise
            CONSOLE.interrupted = True
            output.emit(None, result)
        finally:
            output.close()
        click.get_current_context().exit(output.exit_code)

    option = click.option
    return with_options(
        [
            option("-o", "--output", "output_path", type=FILE, help="Write the answer to a file."),
            option("--json", "as_json", is_flag=True, help="Print one JSON object a line."),
            quiet_option,
            console_flag("-v", "verbose", "Tell what the solver does."),
        ],
        wrapper,
    )


def check_output(path: str, *inputs: str | None) -> None:
    """Refuse an output that cannot be written, or that would replace an input."""
    check_writable(path)
    for other in inputs:
        both = other and os.path.isfile(other) and os.path.isfile(path)
        if both and os.path.samefile(path, str(other)):
            raise InputError("the output would overwrite the input", path)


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
