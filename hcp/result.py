"""What solvers answer, and the verified record that users get."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

from hcp.errors import InputError
from hcp.problems import PROBLEMS, TABLE, Repeats
from hcp.terms import TERMS

if TYPE_CHECKING:
    from lpdp.base.arrays import Array
    from reductions.reduction import Reduction

Status = Literal["solved", "feasible", "infeasible", "unknown", "error"]

FORMAT = 1
EXIT_CODES = {"solved": 0, "feasible": 0, "infeasible": 3, "unknown": 4, "error": 2}

_SHOWN, _SHOWN_BITS = 5, 300  # in a `repr`: items at each end of a list, and bits of a number


@dataclass(frozen=True)
class Answer:
    """A solver's claim, not yet verified."""

    status: Status
    method: str
    vertices: Array | None = None  # positions
    bound: int | float | None = None
    reason: str | None = None
    count: int | None = None
    weight: tuple[float, float] | None = None  # the least and the most that its objective can be

    def lifted(self, reduction: Reduction[Any, Array, Array]) -> Answer:
        """The claim about a question, from this one about what the question was reduced to."""
        back = reduction.lift_bound
        return replace(
            self,
            vertices=None if self.vertices is None else reduction.lift(self.vertices),
            bound=None if self.bound is None else back(self.bound),
            weight=self.weight and (back(self.weight[0]), back(self.weight[1])),
        )


class Trace(NamedTuple):
    """What a table or a map of an answer needs from the input, in the order of the answer."""

    weights: Array  # of each step; a closed answer's last step leads back to its first vertex
    coordinates: Array | None  # of each vertex, as the input has them
    degrees: Array | None  # the latitude and longitude of each vertex, where they are known


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The answer to a question. It has been checked against the input.

    Attributes
    ----------
    instance : str
        The name of the graph, which is usually that of its file.
    problem : str
        What was asked, such as "cycle", "longest-path" or "tsp".
    status : str
        "solved" means that the answer is proved best, or that any answer will do. "feasible" is an
        answer without that proof. "infeasible" is a proof that there is no answer. "unknown" means
        that a limit was reached first. "error" occurs only in batches.
    vertices : list or None
        The labels of the answer's vertices, in order. A cycle does not repeat its first vertex.
    edges : list of pairs or None
        The answer's steps as pairs of labels, with the step that closes a cycle.
    weight : int, float or None
        The sum of the weights along the answer. For a Hamiltonian cycle or path, its steps.
    objective : int, float or None
        What was optimised. It equals `weight` unless a term of the question changes it.
    bound : int, float or None
        No answer has a better objective than this.
    method : str
        The method that gave the answer or the proof.
    seconds : float
        The time spent on solving, without reading or compiling.
    reason : str or None
        Why there is no answer, or why the answer is not proved best.
    count : int or None
        The number of answers, where the question was to count them.
    source, target, via, avoid, stops
        The terms of the question, in labels, or None. `terms` has all that are set.
    other_terms : dict or None
        The terms that have no field of their own, by their keys.

    Examples
    --------
    >>> import hcp
    >>> result = hcp.longest_path(hcp.Graph(labels="abc", edges=[(0, 1), (1, 2)]), source="a")
    >>> result.status, result.vertices, result.weight
    ('solved', ['a', 'b', 'c'], 2)
    """

    instance: str
    problem: str
    status: Status
    vertices: list[Hashable] | None = None
    weight: int | float | None = None
    objective: int | float | None = None
    bound: int | float | None = None
    method: str
    seconds: float
    reason: str | None = None
    count: int | None = None
    source: Hashable | None = None
    target: Hashable | None = None
    via: list[Hashable] | None = None
    avoid: list[Hashable] | None = None
    stops: list[Hashable] | None = None
    other_terms: dict[str, Any] | None = None  # those that have no field of their own

    #: The pipeline sets this on a result with vertices. It is no field, and no record holds it.
    _trace: ClassVar[Trace | None] = None

    def __post_init__(self) -> None:
        if self.objective is None:
            object.__setattr__(self, "objective", self.weight)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.__post_init__()  # older pickles have no objective

    def __repr__(self) -> str:
        values = ((f.name, getattr(self, f.name)) for f in fields(self))
        shown = (f"{name}={_brief(value)}" for name, value in values if value is not None)
        return f"Result({', '.join(shown)})"

    @property
    def terms(self) -> dict[str, Any]:
        """The terms of the question by their keys, as the solving functions take them."""
        own = {key: value for key in TERMS if (value := getattr(self, key, None)) is not None}
        return own | (self.other_terms or {})

    @property
    def closed(self) -> bool:
        """Whether the answer returns to its first vertex."""
        return TABLE[self.problem].closed and self.source == self.target

    @property
    def edges(self) -> list[tuple[Hashable, Hashable]] | None:
        """The answer's steps as pairs of labels, with the step that closes a cycle.

        >>> known = {"instance": "a", "status": "solved", "method": "lpdp", "seconds": 0}
        >>> Result(problem="cycle", vertices=[1, 2, 3], **known).edges
        [(1, 2), (2, 3), (3, 1)]
        """
        if self.vertices is None:
            return None
        looping = TABLE[self.problem].shape.repeats is Repeats.VERTICES
        closing = self.vertices[: self.closed and (len(self.vertices) > 1 or looping)]
        return list(pairwise([*self.vertices, *closing]))

    def to_dict(self) -> dict[str, Any]:
        """Return the record that `--json` prints."""
        record = {"format": FORMAT} | {f.name: getattr(self, f.name) for f in fields(self)}
        if not (self.problem in PROBLEMS and PROBLEMS[self.problem].counted):
            del record["count"]
        del record["other_terms"]
        return {key: value for key, value in record.items() if key not in TERMS} | self.terms

    @classmethod
    def from_dict(cls, record: dict[str, Any]) -> Result:
        """Read a record back. Keys that are neither a field nor a term are passed over."""
        if record.get("format") != FORMAT:
            raise InputError(f"result format {record.get('format')} is not known to this version")
        own = {f.name: record[f.name] for f in fields(cls) if f.name in record}
        return cls(**own | term_fields({key: record[key] for key in TERMS if key in record}))


def term_fields(terms: dict[str, Any]) -> dict[str, Any]:
    """The fields of a `Result` that hold these terms."""
    own = {key: value for key, value in terms.items() if key in Result.__dataclass_fields__}
    return own | {"other_terms": {k: v for k, v in terms.items() if k not in own} or None}


def _brief(value: object) -> str:
    """The `repr` of a value, without the middle of a long list or of a huge count."""
    if isinstance(value, list) and len(value) > 2 * _SHOWN + 1:
        first, last = (", ".join(map(_brief, part)) for part in (value[:_SHOWN], value[-_SHOWN:]))
        return f"[{first}, ... {len(value) - 2 * _SHOWN:,} more ..., {last}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_brief(item)}" for key, item in value.items()) + "}"
    if isinstance(value, int) and value.bit_length() > _SHOWN_BITS:
        return f"<about 10^{math.log10(abs(value)):.0f}>"
    return repr(value)
