"""The longest trail: the heaviest connected set of edges that one walk can take once each."""

from hcp.solvers.trails.solver import solve

__all__ = ["solve"]
