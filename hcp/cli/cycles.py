"""`hcp cycles`."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

import click

from hcp import formats
from hcp.cli import common
from hcp.cli.console import CONSOLE, printable
from hcp.formats.files import atomic_write
from hcp.formats.source import split_name
from hcp.options import Options
from hcp.result import EXIT_CODES, Result

_POSITIVE = click.IntRange(min=1)


@click.command()
@click.argument("file", type=common.FILE)
@click.option("--limit", type=_POSITIVE, metavar="N", help="Stop after N cycles.")
@click.option("--sample", type=_POSITIVE, metavar="N", help="Draw N cycles uniformly at random.")
@common.solving_options
@common.output_options
@common.reading_options
def command(
    file: str,
    limit: int | None,
    sample: int | None,
    options: Options,
    output: common.Output,
    reading: dict[str, Any],
) -> None:
    """List every Hamiltonian cycle in FILE once, one on each line.

    A sample's cycles are independent, so they may repeat; --seed gives other ones. Exits 3 if there
    is no cycle, and 4 if time or memory cut the list short.

    \b
    Examples:
      hcp cycles datasets/fhcp_001.hcp --limit 2
      hcp cycles datasets/fhcp_001.hcp --sample 5 --seed 1
    """
    from hcp import pipeline
    from hcp.runs.cycle_stream import verified_cycles
    from lpdp import LimitReached, Refuted

    if limit is not None and sample is not None:
        raise click.UsageError("--sample already says how many; leave out --limit")
    limits, given = pipeline.start("count", options), 0
    with _writer(output) as write:
        try:
            graph = formats.read(file, problem="count", limits=limits, **reading)
            for result in verified_cycles(graph, options.method, limits, sample):
                write(result)
                given += 1
                if given == limit:
                    break
        except Refuted as proof:
            CONSOLE.note(f"{graph.name}: no Hamiltonian cycle: {proof.explained(graph.labels)}")
            output.exit_code = EXIT_CODES["infeasible"]
        except LimitReached as cause:
            _cut_short(output, file, given, str(cause))
        except KeyboardInterrupt:
            CONSOLE.interrupted = True
            _cut_short(output, file, given, "interrupted")
    if output.path not in (None, "-"):
        done = f"wrote {_cycles(given)} to {output.path}"
        CONSOLE.note(
            done if given else f"there is no cycle to write, so {output.path} is left as it was"
        )


def _cycles(count: int) -> str:
    return f"{count:,} cycle{'s' * (count != 1)}"


def _cut_short(output: common.Output, file: str, given: int, reason: str) -> None:
    """Say that the list is incomplete, even under -q, since nothing else would show it."""
    with CONSOLE.cleared():
        click.echo(printable(f"hcp: {file}: cut short after {_cycles(given)}: {reason}"), err=True)
    output.exit_code = EXIT_CODES["unknown"]


@contextmanager
def _writer(output: common.Output) -> Iterator[Callable[[Result], None]]:
    """Give a function that writes one cycle. The file of -o is opened only for the first."""
    from hcp.formats.tours import word_for

    path = None if output.path == "-" else output.path
    as_json = output.json or split_name(path or "")[1] in (".json", ".jsonl")
    word = cache(word_for)
    with ExitStack() as stack:
        opened = cache(lambda: stack.enter_context(atomic_write(str(path))))

        def write(result: Result) -> None:
            if as_json:
                line = json.dumps(result.to_dict(), default=str)
            else:
                line = " ".join(map(word, result.vertices or ()))
            if path is None:
                output.echo(printable(line) + "\n")
            else:
                opened().write(line + "\n")

        yield write
