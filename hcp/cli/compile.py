"""`hcp compile`."""

from __future__ import annotations

import click


@click.command()
@click.option(
    "--threads", type=int, metavar="N", help="Compile in N processes. Default: one a core."
)
@click.option("-q", "--quiet", is_flag=True, help="Show no progress bar.")
def command(threads: int | None, quiet: bool) -> None:
    """Compile every solver now, for an image or a cluster, so that no later command has to.

    The code goes to your cache folder, or to the one that NUMBA_CACHE_DIR names.

    \b
    Example:
      hcp compile --threads 4
    """
    from hcp.tools.compiling import precompile
    from lpdp.base.cache import folder

    count = precompile(threads=threads, progress=not quiet)
    click.echo(f"{count} kernels are compiled, and kept in {folder()}")
