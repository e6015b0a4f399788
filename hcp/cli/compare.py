"""`hcp compare`."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hcp.cli.bar import progress_bar
from hcp.cli.report import open_batch, report_options, show
from hcp.cli.verify import REJECTED
from hcp.errors import InputError
from hcp.options import Options, default_memory, parse_size

if TYPE_CHECKING:
    from hcp.tools.concorde.comparison import Comparison


@click.command()
@click.option(
    "--concorde",
    "logs",
    metavar="DIR",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The folder of Concorde's logs and .sol files. Default: concorde in the batch's folder.",
)
@click.option(
    "--run-concorde", "binary", metavar="PATH", help="Run this Concorde on each instance."
)
@click.option(
    "--concorde-input",
    "encoding",
    type=click.Choice(["edges", "matrix"]),
    help="Give Concorde each graph as a list of edges or as a full matrix. Default: edges.",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Time limit of each run of Concorde. Default: the batch's.",
)
@click.option(
    "--jobs",
    type=click.IntRange(1),
    metavar="N",
    help="Number of runs of Concorde at once. Default: 1.",
)
@report_options
def command(
    folder: str, logs: Path | None, csv: str | None, html: str | None, **running: Any
) -> None:
    """Compare the results of the batch in DIR with Concorde's, and check Concorde's tours.

    Give Concorde's output with --concorde, or its binary with --run-concorde, which keeps the
    output in DIR/concorde and resumes. Exits 3 if the two disagree.

    \b
    Examples:
      hcp compare run --concorde logs --html comparison.html
      hcp compare run --run-concorde ~/bin/concorde
    """
    from hcp.tools.concorde.comparison import Comparison
    from hcp.tools.concorde.report import comparison_report

    if running["binary"] is not None and logs is not None:
        raise click.UsageError("give --concorde or --run-concorde, not both")
    if running["binary"] is None and any(value is not None for value in running.values()):
        raise click.UsageError("--concorde-input, --time-limit and --jobs go with --run-concorde")
    batch = open_batch(folder, csv, html)
    place = logs or batch.path / "concorde"
    if running["binary"] is None and not place.is_dir():
        raise click.UsageError("give --concorde DIR or --run-concorde PATH")
    with closing(Comparison(batch)) as comparison:
        if running["binary"] is not None:
            _run(comparison, place, **running)
        matches = comparison.matches(place)
    if not matches:
        cause = "there is no log of Concorde's for any instance; save each as INSTANCE.log"
        raise InputError(cause, place)
    report = comparison_report(batch, matches)
    show(report, csv, html)
    click.get_current_context().exit(REJECTED if report.alerts else 0)


def _run(
    comparison: Comparison,
    place: Path,
    binary: str,
    encoding: str | None,
    time_limit: float | None,
    jobs: int | None,
) -> None:
    from hcp.tools.concorde.running import Runner, find_binary

    runs, jobs = comparison.folder.runs, jobs or 1
    limit = runs[-1]["options"]["memory_limit"] if runs else None
    memory = parse_size(limit) if limit else default_memory() // jobs
    runner = Runner(find_binary(binary), encoding or "edges", memory)
    records = comparison.to_run(place, runner.encoding, Options(time_limit=time_limit).time_limit)
    with progress_bar(len(records)) as advance:
        comparison.run(records, runner, place, jobs, lambda: advance("running Concorde"))
