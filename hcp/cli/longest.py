"""`hcp longest`."""

from __future__ import annotations

from typing import Any

import click

from hcp.cli import common
from hcp.problems import longest_problem


@click.command()
@click.argument("file", type=common.FILE)
@click.option("--cycle", is_flag=True, help="Find a cycle instead of a path.")
@click.option("--trail", is_flag=True, help="Find a trail, which may repeat vertices but no edge.")
@common.term_options("longest-path", "longest-cycle", "longest-trail", "longest-closed-trail")
@common.initial_option
@common.gap_option
@common.solving_options
@common.answer_options
@common.plot_option
@common.reading_options
def command(cycle: bool, trail: bool, **given: Any) -> None:
    """Find the heaviest simple path in FILE. Without weights, each edge weighs 1.

    In a directed graph it follows the arcs. At a limit or Ctrl-C it prints the best path so far,
    and a bound that no path's weight exceeds.

    \b
    Examples:
      hcp longest datasets/roads.csv --source Ashby --target Holt
      hcp longest datasets/petersen.g6 --cycle
      hcp longest datasets/roads.csv --trail --avoid Holt
    """
    common.solve_file(longest_problem(cycle, trail), **given)
