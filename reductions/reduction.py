"""The one shape of every reduction: a new problem, and the way back from it.

There are three things to bring back. `lift` takes an answer, `lift_bound` a bound, and
`lift_refutation` a proof that there is no answer. A reduction that sees for itself that there is
none raises `Refuted` as it is built. Reductions compose with `then`.

Some give several problems: `AllOf` if each must be solved, and `BestOf` if the best one counts.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

if TYPE_CHECKING:
    from lpdp.base.limits import Limits
    from lpdp.instance import Refuted

P = TypeVar("P")  # the new problem
A = TypeVar("A")  # an answer to it
B = TypeVar("B")  # an answer to the original problem
Q = TypeVar("Q")
C = TypeVar("C")

log = logging.getLogger(__name__)


class Outcome(NamedTuple, Generic[A]):
    """What a search has found: its best answer if any, and a bound on the weight of all."""

    answer: A | None = None
    weight: float = -math.inf
    bound: float = math.inf
    method: str = "lpdp"
    reason: str | None = None  # why the search ended before the answer met the bound


class Steering(NamedTuple):
    """What a caller hands down a chain of reductions, in the terms of the problem at hand.

    The default, which solvers pass to their own subproblems, asks for nothing.
    """

    chain: tuple[str, ...] = ()  # the problems so far; if there are none, nothing is logged
    start: Any = None  # an answer to begin with
    report: Callable[[Any], object] | None = None  # takes each better outcome
    floor: float = -math.inf  # only heavier answers matter
    tolerance: float = 0.0  # a gain of less than this share of the whole weight does not matter
    outside: float = 0  # what the whole answer weighs besides the answer to this problem

    def reach(self, engine: str) -> None:
        """Log the chain, now that it ends in this engine."""
        if self.chain:
            log.info("%s", " → ".join(step for step, _ in groupby((*self.chain, engine))))

    def slack(self, weight: float) -> int:
        """The largest gain that does not matter to an answer of this weight."""
        return int(self.tolerance * abs(weight + self.outside))

    def for_case(self, floor: float, others: float) -> Steering:
        """Return the steering for one of several cases.

        `floor` is the weight of the best answer so far, and `others` bounds all the other cases. A
        reported bound is raised to that, so that it holds for the whole problem.
        """
        report = self.report
        return self._replace(
            floor=max(self.floor, floor),
            report=report
            and (lambda found: report(found._replace(bound=max(found.bound, others)))),
        )


#: Solves a problem as far as the limits allow. It raises `Refuted` if there is no answer.
Engine = Callable[[P, Steering, "Limits"], Outcome[A]]


class Reduction(Generic[P, A, B]):
    """A new `problem` that stands for an original one, and the ways back to that.

    By default, answers and refutations come back unchanged, and bounds gain the `offset`.
    """

    problem: P
    offset: Any = 0  # how much more an answer weighs once it is lifted

    def lift(self, answer: A) -> B:
        """The answer to the original that an answer to the new problem stands for."""
        return answer  # type: ignore[return-value]

    def lift_bound(self, bound: Any) -> Any:
        """A bound on the original's answers, from one on those of the new problem."""
        return bound + self.offset

    def lift_refutation(self, proof: Refuted) -> Refuted:
        """A refutation in the original's words and vertices."""
        return proof

    def lower(self, answer: B) -> A | None:
        """The answer to the new problem that stands for one to the original, if that is known."""
        return None

    def problems(self) -> Sequence[object]:
        """The problems along the way, for the log."""
        return [self.problem]

    def then(self, step: Callable[[P], Reduction[Q, C, A]]) -> Reduction[Q, C, B]:
        """This reduction, followed by one that reduces its new problem."""
        with self.lifting_refutations():
            return Chain(self, step(self.problem))

    @contextmanager
    def lifting_refutations(self) -> Iterator[None]:
        """Lift the refutation that the block raises."""
        from lpdp.instance import Refuted  # `hcp --help` loads this module, and must not load numpy

        try:
            yield
        except Refuted as proof:
            raise self.lift_refutation(proof) from None

    def lift_outcome(self, found: Outcome[A]) -> Outcome[B]:
        """Lift what a search of the new problem has found: its answer, its weight and its bound."""
        answer = None if found.answer is None else self.lift(found.answer)
        weight, bound = self.lift_bound(found.weight), self.lift_bound(found.bound)
        return Outcome(answer, weight, bound, found.method, found.reason)

    def steer(self, steering: Steering, lift: Callable[[Any], Any] | None = None) -> Steering:
        """Translate the steering to the new problem.

        Each report is lifted by `lift`, or by default as an `Outcome`, before it is passed on.
        """
        chain, start, report, floor, tolerance, outside = steering
        back = lift or self.lift_outcome
        return Steering(
            chain and (*chain, *map(str, self.problems())),
            None if start is None else self.lower(start),
            report and (lambda found: report(back(found))),
            floor - self.offset,
            tolerance,
            outside + self.offset,
        )

    def solve(self, engine: Engine[P, A], steering: Steering, limits: Limits) -> Outcome[B]:
        """Let an engine solve the new problem, and lift whatever comes of that."""
        with self.lifting_refutations():
            return self.lift_outcome(engine(self.problem, self.steer(steering), limits))


class Unchanged(Reduction[P, Any, Any]):
    """The reduction that does nothing, with which a chain of optional steps begins."""

    def __init__(self, problem: P) -> None:
        self.problem = problem

    def lower(self, answer: Any) -> Any:
        return answer

    def problems(self) -> Sequence[object]:
        return []


class Chain(Reduction[P, A, B]):
    """Two reductions in a row. The way back passes them in reverse."""

    def __init__(self, first: Reduction[Any, Any, B], second: Reduction[P, A, Any]) -> None:
        self.first, self.second, self.problem = first, second, second.problem
        self.offset = first.offset + second.offset

    def lift(self, answer: A) -> B:
        return self.first.lift(self.second.lift(answer))

    def lift_bound(self, bound: Any) -> Any:
        return self.first.lift_bound(self.second.lift_bound(bound))

    def lift_refutation(self, proof: Refuted) -> Refuted:
        return self.first.lift_refutation(self.second.lift_refutation(proof))

    def lower(self, answer: B) -> A | None:
        between = self.first.lower(answer)
        return None if between is None else self.second.lower(between)

    def problems(self) -> Sequence[object]:
        return [*self.first.problems(), *self.second.problems()]


class AllOf(NamedTuple, Generic[P]):
    """Independent problems. An answer is a list with one for each, and their weights add up."""

    parts: Iterable[P]


class BestOf(NamedTuple, Generic[P]):
    """Cases of one problem. An answer is the number of a case, and an answer to that."""

    cases: Iterable[P]


class Cases(Reduction[BestOf[P], tuple[int, A], B]):
    """A reduction to cases. Each is a reduction of its own, which is built only when asked for."""

    count: int

    def case(self, number: int) -> Reduction[P, A, B]:
        raise NotImplementedError

    @property
    def problem(self) -> BestOf[P]:  # type: ignore[override]
        return BestOf(self.case(number).problem for number in range(self.count))

    def lift(self, answer: tuple[int, A]) -> B:
        return self.case(answer[0]).lift(answer[1])
