"""The longest trail: the heaviest connected set of edges whose degrees allow one stroke."""

from hcp.solvers.trails.solver import solve

__all__ = ["solve"]
