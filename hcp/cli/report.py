"""`hcp report`, and the options for reports that `hcp compare` shares."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from hcp.cli import common
from hcp.cli.console import CONSOLE, printable
from hcp.tools.text import any_digits

if TYPE_CHECKING:
    from hcp.tools.batch.folder import Folder
    from hcp.tools.reports import Report


def report_options(command: common.Command) -> common.Command:
    option = click.option
    return common.with_options(
        [
            click.argument("folder", metavar="DIR", type=click.Path()),
            option("--csv", type=common.FILE, metavar="FILE", help="Write the table as CSV."),
            option("--html", type=common.FILE, metavar="FILE", help="Write a web page with plots."),
            common.console_flag("-q", "quiet", "Print only the summary."),
        ],
        command,
    )


def open_batch(path: str, *outputs: str | None) -> Folder:
    """Read a batch, and refuse outputs that cannot be written or would replace its files."""
    from hcp.tools.batch.folder import RESULTS, SETTINGS, Folder

    folder = Folder(path)
    kept = {record.origin.file for record in folder.records.values()}
    for output in filter(None, outputs):
        common.check_output(output, *kept, str(folder.path / RESULTS), str(folder.path / SETTINGS))
    return folder


def show(report: Report, csv: str | None, html: str | None) -> None:
    from hcp.tools.reports.page import write_page
    from hcp.tools.reports.tables import table, write_csv

    if csv:
        write_csv(report, csv)
    if html:
        write_page(report, html)
    if "-" not in (csv, html):
        lines = [] if CONSOLE.quiet else [*table(report), ""]
        click.echo(printable("\n".join(lines + report.summary)))
    for alert in report.alerts:
        click.secho(f"DISAGREEMENT: {printable(alert)}", err=True, fg="red", bold=True)


@click.command()
@report_options
def command(folder: str, csv: str | None, html: str | None) -> None:
    """Print the results of the batch in DIR as a table. The batch may still be running.

    \b
    Examples:
      hcp report run
      hcp report run --html run.html --csv run.csv -q
    """
    from hcp.tools.batch.report import batch_report

    with any_digits():
        show(batch_report(open_batch(folder, csv, html)), csv, html)
