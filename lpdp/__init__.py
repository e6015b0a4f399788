"""Exact s–t longest paths by dynamic programming over a block hierarchy (LPDP).

The kernels load with `lpdp.solver`, so importing this package does not import numba.
"""

from lpdp.instance import Instance, Path
from lpdp.limits import LimitReached, Limits, TooWide

__all__ = ["Instance", "LimitReached", "Limits", "Path", "TooWide"]
