"""`hcp count`."""

from __future__ import annotations

from typing import Any

import click

from hcp.cli import common


@click.command()
@click.argument("file", type=common.FILE)
@common.solving_options
@common.output_options
@common.reading_options
def command(**given: Any) -> None:
    """Count the Hamiltonian cycles in FILE, exactly.

    \b
    Example:
      hcp count datasets/fhcp_001.hcp
    """
    common.solve_file("count", **given)
