"""One branch-and-cut for longest paths, tours and Hamiltonian cycles (Padberg and Rinaldi).

HiGHS solves the linear programs, but is never trusted: see `certificates`.
"""
