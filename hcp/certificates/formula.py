"""The clauses that a Hamiltonian cycle would satisfy, and the check of an LRAT proof against them.

Variable e + 1 says that the cycle uses edge e. LRAT is the format of Cruz-Filipe, Heule, Hunt,
Kaufmann and Schneider-Kamp; only its steps by unit propagation are accepted.
"""

from __future__ import annotations

from collections import deque
from itertools import combinations

from hcp.certificates.statement import Rejected, Statement

Clause = tuple[int, ...]

_MOST_TERMS = 6  # a longer sum of edges is first shortened with new variables


def base_clauses(statement: Statement) -> list[Clause]:
    """Return the clauses for fixed edges, degrees and parity: all but those of the cuts.

    Their order is part of the format, since a proof cites them by number.
    """
    clauses: list[Clause] = [(e + 1,) for e in statement.fixed.nonzero()[0].tolist()]
    variables = len(statement.edges)
    for around in statement.around:  # the cycle has exactly two edges at each vertex
        statement.pause()
        terms = deque(e + 1 for _, e in around)
        while len(terms) > _MOST_TERMS:  # four terms give way to two with the same sum
            four = [terms.popleft() for _ in range(4)]
            one, two = variables + 1, variables + 2  # at least that many of the four hold
            variables += 2
            clauses += [(-a, -b, -c) for a, b, c in combinations(four, 3)]
            clauses += [(-a, one) for a in four]
            clauses += [(-one, *four)]
            clauses += [(-a, -b, two) for a, b in combinations(four, 2)]
            clauses += [(-two, *three) for three in combinations(four, 3)]
            terms += (one, two)
        clauses += [(-a, -b, -c) for a, b, c in combinations(terms, 3)]
        clauses += combinations(terms, max(len(terms) - 1, 0))
    if len(statement.names) % 2 == 0:  # two colours alternate along a cycle of even length
        for e, (u, v) in enumerate((statement.edges + variables + 1).tolist()):
            statement.pause()
            clauses += [(-e - 1, u, v), (-e - 1, -u, -v)]
    return clauses


def cut_clause(statement: Statement, names: list[str]) -> Clause:
    """Return the clause which says that the cycle leaves this set of vertices."""
    return tuple(e + 1 for e in statement.border(names))


def derived(clauses: list[Clause], numbers: list[int]) -> Clause:
    """Return the clause of one proof step, or raise `Rejected` if it does not follow.

    With its literals taken as false, each hint must force a literal, and the last must be false.
    """
    if numbers.count(0) != 2 or numbers[-1] != 0 or numbers[0] != len(clauses) + 1:
        raise Rejected(f"expected step {len(clauses) + 1}: its number, literals, 0, hints, 0")
    middle = numbers.index(0)
    clause, hints = tuple(numbers[1:middle]), numbers[middle + 1 : -1]
    if not hints or not 0 < min(hints) <= max(hints) <= len(clauses):
        raise Rejected("the hints must be numbers of earlier clauses")
    false = set(clause)
    for hint in hints[:-1]:
        left = [literal for literal in clauses[hint - 1] if literal not in false]
        if len(left) != 1:
            raise Rejected(f"clause {hint} does not force a literal")
        false.add(-left[0])
    if not false.issuperset(clauses[hints[-1] - 1]):
        raise Rejected(f"clause {hints[-1]} is no contradiction")
    return clause
