"""The tuned constants of listing and sampling. None bears on which cycles there are."""

# The most seconds that numbering may be estimated to take, before a case is split further
FIRST_TABLE_SECONDS = 0.5  # for the whole graph; a search would give its first cycle sooner
TABLE_SECONDS = 0.03  # within a search, where such tables already hold thousands of cycles

# Batches
FIRST_BATCH = 64  # cycles; so few cost no more than one
BATCH_EDGES = 1 << 23  # cycles times edges, at most; a batch pays Python's price for every join
EDGE_BYTES = 64  # for each of those, while a batch is found and walked
