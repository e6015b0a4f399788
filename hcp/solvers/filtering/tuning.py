"""The constants of the filter. A step is a branch of the search, or a rotation: 30 to 150 ns."""

#: Rotations before the first search. Most dense graphs need fewer; sparse ones are better searched.
FIRST_ROTATIONS = 6

#: Steps of the first search, for each vertex. It ends the forced cases before cut sets are tried.
FIRST_STEPS = 2

#: Rotations for each vertex before the long search, whose time has a heavy tail where cycles exist.
LATER_ROTATIONS = 4

#: Steps of the long search: about what the full solver takes for a hard graph of this size.
SEARCH_STEPS = 400_000

#: Steps for all the searches of one graph. Ctrl-C waits for no more than these.
GRAPH_STEPS = 3_000_000

#: For Hamiltonian-connectedness: rotations for each vertex that may give no new pair of ends,
#: before a path for the next pair is searched for.
IDLE_ROTATIONS = 3

#: Steps after which a thread hands back what it has. Output then flows, and the rest is shared.
SLICE_STEPS = 300_000

#: The most vertices for the search on lists. Beyond, the full solver's start costs little.
LIST_VERTICES = 1000

#: Entries that the search on lists may look at. That takes some 30 ms, which is what the full
#: solver needs for an easy graph.
LIST_LOOKS = 5_000_000
