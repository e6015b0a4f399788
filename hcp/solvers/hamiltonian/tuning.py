"""The tuned constants of Hamiltonian cycles. None bears on whether an answer is right."""

from hcp.solvers.offers import OfferRule

# Backtracking
FEW_VERTICES = 100  # larger pieces go to the core first: it is as quick, and never unlucky
FIRST_LOOKS = 100  # at entries of lists, for each edge, in the first run. Each later one doubles it
MOST_LOOKS = 1_000_000  # about 5 ms, which is what the core takes to plan and build such a piece

# Branching on an edge
BRANCH_VERTICES = 2000  # SAT settles a smaller piece at once
BRANCH_EDGES = 1.55  # for each vertex; with more, both cases may stay hard
DECISIVE = 0.2  # of the free edges must follow from the one that is branched on

# Merging cycles
RIVALS = 1  # further cycles that are drawn, of which the smallest is worked on
JUMP_CHANCE = 0.3  # of leaving the place of a cycle's last change
STRAY_CHANCE = 0.5  # of one more step away from the cycle, to change what surrounds it
SEEK_WAIT = 1  # steps of search for each vertex passed on the way to a border, before the next walk
LEAST_REACH = 10  # nodes of a search; enough for the faces of a lattice
BRANCHING = 16  # edges followed from one vertex, so that a hub does not use up a search
LONGEST_EXCHANGE = 4096  # ports; longer ones leave too many new cycles to be taken
GREEDY_TRIES = 20  # that fail in a row, before the 2-factor is changed without merging
FAR_TRIES = 4  # far searches serve graphs without short cycles, and slow the others
# Sets of `Costs`. The first let cycles grow until they meet. The second dissolve all but the
# largest, which then grows as a crystal does: that undoes the nested loops of one-way grids. The
# third wear down what is left. A start takes three in turn.
GROW, DISSOLVE, ERODE = (4, 0, 4), (0.15, 0.08, -0.4), (0.15, 0.04, 0.15)
COLD, HOT = (GROW, ERODE, GROW), (DISSOLVE, ERODE, ERODE)
RECORD = 0.05  # of the vertices outside it must join the largest cycle for a new record
GIANT = 0.8  # a cycle with this share of the record size counts as the largest
STALL = 1.0  # a start ends once it has gone without a record for this share of its steps before it
PATIENCE = 8  # steps for each vertex without a record, before the next costs get their turn
EARNED = 0.25  # or this share of the steps that led to the last record, if that is more
LEAST_VERTICES = 100  # are counted on top, since a try on a tiny graph is no shorter
DEAR_SAT = 20_000  # vertices, from which setting SAT up takes longer than a few more starts
CHEAP_SAT = 10_000  # vertices, up to which SAT is set up at once if merging leaves very many cycles
FRESH_STARTS = 12  # before SAT is set up, if they end near one cycle: parity can bar the last merge
NEAR, MANY = 3, 30  # cycles
REPAIR_PATIENCE = 0.5  # for one of SAT's 2-factors, which must cost less than finding the next
WINDOWS = 20, 40, 80, 160  # vertices around a small cycle; the core refuses much larger ones
WINDOW_SECONDS = 0.01  # about what a turn of merging takes
WINDOW_CYCLES = 6  # the smallest; with many more left, the trouble is not local
LOCAL_VERTICES = 30_000  # from here on vertices are renumbered, so that neighbours share the cache
MERGE_FIRST = 30_000  # edges from which merging costs less than splitting, or the core's refusal

# Toughness
TOUGHNESS_TRIES = 4  # each is linear, and puts off the hubs that the last took too early

# Rotation
FIRST_STEPS = (
    60  # for each vertex; dense graphs need under 20. Each later attempt has twice as many
)
ALONE_STEPS = 20_000  # likewise, for `--method rotation` without a time limit
QUICK_STEPS = 100  # likewise, where merging has left one giant cycle and many small ones
SPLIT_CHANCE = 0.001  # rare enough that the path usually covers everything
TRAPPED = 24  # splits that are refused in a row, as in a directed graph, before one is allowed
TURN_MASK = 63  # the path's other end takes over once in this many steps, in case one is trapped

# SAT, and the sharing of time with it
# The work of a call: in itself, and for a variable, a new literal, a conflict and a propagation
SAT_SECONDS = 3e-4, 2e-7, 3e-7, 1.9e-5, 9.6e-8
LITERAL_SECONDS = 2e-7  # the work of writing one literal of the first clauses
BACKLOG = 200  # of other searches' 2-factors, while this one is busy
PAIRWISE = 12  # at most one of this many is spelt out; more get helper variables
TRIPLEWISE = 7  # likewise at most two
MAX_SEARCHES = 8  # more seeds gain little, and each takes memory
SLICE = 20_000  # conflicts; about a second
SMALL_EDGES = 400  # such a piece is usually done before its gadgets would be found
LOCAL_EDGES = 20_000  # the clauses of a larger piece hold the GIL for too long to be loaded here
LOCAL_SECONDS, LOCAL_SLICE = 0.3, 500  # of SAT in this process, and the conflicts of each call
FIRST_SLICE = 2000  # conflicts; they double up to `SLICE`, so that other methods start early
SHARES = {"sat": 1.0, "plain sat": 0.7, "lpdp": 0.25, "row-search": 0.1}  # of a thread's time
SHARES |= {"gadgets": 0.15}
SHARES |= {"merging": 0.05, "rotation": 0.03}  # these seldom help where there are gadgets
SHARES |= {"branch-and-cut": 0.05}  # it only refutes, and mostly in its first rounds
RELAX_AFTER = 1.0  # seconds of other work; most pieces are done by then, and never load HiGHS
RELAXED_EDGES = 20_000  # on more, a linear program would hold up the other methods
ROWS_AFTER = 0.1  # seconds of SAT in a child process, before the search over rows begins
GADGETS_AFTER = 0.1  # likewise, before gadgets are sought more thoroughly
ROWS_TRIAL = 0.04, 0.4  # seconds for which rows have SAT's share: at first, and if they come close
CORE_OFFERS = OfferRule(share=1, least=0, growth=3, overrun=4, head_start=3.0)
SHORTEST_TURN = 0.03  # seconds; later turns take a tenth of the time so far
TABLED = 0.2, 0.5  # shares of the edges in gadgets: below, there are few; above, rows are searched
PLAIN = {"merging": 1.5, "rotation": 0.3}  # their shares where SAT has few gadgets
FACTOR_RATE, FIRST_FACTOR = 0.25, 0.35  # SAT is starved if it finds fewer a second, after so long
STARVED_ROWS = 16.0  # the share of the search over rows then, if that does find 2-factors

# Finding gadgets
MAX_BOUNDARY = 20  # beyond this a table is never small
MAX_VISITS = 600  # a cycle that takes longer to find is not short
MAX_TRIES = 2000  # for one copy; without a cap, dense neighbourhoods take exponential time
# The growths of each search, and the rows that the tables of one growth may have in all. As few as
# 3% of growths find the best gadget, and without it SAT can take ten times as long.
GADGET_SEARCHES = (30, 1500), (90, 3000), (270, 6000)
ROUNDS = 1, 0.35, 0.25  # the shares of those growths that each round of a search makes
GROWTH_SECONDS = 4e-4  # the work of one, outside the core
BETTER_GADGETS = 1.2  # all starts afresh with gadgets that save this many times as many variables
LARGEST_GADGET = 64  # vertices; larger ones are found as sides of separators
SIDES = 12  # of separators, tried for a table
SMALLER = 0.9  # after a side is refused, those above this share of its size would be too
SIDE_SECONDS = 0.5  # a side is narrow if its table takes no longer
MIN_EDGES = 4  # unit propagation already sees through anything smaller

# Symmetries
SINGLED_OUT = 8  # vertices that may be singled out before all differ
TRIALS, WORK = 500, 2_000_000  # refinements, and their number times the edges: a second or two
REFINEMENT_ROUNDS = 200  # of one refinement; a graph that needs more is long, and so narrow
MAX_ORDER = 32  # a cycle of a smaller quotient hardly ever unfolds into one

# Local search over rows
OPEN_SHARE = 0.125  # open tips for each unit. Warmer states never freeze, and colder ones jam
FIRST_COLDNESS = 3.0  # 1 / temperature, before any feedback; a warm state shows its share quickly
LEAST_COLDNESS = 1.0  # some tables never leave that many open, and if warmer, cycles cost nothing
GAIN = 0.3, 0.005  # of the feedback: at first, and at least
CYCLE_COST = 0.2, 0.6  # of a path's. At 1, opening a cycle would be free
OWN_ROW = 0.4  # the share of moves that change the open tip's own unit, not a neighbour
SPELL = 500  # moves for each unit, between two decisions
FREEZING = 20  # spells without a 2-factor, after which the state is melted whole
STALE = 2  # spells without a new one, after which it is warmed
WARMTH, WARM_MOVES = 1.3, (30, 200)  # the factor on the temperature, and the moves for each unit
NUDGE_MOVES = 5, 60  # likewise for an odd 2-factor, which should mostly freeze again as one
AGAIN = 1.0  # moves from odd 2-factors, for each move in search of new ones
KEPT_FACTORS = 500  # odd ones; more are not reached before better ones have come
RECALL, RECALLS = 0.5, 6  # the cycles that each start adds to its rank, and the most starts
MAX_QUOTIENTS = 8  # more would starve each other
NEAR_MISS = 0.5  # each further cycle of a 2-factor leaves this share of the promise that it shows
CLOSE = 0.05  # of promise shows that the search comes close to a cycle
TRUST = 2  # a quotient's share of the moves is the promise of its 2-factors, and this much more
