"""Shares a solver's effort among its methods, by stride scheduling (Waldspurger and Weihl).

Each method has a share. While any method reports a gain, the shares also follow the gains: one
that is still gaining keeps its time, and one that has stalled gives way.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

from lpdp.base.work import work

K = TypeVar("K")

_LEAST = 0.04  # of its share is left to a stalled method, so that it can show a new gain
_MEMORY = 0.3  # the weight of earlier turns in a method's rate of gain


class Scheduler(Generic[K]):
    """Methods are any keys, and effort is seconds or any other one unit. `shares` may be changed.

    >>> turns = Scheduler({"a": 3, "b": 1})
    >>> for _ in range(8):
    ...     turns.charge(turns.next(), 1)
    >>> turns.spent
    {'a': 6.0, 'b': 2.0}
    """

    def __init__(self, shares: dict[K, float]) -> None:
        self.shares = shares
        self._gained: set[K] = set()  # in their last turn
        self.spent, self._due, self._rates = (dict.fromkeys(shares, 0.0) for _ in range(3))

    def next(self, resting: Container[K] = ()) -> K:
        """The method that is furthest behind. Those that rest save nothing up."""
        chosen = min((key for key in self.shares if key not in resting), key=self._due.__getitem__)
        for key in self.shares:
            if key in resting:
                self._due[key], self._rates[key] = max(self._due[key], self._due[chosen]), 0.0
        return chosen

    def charge(self, method: K, effort: float, gain: float = 0.0) -> None:
        rates = self._rates
        earlier = rates[method] if gain > 0 or method in self._gained else 0  # it has stalled
        rates[method] = _MEMORY * earlier + (1 - _MEMORY) * gain / max(effort, 1e-9)
        (self._gained.add if gain > 0 else self._gained.discard)(method)
        top = max(rates[key] for key in self.shares)
        self.spent[method] += effort
        following = max(rates[method] / top, _LEAST) if top > 0 else 1.0
        self._due[method] += effort / self.shares[method] / following

    @contextmanager
    def turn(self, method: K, progress: Callable[[], float] = float) -> Iterator[None]:
        """Charge the counted work of a block, and the rise of `progress` during it."""
        started, before = work(), progress()
        yield
        self.charge(method, work() - started, progress() - before)
