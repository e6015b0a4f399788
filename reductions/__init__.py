"""Reductions: each module turns one problem into another, and knows the way back.

`reduction` has the shape that they share, and `problems` the problems that they work on. They know
arrays only, and neither labels nor files. The searches that drive them are in `hcp.solvers`.
"""
