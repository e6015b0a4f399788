"""Compiles every kernel ahead of its first use, in one process for each core."""

from __future__ import annotations

import pkgutil
import sys
from contextlib import closing
from importlib import import_module

from hcp.options import Options
from hcp.solvers.processes import Channel, Server

_PACKAGES = ("lpdp", "reductions", "hcp.solvers", "hcp.formats.streams")


def precompile(*, threads: int | None = None, progress: bool = False) -> int:
    """Compile every solver now, so that no later run has to. This takes some minutes.

    The code goes to the user's cache folder, or to the one that `NUMBA_CACHE_DIR` names.

    Parameters
    ----------
    threads : int, optional
        The number of processes that share the work. The default is one for each core.
    progress : bool, default False
        Show a progress bar, if standard error is a terminal.

    Returns
    -------
    int
        The number of compiled functions that the cache now holds.

    Raises
    ------
    OSError
        If the cache folder cannot be written.

    Examples
    --------
    >>> import hcp
    >>> compiled = hcp.precompile(progress=True)  # doctest: +SKIP
    """
    from tqdm import tqdm

    from lpdp.base.threads import team

    names = kernel_names()
    waiting = iter(names)
    with tqdm(total=len(names), unit=" kernels", disable=None if progress else True) as bar:

        def work(_: int) -> None:
            with closing(Server(sys.modules[__name__])) as child:
                for name in waiting:
                    workers.limits.check()
                    child.send(name)
                    if obstacle := child.receive():
                        raise OSError(obstacle)
                    bar.update()

        with team(Options(threads=threads).limits()) as workers:
            workers.map(work, range(workers.limits.threads))
    return len(names)


def kernel_names() -> list[str]:
    from lpdp.base.jit import KERNELS

    for package in _PACKAGES:
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            import_module(module.name)
    return [name for name in KERNELS if name.startswith(_PACKAGES)]


def serve(channel: Channel) -> None:
    """Compile each kernel that is named, and reply with what kept it from the cache, or None."""
    from lpdp.base import cache
    from lpdp.base.jit import signature

    while True:
        kernel = pkgutil.resolve_name(channel.receive())
        kernel.compile(signature(kernel.py_func))
        channel.send(None if kernel.stats.cache_hits else cache.obstacle())
