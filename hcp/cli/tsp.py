"""`hcp tsp`."""

from __future__ import annotations

from typing import Any

import click

from hcp.cli import common
from hcp.problems import tour_problem


@click.command()
@click.argument("file", type=common.FILE)
@click.option("--path", is_flag=True, help="Find an open route, with free ends unless given.")
@click.option("--revisit", is_flag=True, help="Let the route pass vertices and edges again.")
@common.term_options("tsp", "tsp-path", "tsp-revisit", "tsp-revisit-path")
@common.initial_option
@common.gap_option
@common.solving_options
@common.answer_options
@common.plot_option
@common.reading_options
def command(path: bool, revisit: bool, **given: Any) -> None:
    """Find the shortest tour through the cities, matrix or weighted graph in FILE.

    With --path, --source or --target it finds an open route. --stops implies --revisit. Where
    it cannot prove a tour best, it gives a lower bound on the length of all tours.

    The methods are auto; lpdp, which is exact dynamic programming for sparse graphs; and
    heuristic, which searches for short tours and a bound, but not for a proof.

    \b
    Examples:
      hcp tsp datasets/cities.tsp --time-limit 10
      hcp tsp datasets/roads.csv --source Ashby --target Holt
      hcp tsp datasets/roads.csv --revisit
    """
    common.solve_file(tour_problem(path, revisit), **given)
