"""What the filter's kernels can say of a graph. Those from `OPEN` on need Python's attention."""

NO = 0  # the graph lacks the property
YES = 1  # the graph has the property
OPEN = 2  # the graph is too large or too hard for the kernels, and is left to the full solver
SKIPPED = 3  # the entry is a blank line or a comment, and no graph
WRONG = 4  # a cycle or path was found and failed its check, which is a bug
