"""Longest paths and cycles: proved by the core or the branch-and-cut, or else the best so far."""

from hcp.solvers.longest.solver import solve, solve_by_core, solve_by_cutting

__all__ = ["solve", "solve_by_core", "solve_by_cutting"]
