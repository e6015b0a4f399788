"""Oracles that try every path, on vertices 0 to n - 1. They share no code with the solvers."""

from lpdp import Refuted


def simple_paths(n, edges, source=None, directed=False):
    """Every simple path, as (vertices, edge indices). Single vertices count."""
    around = [[] for _ in range(n)]
    for e, (u, v) in enumerate(edges):
        around[u].append((v, e))
        if not directed:
            around[v].append((u, e))
    stack = [((v,), ()) for v in (range(n) if source is None else [source])]
    while stack:
        vertices, used = stack.pop()
        yield vertices, used
        stack += [
            ((*vertices, v), (*used, e)) for v, e in around[vertices[-1]] if v not in vertices
        ]


def simple_cycles(n, edges, directed=False):
    """Every cycle, as (vertices, edge indices) from its lowest vertex, in one direction."""
    for vertices, used in simple_paths(n, edges, directed=directed):
        if vertices[0] != min(vertices) or len(vertices) < (2 if directed else 3):
            continue
        if directed or vertices[1] < vertices[-1]:
            for e, (u, v) in enumerate(edges):
                back = (vertices[-1], vertices[0])
                if (u, v) == back or (not directed and (v, u) == back):
                    yield vertices, (*used, e)


def best_path_weight(instance):
    """The optimum of an `lpdp.Instance`, or None where it has no solution."""
    required = set(instance.required.nonzero()[0].tolist())
    forced = set(instance.forced.nonzero()[0].tolist())
    weights = instance.weights.tolist()
    return max(
        (
            sum(weights[e] for e in used)
            for vertices, used in simple_paths(
                instance.n, instance.edges.tolist(), instance.source, instance.directed
            )
            if vertices[-1] == instance.target and required <= {*vertices} and forced <= {*used}
        ),
        default=None,
    )


def unless_refuted(function, *arguments, **options):
    """A function's result, or None where it proves that there is none."""
    try:
        return function(*arguments, **options)
    except Refuted:
        return None
