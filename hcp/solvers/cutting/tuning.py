"""The tuned constants of the branch-and-cut. None bears on whether an answer is right."""

# The linear program
HIGHS = {
    "simplex_dual_edge_weight_strategy": 1,  # Devex; exact weights would be redone at each call
    "simplex_scale_strategy": 0,  # the entries are small whole numbers
}
COST_BITS = 7  # a typical cost is scaled to about 2 to this power, far above HiGHS's tolerances
SLICE = 0.5  # seconds in HiGHS between two looks at the limits
LEAST_SLICE = 0.01  # so that the last one ends after the time limit, and not just before it
PIVOT_SECONDS = 7e-6, 8e-10  # the work of a pivot: in itself, and for each entry of the matrix
START_PIVOTS, LEAST_PIVOTS = 80, 200  # a call costs as much as the first, and may make the second
MARGIN = 0.01  # the simplex stops this far above the cutoff, which leaves room for rounding
NEGLIGIBLE = 1e-3  # edges whose reduced costs lower the bound by less are not worth a round
IDLE_ROUNDS = 3  # a cut that has been slack for longer goes to the pool
EDGES_A_VERTEX = 2.0  # that stay in the program; each further one makes every row longer
FEW_IDLE = 0.1  # rows and columns are only taken out once this share of them can go

# Separation
SHRINKINGS = 3  # rounds of contraction; later ones find little
CONTRACTED = 0.1, 0.7  # the share of whole edges that a search for combs contracts lies between
NEARLY_BROKEN = 0.5  # a comb with less slack than this is worth tightening
DRIFTS = 1  # times that a comb's teeth grow and shrink again
LONGEST_RUN = 30  # vertices that move together
ROOM, ROOM_A_VERTEX = 100_000, 30  # numbers that one separator may write
ENOUGH, ENOUGH_A_VERTEX = 100, 0.4  # with so many cuts, solving again beats looking further
BATCH, BATCH_A_VERTEX = 100, 0.1  # the most that are added at once; more would make each other idle
SIZE_POWER = 0.25  # of a cut's size, by which its violation is divided when they are ranked
SHELVES = 16  # batches of cuts that join the pool before its rows are made anew
OVERLAP = 3.0  # a batch takes no cut whose fractional columns are in more of its others, on average
POOL = 2_000_000  # numbers; checking more would cost as much as finding the cuts again
ROOT_TAILING = 12, 0.01  # cutting has stalled once so many rounds close less of the gap than this
NODE_TAILING = 2, 0.05  # the same two numbers below the root
WIDEST_GAP = 0.02  # of the bound: the gap that is assumed where no good cycle is known

# Branching
PLUNGE = 0.5  # a dive goes on within this share of the gap above the best bound
PROBES, PROBE_PIVOTS = 6, 60  # columns tried at a node, and pivots spent on each side
RELIABLE = 2  # trials after which a column's past results replace further trials
LEAST_RISE = 1e-3  # of a usual rise; keeps a product from hiding its larger factor
VERTEX_FIRST = 30  # deciding a vertex decides all its edges, so vertices are tried far sooner
JITTER = 0.2  # breaks ties between columns that look alike

# The LPDP core and the heuristics
#: Shares of the time for cutting, for trials of branches, and for the core's failed attempts.
SHARES: dict[object, float] = {"cuts": 1, "probes": 0.6, "core": 0.15}
HEURISTIC_SHARE = 0.15  # each heuristic's share, on the same scale
REWARD = 0.1  # a heuristic that finds a better cycle is charged only this share of its time
HEURISTIC_OFFER = 0.02  # one call of a heuristic is offered this share of the time spent so far
CORE_SECONDS = 0.02  # the least that the core is offered
#: The core's estimate of its time ignores penalties. They make it up to this many times quicker,
#: which is reached when they add up to one gap for each vertex.
PRUNING = 50
OVERRUN = 6  # the core or a heuristic is stopped at this many times its offer
WIDENING = 0.03  # the share by which `CoreOnSupport` widens its graph after an attempt that fitted
NARROWING = 0.08  # and by which it narrows the graph after one that did not
