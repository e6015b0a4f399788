"""Shortest tours and open routes: a heuristic tour, a lower bound, and a proof that they meet."""

from hcp.solvers.tours.solver import solve, solve_by_core, solve_heuristically

__all__ = ["solve", "solve_by_core", "solve_heuristically"]
