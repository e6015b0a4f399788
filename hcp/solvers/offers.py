"""Offers the core ever more work, beside methods that take turns.

The core cannot be paused, so it cannot take turns itself. It is offered an amount of work, and
refuses at little cost if it expects to need more. The offers grow with the work that the other
methods have spent, so that neither side can waste much more than the other.
"""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import Any, NamedTuple

from hcp.solvers.scheduler import Scheduler
from lpdp.base.limits import Limits


class OfferRule(NamedTuple):
    """How one solver sizes its offers. The amounts are seconds of counted work."""

    share: float  # an offer is this many times the work of the turns so far
    least: float  # no smaller offer is made
    growth: float  # after a refusal, the next offer waits until it is this many times as large
    overrun: float  # estimates err, so the core is stopped at this many times its offer
    head_start: float = 0.0  # is added to each offer
    grace: float = 0.0  # is added to the point at which the core is stopped

    def attempt(self, offer: float, limits: Limits) -> AbstractContextManager[Limits]:
        """The limits under which the core works on an offer."""
        return limits.share(self.overrun * offer + self.grace)


class Offers:
    """The offers that go with one schedule of turns.

    >>> turns = Scheduler({"search": 1})
    >>> offers = Offers(OfferRule(share=2, least=1, growth=3, overrun=1.5), turns)
    >>> for _ in range(10):
    ...     turns.charge("search", 1)
    ...     if offers.due:
    ...         print(offers.take())
    2.0
    6.0
    18.0
    """

    def __init__(self, rule: OfferRule, turns: Scheduler[Any]) -> None:
        self._rule, self._turns, self._next = rule, turns, rule.least

    @property
    def due(self) -> bool:
        """Whether the core can be offered much more than it last refused."""
        return self._size() >= self._next

    def take(self) -> float:
        """Return the work that is on offer now, and put off the next offer."""
        self._next = self._rule.growth * self._size()
        return self._size()

    def _size(self) -> float:
        return self._rule.head_start + self._rule.share * sum(self._turns.spent.values())
