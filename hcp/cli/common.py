"""The options that commands share, and the loop that the solving commands share."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import fields
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import click

from hcp import formats
from hcp.cli.console import CONSOLE
from hcp.cli.output import Output, answer_options, caption, check_output, output_options
from hcp.cli.parameters import FILE, Command, completing, console_flag, quiet_option, with_options
from hcp.cli.reading import reading_options
from hcp.cli.terms import term_files, term_options
from hcp.errors import InputError
from hcp.formats.source import split_name
from hcp.options import Options
from hcp.problems import PROBLEMS

if TYPE_CHECKING:
    from hcp.runs.certifying import CertificateWriter

__all__ = [
    "FILE",
    "Command",
    "Output",
    "answer_options",
    "check_output",
    "completing",
    "console_flag",
    "output_options",
    "quiet_option",
    "reading_options",
    "solving_options",
    "term_files",
    "term_options",
    "with_options",
]


def solving_options(command: Command) -> Command:
    """Add the limits and the method, and pass them on as `options`."""

    @functools.wraps(command)
    def wrapper(**given: Any) -> Any:
        options = Options(**{f.name: given.pop(f.name) for f in fields(Options) if f.name in given})
        CONSOLE.announce_compiling()
        return command(options=options, **given)

    methods = completing(method for problem in PROBLEMS.values() for method in problem.methods)
    option = click.option
    return with_options(
        [
            option("--time-limit", type=float, metavar="SECONDS", help="Stop after this long."),
            option(
                "--work-limit",
                type=float,
                metavar="SECONDS",
                help="Stop after this much counted work, which is the same on every machine.",
            ),
            option(
                "--memory-limit",
                metavar="SIZE",
                help="Use at most this much, like 4G. The default is 60% of what is free.",
            ),
            option("--threads", type=int, metavar="N", help="The default is one for each core."),
            option("--seed", type=int, default=0, metavar="N", help="The seed of random choices."),
            option(
                "--method",
                default="auto",
                metavar="NAME",
                shell_complete=methods,
                help="The default, auto, picks among all methods. lpdp is the exact dynamic "
                "programming alone, which needs a narrow graph.",
            ),
        ],
        wrapper,
    )


gap_option = click.option(
    "--gap", type=float, metavar="FRACTION", help="Stop once the answer is this close to the bound."
)
initial_option = click.option(
    "--initial", type=FILE, help="Start from this tour or path. The answer is never worse."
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
    terms: dict[str, Any],
    plot: str | None = None,
    initial: str | None = None,
    certificates: CertificateWriter | None = None,
) -> None:
    """Solve each graph of a file. Ctrl-C ends the loop with the result so far."""
    from hcp import pipeline
    from hcp.collectors import Wishes
    from hcp.errors import Interrupted
    from hcp.questions import implied_problem, make_query, wanted_columns
    from hcp.runs.claims import initial_walk
    from hcp.tools import plotting

    if plot is not None:
        plotting.check_picture(plot)
        check_output(plot, file, initial, *term_files(terms))
    problem, reading = implied_problem(problem, terms), reading | wanted_columns(terms)
    for graph, limits in _timed_graphs(file, problem, options, reading, output, plot is not None):
        query = make_query(graph, problem, options.method, **terms)
        output.expect(graph)
        wishes = Wishes(initial_walk(graph, query, initial), options.gap)
        try:
            result = pipeline.answer(graph, query, limits, wishes)
            if certificates is not None:
                result = certificates.add(graph, query, result, limits)
        except Interrupted as interrupt:
            CONSOLE.interrupted = True
            output.emit(graph, interrupt.result, query.closed)
            return
        output.emit(graph, result, query.closed)
        if plot is not None:
            walk = [graph.index(label) for label in result.vertices or ()]
            plotting.draw(graph, plot, walk, query.closed, caption(result, query.closed))


def _timed_graphs(
    file: str, problem: str, options: Options, reading: dict[str, Any], output: Output, one: bool
) -> Iterator[tuple[Any, Any]]:
    """Each graph of a file with its own limits, whose clock has run while it was read."""
    from hcp import pipeline
    from lpdp.base.limits import LimitReached

    limits = pipeline.start(problem, options)
    try:
        graphs = formats.read_all(file, problem=problem, limits=limits, **reading)
        first = list(islice(graphs, 1 + one))
        if len(first) > 1:
            cause = "--plot draws one graph, and there are several; pick one with --index"
            raise InputError(cause, file)
        for graph in chain(first, graphs):
            yield graph, limits
            limits = options.limits()
    except LimitReached as limit:
        output.emit(None, pipeline.unread(split_name(file)[0], problem, options, limit))
