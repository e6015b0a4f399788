"""Exact s–t longest paths by dynamic programming over a block hierarchy (LPDP).

The kernels load with `lpdp.solver`, so importing this package does not import numba.
"""

from lpdp.base.limits import LimitReached, Limits, TooWide
from lpdp.instance import Instance, Path, Penalties, Refuted

__all__ = ["Instance", "LimitReached", "Limits", "Path", "Penalties", "Refuted", "TooWide"]
