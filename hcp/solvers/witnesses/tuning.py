"""The tuned constants of the search for witnesses. None bears on whether a certificate is right."""

SEPARATOR_TRIES = 4  # each is linear; the linear program refutes the graphs that they miss
HEAD_START = 30  # turns of counting before SAT starts; its witness is shorter, and most need fewer

# Counting
HIGHS: dict[str, int] = {}  # HiGHS's defaults: the branch-and-cut's options are slower here
PIVOTS = 2000  # simplex iterations in one turn
TURN_SECONDS = 0.5  # ends a turn sooner on a large graph, so that the limits are looked at
SCALES = (1, 2, 3, 4, 6, 12, 60, 10**3, 10**5, 10**7, 10**9)  # make the duals whole; small first

# SAT
SOLVER = "cadical195"  # by default it adds only clauses that follow by unit propagation
CONFLICTS = 10_000  # in one turn; about half a second
WATCH_SECONDS = 0.05  # between two looks at a child's memory
LITERAL_BYTES = 100  # for a literal of the formula, in our lists and then in the checker's
HINT_BYTES = 60  # for a number of the proof, in arrays, as text, and in the checker
HINT_BLOCK = 1 << 18  # hints that are found between two looks at the memory
