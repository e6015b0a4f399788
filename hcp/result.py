"""What solvers answer, and the verified record that users get."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

from hcp.errors import InputError
from hcp.problems import ENDS, LISTS, PROBLEMS

if TYPE_CHECKING:
    from lpdp.base.arrays import Array

Status = Literal["solved", "feasible", "infeasible", "unknown", "error"]

FORMAT = 1
EXIT_CODES = {"solved": 0, "feasible": 0, "infeasible": 3, "unknown": 4, "error": 2}


@dataclass(frozen=True)
class Answer:
    """A solver's claim, not yet verified."""

    status: Status
    method: str
    vertices: Array | None = None  # positions
    bound: int | float | None = None
    reason: str | None = None
    count: int | None = None
    weight: tuple[float, float] | None = None  # the least and the most that rounding allows


class Trace(NamedTuple):
    """What a table or a map of an answer needs from the input, in the order of the answer."""

    weights: Array  # of each step; a closed answer's last step leads back to its first vertex
    coordinates: Array | None  # of each vertex, as the input has them
    degrees: Array | None  # the latitude and longitude of each vertex, where they are known


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verified answer. `vertices` holds labels, and a cycle does not repeat its first.

    `source`, `target`, `via`, `avoid` and `stops` are those of the question, if it had any.
    """

    instance: str
    problem: str
    status: Status
    vertices: list[Hashable] | None = None
    weight: int | float | None = None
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

    #: The pipeline sets this on a result with vertices. It is no field, and no record holds it.
    _trace: ClassVar[Trace | None] = None

    def to_dict(self) -> dict[str, Any]:
        """The record that `--json` prints."""
        record = {"format": FORMAT} | {f.name: getattr(self, f.name) for f in fields(self)}
        if not (self.problem in PROBLEMS and PROBLEMS[self.problem].counted):
            del record["count"]
        return {k: v for k, v in record.items() if v is not None or k not in ENDS + LISTS}

    @classmethod
    def from_dict(cls, record: dict[str, Any]) -> Result:
        """Read a record back. Keys that a result does not have are passed over."""
        if record.get("format") != FORMAT:
            raise InputError(f"result format {record.get('format')} is not known to this version")
        return cls(**{f.name: record[f.name] for f in fields(cls) if f.name in record})
