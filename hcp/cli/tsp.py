"""`hcp tsp`."""

from __future__ import annotations

from typing import Any

import click

from hcp.cli import common


@click.command()
@click.argument("file", type=common.FILE)
@common.source_option
@common.target_option
@common.solving_options
@common.output_options
@common.plot_option
@common.reading_options
def command(**given: Any) -> None:
    """Find the shortest tour through the cities, matrix or weighted graph in FILE.

    With --source or --target it finds an open route. Where it cannot prove a tour best, it
    gives a bound. The methods are auto, lpdp and heuristic.

    \b
    Examples:
      hcp tsp datasets/cities.tsp --time-limit 10
      hcp tsp datasets/roads.csv --source Ashby --target Holt
    """
    common.solve_file("tsp", **given)
