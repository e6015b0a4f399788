"""Longest paths and cycles: proved by the core or the branch-and-cut, or else the best so far."""

from hcp.solvers.longest.solver import heaviest, solve

__all__ = ["heaviest", "solve"]
