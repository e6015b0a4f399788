"""`hcp filter`."""

from __future__ import annotations

import json
import logging
import os
import select
import sys
import time
from contextlib import ExitStack, suppress
from typing import IO, TYPE_CHECKING, Any

import click

from hcp.cli import common
from hcp.cli.console import CONSOLE, printable
from hcp.errors import InputError
from hcp.formats.files import atomic_write
from hcp.formats.source import MAX_VERTICES, Reading
from hcp.options import Options
from hcp.result import EXIT_CODES
from hcp.runs.opening import opened
from hcp.solvers.filtering import CHOICES, PROPERTIES

if TYPE_CHECKING:
    from hcp.runs.filter_run import Filter, Unsettled

_FORMATS = ("graph6", "sparse6", "digraph6", "multicode", "planar_code", "plantri")
_LOG_SECONDS = 2.0  # between two lines of progress under -v

log = logging.getLogger("hcp.filter")


@click.command()
@click.argument("file", type=common.FILE, default="-")
@click.option(
    "--keep",
    default="non-hamiltonian",
    metavar="PROPERTY",
    shell_complete=common.completing(CHOICES),
    help=f"The property to keep: one of {', '.join(PROPERTIES)}. "
    "With non- in front, keep the graphs that lack it. Default: non-hamiltonian.",
)
@click.option("--count", is_flag=True, help="Print only the number of graphs that pass.")
@click.option("--json", "as_json", is_flag=True, help="Print only the counts, as a JSON object.")
@click.option("-o", "--output", type=common.FILE, default="-", help="Write to a file.")
@click.option(
    "--unsettled",
    "aside",
    type=common.FILE,
    metavar="OUT",
    help="Write the graphs that a limit leaves undecided to this file.",
)
@common.solving_options
@common.quiet_option
@common.console_flag("-v", "verbose", "Report progress, and what the solver is doing.")
@click.option(
    "--format",
    metavar="NAME",
    shell_complete=common.completing(_FORMATS),
    help=f"Read as one of {', '.join(_FORMATS)}.",
)
@click.option("--undirected", is_flag=True, help="Drop the directions of arcs.")
@click.option(
    "--max-vertices",
    type=int,
    metavar="N",
    help=f"Refuse a graph with more vertices. Default: {MAX_VERTICES:,}.",
)
def command(
    file: str,
    keep: str,
    count: bool,
    as_json: bool,
    output: str,
    aside: str | None,
    options: Options,
    **reading: Any,
) -> None:
    """Pass on the graphs of FILE, or of standard input, that have a property.

    The graphs that pass are written byte for byte, and in order. The limits and the method apply
    to each large or hard graph on its own. A graph that a limit leaves undecided does not pass: it
    is named on standard error, and the exit code is 4.

    \b
    Examples:
      hcp filter datasets/petersen.g6 --keep hypohamiltonian
      hcp filter datasets/petersen.g6 --keep non-traceable --count
    """
    if file == "-" and sys.stdin is not None and sys.stdin.isatty():
        raise click.UsageError("name a file of graphs, or pipe them in")
    _check_outputs(file, output, aside)
    from hcp.runs.filter_run import Filter

    with ExitStack() as stack:
        stream, name = stack.enter_context(opened(file))
        out = stack.enter_context(atomic_write(output, "wb"))
        spill = None if aside is None else stack.enter_context(atomic_write(aside, "wb"))
        run = Filter(keep, options, Reading(**reading), _Reporter(spill))
        stack.enter_context(CONSOLE.progress())
        logged = time.monotonic()
        for kept in run.stream(stream, name):
            if len(kept.starts) and not (count or as_json):
                _write(out, kept.joined(), output == "-")
            elif output == "-":
                _check_reader(out)
            CONSOLE.latest = _tally(run, keep)
            if time.monotonic() > logged + _LOG_SECONDS:
                logged = time.monotonic()
                log.info("%s", CONSOLE.latest)
        counts = {"read": run.read, "kept": run.kept, "unsettled": run.unsettled}
        if count or as_json:
            text = json.dumps({"format": 1, "keep": keep, **counts}) if as_json else run.kept
            _write(out, f"{text}\n".encode(), output == "-")
    CONSOLE.note(f"{name}: {_tally(run, keep)}")
    click.get_current_context().exit(EXIT_CODES["unknown"] if run.unsettled else 0)


class _Reporter:
    """Names each unsettled graph, even under -q, and writes it to the file for them."""

    def __init__(self, spill: IO[bytes] | None) -> None:
        self._spill, self._header = spill, b""

    def __call__(self, unsettled: Unsettled) -> None:
        with CONSOLE.cleared():
            click.echo(
                printable(f"hcp: {unsettled.place}: unsettled: {unsettled.reason}"), err=True
            )
        if self._spill is not None:
            header = unsettled.header * (unsettled.header != self._header)
            self._spill.write(header + unsettled.graph)
            self._header = unsettled.header


def _check_outputs(file: str, output: str, aside: str | None) -> None:
    for path in filter(None, (output, aside)):
        common.check_output(path, file)
    if aside is not None and os.path.realpath(aside) == os.path.realpath(output) != os.devnull:
        raise InputError("the unsettled graphs need a file of their own", aside)


def _tally(run: Filter, keep: str) -> str:
    unsettled = f", {run.unsettled:,} unsettled" * bool(run.unsettled)
    return f"{run.read:,} graph{'s' * (run.read != 1)}, {run.kept:,} {keep}{unsettled}"


def _write(out: IO[bytes], data: bytes, flush: bool) -> None:
    with CONSOLE.cleared():
        rest = memoryview(data)
        while rest:  # an unbuffered pipe may take a part
            rest = rest[out.write(rest) or 0 :]
        if flush:
            out.flush()


def _check_reader(out: IO[bytes]) -> None:
    """Notice a closed pipe now: the next graph that passes may be hours away."""
    gone = False
    with suppress(OSError, ValueError, AttributeError):
        poll = select.poll()
        poll.register(out, select.POLLERR)
        gone = any(events & select.POLLERR for _, events in poll.poll(0))
    if gone:
        raise BrokenPipeError
