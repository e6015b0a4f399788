"""One branch-and-cut for longest paths, tours and Hamiltonian cycles (Padberg and Rinaldi).

HiGHS solves the linear programs, but is never trusted: see `certificates`. Throughout, a cycle is
"of interest" if it costs at most the cutoff, and so would improve on the best answer known. An edge
is "whole" if the solution uses it to the extent 1.
"""
