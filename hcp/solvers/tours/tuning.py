"""The tuned constants of tours. None bears on whether an answer is right."""

from typing import NamedTuple

# The order of the phases
NARROW_EDGES = 4  # for each vertex; a graph as sparse as this is offered to the core as it is
NARROW_SECONDS = 0.2  # at first, and a share of the time left once nothing else can prove it
NEAREST = 8  # edges at each vertex that the first tour and the ascent start from
STAGES = 8  # of the ascent; more add little to the bound
STAGES_BEFORE_PROOF = 1  # the linear program finishes what this begins
PROVABLE = 2500  # vertices up to which a proof is likely, so that the ascent can be short
QUICK_ROUND = 0.08  # of the time; after a first round that took less, the proof starts at once
SEARCH_SHARE, TURN = 0.4, 0.03  # the search's time beside the proof's while it gains; and seconds
PHASE_SHARE = 0.25  # of the time left, for any one phase that prepares the last
ASCENT_SHARE = 0.06  # of the time left; a longer ascent seldom gives better candidates
PATIENCE = 4  # rounds without a better tour, after which a search without a time limit ends
SMALL = 200  # below this size a search is mostly Python, and would only hold up another thread

# Branch and bound on a few cities
FEW_CITIES = 50  # vertices; more are seldom proved within the effort
FEW_STEPS = 15_000_000  # weights looked at: some 20 ms, a small part of what the other methods take
FEW_ROOT_STEPS, FEW_NODE_STEPS = 150, 15  # of the ascent
FEW_GAP = 0.05  # of the tree's weight: the most that a step of the ascent aims to gain
FEW_DECAY = 4.0  # an ascent that never gains ends with steps that are e to this power shorter

# Candidates and first tours
LEAF_SIZE = 12  # at most; scanning so many costs about as much as testing one more box
TRIANGULATED = 200, 200_000  # points; fewer do well without, and more take Qhull too long
THINNED, CELLS = 20_000, 1 << 15  # of more points, Qhull gets one in each of CELLS × CELLS cells
QHULL_SECONDS = 3e-5  # for each point, three times the usual; with less time left it is not begun
ASSIGNED, ASSIGNMENTS = 1500, 3  # cities at most, as the cubic solver cannot be stopped; and tries
CANDIDATES, WIDE_CANDIDATES = 6, 16  # for each vertex; a step's work grows with the square
LOOSE_ENDS = 8000  # up to so many ends of paths are joined faster by trying all pairs
NOISES = 0.3, 1.0, 3.0, 3.0  # spreads of the weights' logarithms; variety counts more than length
REPAIRS, REPAIR_KICKS = 30, 20  # rounds that mend no missing edge, and kicks at each of its ends

# Lin–Kernighan search
DEPTH = 25  # steps in a chain; deeper first tours save a population more time than they take
WIDE_DEPTH, KICK_DEPTH = 2, 10  # along the wide candidates, and after a kick
WALK = 40  # the longest random walk between two edges of a kick
FIRST_KICKS, MOST_KICKS = 0.05, 1.0  # for each vertex in a round; the first measures the speed
KICK_SHARE = 0.4  # of the time left for a round, so that the borders of regions move a few times
REGION = 5000  # vertices at most; reversals in more would cost more than the search for them
REGION_CANDIDATES = 7  # more than `CANDIDATES`, since no ascent has ranked them


class Stage(NamedTuple):
    """A stage in the breeding of a population."""

    children: int  # of each pair
    reach: int  # how far from its ends a segment is searched for a way to merge its subtour
    slack: float  # in steps between candidates: the loss that merging may yet make up for
    in_blocks: bool  # whether a child takes a set of AB-cycles, or one
    success: float  # the stage ends when a smaller share of the tours gains in a generation
    haste: float  # with less than this share of its time left, the population shrinks in step


# Edge assembly crossover. Cheap children serve while most pairs have a good one.
BREEDING = (
    Stage(30, 50, 0.5, False, 0.6, 0.25),
    Stage(40, 200, 1.5, False, 0.1, 0.12),
    Stage(30, 200, 1.5, True, 0.02, 0.06),
)
RECENT, FRESH_SUCCESS = 0.2, 0.3  # a generation's weight in that share, and the least at the start
TABU_STEPS, TABU_TENURE = 20, 10  # the paper's
FIRST_POPULATION, LARGEST_POPULATION = 30, 1000
POPULATION_GROWTH = 1.3  # slow, since merging several small ones often finds what a large one would
LONGEST_BRED = 200_000  # vertices; beyond, the reversals in a whole tour cost too much
LEAST_POPULATION = 10  # a smaller one does no better than kicks in the same time
LAST_POPULATION = 5  # with time for fewer than so many of the next size, one takes all the time
BREEDING_COST = 2.0  # the time to breed a population, over the time to make its tours
THREAD_LOAD = 10_000  # vertices of a population for each thread; less is not worth waking one

# Merging by the core
MERGED, CHAMPIONS = 16, 8  # tours of the latest population, and the best of so many earlier ones
MERGE_SHARE, MERGE_SECONDS = 0.1, 0.05  # of the time that making the tours took, and the least
MERGE_OVERRUN = 3  # it is stopped at this many times that

# The Held–Karp ascent
STAGE_STEPS = 60  # between two completions of the edges, each of which costs dozens of steps
FIRST_SHARE, LARGEST_SHARE = 0.2, 2.0  # of the step that would close the gap (Polyak)
GROWTH, DECAY = 1.1, 0.97  # of that share, after a step that gained and one that did not
FIRST_DECAY = 0.7  # until a step has gained; on clustered points the first are far too long
FIRST_PRICES = 0, 0.4, 0.2  # of a vertex's lightest edges; worth about ten steps
MOMENTUM = 0.9  # damps the zigzag between neighbouring vertices
CLUSTER_PULL = 0.5  # how much a vertex follows its cluster's degrees, against its own
ASCENT_NEAREST = 5  # under the latest prices, so many edges of each vertex join those in use
