"""The tuned constants of proving tours best. None bears on whether an answer is right."""

from hcp.solvers.offers import OfferRule

# Pricing all edges
PRICING_WAIT = 4  # times as long as a pricing took is spent on cuts before the next
FEW_EDGES = 30  # for each vertex; with no more left, they all join the model at once
MOST_EDGES = 300  # with more left when no cut helps, time is better spent on the tour
TRIFLE = 0.05  # of the gap: what edges outside the model may still lower the bound by

# The search
SHRUNK_SEARCHES = 4  # for combs, in each round that finds too few cuts
TURN = 0.03  # seconds
SHARES = {"cuts": 1.0, "exchanges": 0.3}
CORE_OFFERS = OfferRule(share=0.7, least=0.3, growth=3, overrun=1.5)

# Elimination by exchanges
PULL = 3.0  # at most: how much a vertex near an end is preferred to one near the middle
ASKED = 14  # vertices near an edge that may be asked about
MOST_ANSWERS = 60  # a question that leaves more standing is hopeless
FIRST_EFFORT, EFFORT_GROWTH, MOST_EFFORT = 1000, 3, 1_000_000  # for one edge
GOOD_PASS = 0.15  # one that removes this share of the edges is repeated with the same effort
SHARE_A_REMOVAL, SHARE_DECAY = (
    4,
    0.7,
)  # their share follows the part of the edges that a pass removed
