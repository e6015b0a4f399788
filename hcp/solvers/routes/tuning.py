"""The tuned constants of walks. None bears on whether an answer is right."""

DEFAULT_SECONDS = 60  # without a time limit: how long a walk with too many stops is improved

# The table of distances between all the stops
VERTEX_SECONDS, ARC_SECONDS = 1.5e-7, 3e-9  # what one search spends on each, roughly
TABLE_SHARE = 0.5  # of the time left; the tour needs the rest
TABLE_BYTES = 64  # for each pair of stops: the table, and the tour solver's copies
MOST_STOPS = 6000  # beyond this, regions gain faster than the table is filled
FEW_STOPS = 12  # so few always get their table: any other way makes as many searches

# Sharing the time among bicomponents
LEAST_SECONDS = 0.25  # for each, where its share would be less; small ones end far sooner
LEAST_SHARE = 0.25  # of the time left, which that may not exceed

# Regions
REGION_STOPS = 200  # a table's cost grows with the square, and the gain only with the size
REGION_VISITS = 1e6  # a region's stops times its vertices, so sparse stops make it smaller
EXACT_STOPS = 30  # a tour of so few is proved sooner than the heuristic would give up
REGION_SECONDS = 0.02, 0.05  # the least and most for one region; many short passes gain most
PASS_GAIN = 0.002  # of the length; without a time limit, a pass that gains less is the last
OVERLAP = 4  # regions that hold a stop in one pass, with room for their tables' time
REPORT_SECONDS = 10  # between two walks that are handed over; each costs a search of the graph
FOLLOW_SHARE = 0.1  # of a table's time, kept for the searches along the tour, which end far sooner
