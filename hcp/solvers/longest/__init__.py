"""Longest paths and cycles. Local search finds them, and LPDP or branch-and-cut proves them."""

from hcp.solvers.longest.solver import heaviest, solve

__all__ = ["heaviest", "solve"]
