"""Questions as s–t longest-path instances, for other solvers."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Unpack

from hcp import formats
from hcp.errors import InputError
from hcp.formats.keywords import ReadingOptions
from hcp.problems import REDUCIBLE
from hcp.questions import make_query, wanted_columns
from hcp.reduced import Reduced
from hcp.runs.keywords import ClaimOptions, shared_keywords, split_keywords


@shared_keywords(*REDUCIBLE, kinds=(ReadingOptions,))
def reduce(
    graph: object,
    problem: str = "cycle",
    source: Hashable | None = None,
    target: Hashable | None = None,
    **options: Unpack[ClaimOptions],
) -> Reduced:
    """Turn a question into one plain s–t longest-path instance, which any solver of those can take.

    Where vertices or edges are required, the weights stand in for that. A longest path then has
    them all if any path does.

    Parameters
    ----------
    {graph}
    problem : str, default "cycle"
        "cycle" or "path" for a Hamiltonian one, "tsp", "tsp-path" or "longest-path".
    {terms}

    Returns
    -------
    Reduced
        It has the instance's `graph`, `source` and `target`, and `lift(path)` for the way back.

    {options}

    Examples
    --------
    >>> import hcp, networkx as nx
    >>> reduced = hcp.reduce(nx.cubical_graph(), "cycle")
    >>> path = hcp.longest_path(reduced.graph, reduced.source, reduced.target)
    >>> cycle = reduced.lift(path.vertices)
    >>> cycle.status, len(cycle.vertices)
    ('solved', 8)
    """
    if problem not in REDUCIBLE:
        raise InputError(
            f"no one instance stands for {problem!r}; choose from {', '.join(REDUCIBLE)}"
        )
    _, reading, terms = split_keywords(options)
    loaded = formats.load(graph, problem=problem, **reading | wanted_columns(terms))
    return Reduced(loaded, make_query(loaded, problem, "auto", source, target, **terms))
