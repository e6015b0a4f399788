"""The tuned constants of planning. None bears on whether an answer is right."""

# Effort and annealing
SHARE = 0.2  # of the estimate, spent on lowering it
ROTATION_SECONDS = 2e-7  # measured; it turns seconds into a count that repeats exactly
FIRST_SWEEPS = 3  # enough to tell a narrow graph from a hopeless one
RIVAL_SWEEPS = 40  # a fresh start that gets fewer does not catch up
LIBRARY_SWEEPS = 150  # a start from KaHIP or goatd takes about as long as 100
SHARED_ROTATIONS = 10_000  # a shorter run is over before a second thread has started
MAX_RUNS = 8  # in one round; the estimate that earned them may fall meanwhile
MAX_SWEEPS = 3000  # beyond this, restarts gain more than slower cooling
HEAT = 0.3  # a rotation that doubles a cost is first taken one time in ten
SPARE_SLOTS = 3  # how far annealing may widen a block on its way
BEST_CASE = 0.75  # annealing has not been seen to lower a cost in ns below this power of it
QUICK_SECONDS, QUICK_WIDTH = 1.0, 24  # where less time is allowed, a wider first order is given up
PATIENCE = 600.0  # seconds; no estimate earns more effort than this one
HOPELESS_EFFORT = 3.0  # the estimate whose effort goes to a graph that seems out of reach

# KaHIP and goatd
MAX_EDGES = 20_000  # on more, a call outlasts a Ctrl-C
LIBRARY_SECONDS = 2e-5  # the work of a call, for each edge
FLOWCUTTER_STEPS = 10  # a step count, unlike a time budget, repeats exactly
BISECTION_LEVELS = 4  # below these, least fill does as well
IMBALANCE = 0.3  # a small cut matters more than equal halves
