"""The tuned constants of trails. None bears on whether an answer is right."""

DEFAULT_SECONDS = 30  # without a time limit: how long repairing, and the last branching, may take

RELAXATION_SHARE = 0.75  # of the time left; should that not do, a simple path gets the rest
REPAIR_SHARE = 0.5  # of the time left; on large graphs nothing else finds as good a trail
REPAIR_PATIENCE = 8  # rounds without a better trail
INERTIA = 0.01  # of the mean weight, for keeping an edge: so that a round changes only what it must

BRANCHING_SECONDS = 1.0  # at first; where a few stray cycles are all that is wrong, this settles it
BRANCHING_SHARE = 0.2  # of the time left, which that may not exceed
PATH_SHARE = 0.7  # of the time left, for the solver of paths; branching gets the rest
LINK_BYTES = 400  # for each edge among ports, in the solver of paths
LINK_SECONDS = 2e-5  # for each such edge; a tenth of that is set-up, which no limit cuts short
LINKS = 10_000, 3_000_000  # edges among ports: the most always tried, and the most ever

# The matching. The wrong way to grow trees takes five times as long, on roads or on equal weights.
TREE_STEPS = 1, *(8**k for k in range(1, 9))  # events for a tree that grows alone, pass by pass
FEW_COSTS = 8  # with no more distinct ones, all trees grow at once after the first pass
