"""What every term has: its option, its value, its check, and the reduction that removes it.

A term's value has three forms. The user *gives* it in labels, as text on the command line or as
objects in Python. `resolve` turns that into the *value* that a query holds, in vertex positions.
`stated` turns the value back into plain data for a result, which can be given again.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hcp.graph import Vertices
    from hcp.problems import Problem, Query
    from hcp.questions import Question
    from lpdp.base.arrays import Array
    from reductions.reduction import Reduction


class Term:
    """One constraint or cost of a question. `hcp.terms.kinds` has the usual kinds of value."""

    key: str  # the keyword in Python and the key in results; the option is --key, with dashes
    noun: str  # completes the message "this problem takes no ..."
    help: str  # one or two sentences, for --help and for docstrings
    python_type = "object"  # of the keyword, as docstrings name it
    metavar = "VALUE"  # of the option
    repeated = False  # whether the option may be given several times
    in_file = False  # whether the option names a file that lists the vertices

    @property
    def flag(self) -> str:
        return "--" + self.key.replace("_", "-")

    def applies(self, problem: Problem) -> bool:
        """Whether a question about this problem may have the term."""
        raise NotImplementedError

    def implied_problem(self, problem: str | None) -> str | None:
        """The problem that is meant when the term comes with this problem, or with none."""
        return problem

    # The three forms of the value

    def columns(self, given: Any) -> tuple[str, ...]:
        """The names of the vertices' columns or attributes that the reader must keep."""
        return ()

    def resolve(self, given: Any, graph: Vertices) -> Any:
        """The value for this graph, or None if it asks for nothing. May raise `InputError`."""
        return given

    def stated(self, value: Any, graph: Vertices) -> Any:
        """The value as a result holds it."""
        return value

    def canonical(self, given: Any) -> str:
        """Return a text that is equal for any two given values that ask for the same thing."""
        return str(given)

    def words(self, stated: Any) -> list[Any]:
        """What follows the key in the comment of a tour file. Each item is written as one word."""
        return [json.dumps(stated, default=str)]

    def from_words(self, words: list[str]) -> Any:
        """The given value that `words` wrote. May raise `ValueError`."""
        return json.loads(" ".join(words))

    # For the verifier. No solver may call these.

    def excused(self, value: Any, n: int) -> Iterable[int]:
        """The vertices that even a tour, or another spanning answer, need not visit."""
        return ()

    def fault(self, value: Any, graph: Vertices, walk: Array, query: Query) -> str | None:
        """Why a walk, given as positions, breaks the term; or None if it keeps it."""
        return None

    def objective(self, value: Any, walk: Array, so_far: int | float) -> int | float:
        """The walk's objective under this term. `so_far` starts as the sum along its edges."""
        return so_far

    # For the solvers

    def renumbered(self, value: Any, numbers: Array) -> Any:
        """The value once each vertex v has become `numbers[v]`, or is gone where that is -1."""
        return value

    def reduce(self, value: Any, question: Question) -> Reduction[Question, Array, Array] | None:
        """A reduction to a question without the term, or None if the solvers take it as it is."""
        return None
