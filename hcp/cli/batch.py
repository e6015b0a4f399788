"""`hcp batch`."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from hcp.cli import common
from hcp.cli.bar import progress_bar
from hcp.cli.console import CONSOLE, printable
from hcp.cli.output import summary
from hcp.options import Options
from hcp.problems import PROBLEMS
from hcp.tools.text import any_digits

if TYPE_CHECKING:
    from hcp.tools.batch.records import Record


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=common.FILE)
@click.option(
    "-o",
    "--out",
    required=True,
    metavar="DIR",
    type=click.Path(),
    help="The folder for the results: a new one, or a batch to resume.",
)
@click.option(
    "--problem",
    type=click.Choice(list(PROBLEMS)),
    help="What to solve on each graph. The default is cycle, a Hamiltonian cycle.",
)
@common.term_options(*PROBLEMS)
@click.option(
    "--jobs",
    type=click.IntRange(1),
    metavar="N",
    help="Solve so many instances at once. The default is the cores divided by --threads.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Solve on this Dask scheduler's workers.")
@click.option(
    "--retry",
    is_flag=True,
    help="Solve again each instance whose status is feasible, unknown or error.",
)
@common.gap_option
@common.solving_options
@click.option("--json", "as_json", is_flag=True, help="Print each result as a JSON object.")
@common.quiet_option
@common.console_flag("-v", "verbose", "Print each result on standard error as it comes.")
@common.reading_options
def command(out: str, options: Options, as_json: bool, **given: Any) -> None:
    """Solve every graph of files, folders, globs and archives, and keep the results in DIR.

    Run again, it resumes, with the options it had unless you give others. Limits hold for each
    instance; threads and memory are by default split among the jobs. Exits 0 when every
    instance has a result, whatever its status.

    \b
    Examples:
      hcp batch datasets/*.hcp datasets/*.g6 --out run --time-limit 60
      hcp batch datasets/*.hcp datasets/*.g6 --out run --retry --time-limit 600
    """
    from hcp.tools.batch.report import batch_summary
    from hcp.tools.batch.run import Arguments, run_batch

    if given["scheduler"] is not None and given["jobs"] is not None:
        raise click.UsageError("with --scheduler, each thread of a Dask worker is one job")
    source = click.get_current_context().get_parameter_source
    arguments = Arguments(
        options={k: v for k, v in asdict(options).items() if source(k) != ParameterSource.DEFAULT},
        **given,
    )

    @contextmanager
    def progress(total: int, pending: int) -> Iterator[Callable[[Record], None]]:
        if pending < total:
            CONSOLE.note(f"{total - pending:,} of {total:,} instances are done already")
        counts: Counter[str] = Counter()

        def tell(record: Record) -> None:
            counts[record.result.status] += 1
            if as_json:
                with CONSOLE.cleared():
                    click.echo(json.dumps(record.whole().to_dict()))
            if CONSOLE.verbose:
                CONSOLE.note(summary(record.result, record.result.source == record.result.target))
            advance(", ".join(f"{count} {status}" for status, count in counts.items()))

        with progress_bar(total, total - pending) as advance:
            yield tell

    with any_digits():
        try:
            folder = run_batch(out, arguments, progress)
        except KeyboardInterrupt:
            CONSOLE.note("finished results are kept; the same command goes on from here")
            raise
    if not as_json:
        click.echo(printable("\n".join([*batch_summary(folder), f"Results are in {out}"])))
