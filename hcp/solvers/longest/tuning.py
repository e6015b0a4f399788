"""The tuned constants of longest paths and cycles. None bears on whether an answer is right."""

from hcp.solvers.offers import OfferRule

# The order of the methods. A pair is seconds, and seconds for each edge
QUICK_CORE = 0.004, 1e-5  # below this the heuristics cannot save much
BURST = 0.006, 1e-5  # enough for the heuristics to meet the bound on most graphs where they will
CHEAP_CORE = 3.0  # seconds; the core goes first if even its pessimistic estimate is below this
SHARES = {"cutting": 1.0, "search": 0.25, "spanning": 0.5}  # of the turns
LP_VERTICES = 6000  # beyond, the share of the linear program falls as the cost of solving it rises
LP_WAIT = 2e-5  # seconds for each vertex that its share must reach: about what setting up takes
LEAST_TURN, TURN_SHARE = 0.02, 0.1  # seconds, and the share of the time so far
SPANNING_TURN = 10  # times as long
CORE_OFFERS = OfferRule(share=1.5, least=0.8, growth=4, overrun=1.5, grace=1.0)
LAST_CALL = 0.6  # of the time limit; with so much left, the core is offered all of it
OPTIMISM = 1.5  # estimates are rough, so the core is tried on ones this far beyond the time left
STALL = 2.0, 2e-5  # without a time limit: the first review. Each later one is at twice the time
STALL_GAIN, STALL_GAP = 1e-3, 0.15  # it ends the search if less of the weight and gap were gained
CORE_PATIENCE = 300.0  # seconds that the core is then given
FIRST_EDGES = 5  # of each vertex, that the linear program starts with
COMPONENT_STEPS = 3000  # for each vertex of a strong component, to try all its paths
LARGE = 50_000  # edges from which even a refusal by the core takes noticeable time
BALANCE = 0.3  # each side of a separator should hold this share of the vertices

# Turns of the local search
TURN_SECONDS = 0.0005, 0.25  # a turn takes a tenth of the time spent so far, within these
TURN_SECONDS_PER_EDGE = 1e-7  # and at least this, since each turn starts with linear work
STEP_SECONDS = 3e-7  # of a worm
EDGE_SECONDS = 1.5e-8  # of one step of the relaxation
REGIONS_AFTER = 0.01  # seconds; small graphs are often settled by the cheaper moves before that
BOUND_WORTH = 0.1  # a lower bound is worth this much of a heavier path
EAR_RATIO = 8  # between the sizes of the trees of successive passes
WASTE = 8  # a tree is given back if at least one in this many of its vertices was of use
LEAST_DETOUR = 8  # arcs that a tree looks at; each doubling of that gets equal time

# Worms
SHORTEST_WORM = 16  # a worm's steps are this times a power of two; each length gets equal time
LONGEST_WORM = 1 << 16  # bounds the list of moves to undo
LOOK = 24  # neighbours among which an unused one is sought
HEATS = 0.04, 0.6  # a worm's temperature lies between these shares of a typical weight

# Regions
REGION_SECONDS = 0.003  # for one region; with less, most time goes to setting it up
MOST_REGION_SECONDS = 1.0  # larger regions gain less than their cost
FIRST_CYCLES = 30.0  # a region's size is its number of independent cycles
GROWTH, RETREAT = 1.02, 0.85  # so about one region in nine is too wide
VERTICES_PER_CYCLE = 20  # ends a region in a part of the graph that is nearly a tree
INNER = 0.4  # the share of a region that lies far enough from its rim to count as settled

# The degree bound
MOMENTUM = 0.8  # damps the zigzag between an edge's two ends
IDLE_STEPS = 12  # steps without a better bound, after which steps are shortened
SHORTEN, LEAST_PACE = 0.7, 1e-3  # by this much, until they no longer move the bound
CYCLE_STEPS = 300  # for each bicomponent, of which there may be many
CYCLE_SHARE = 0.1  # of the time left
