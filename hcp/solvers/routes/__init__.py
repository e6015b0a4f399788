"""The shortest walk through given stops: a tour of the distances between them."""

from hcp.solvers.routes.solver import solve

__all__ = ["solve"]
