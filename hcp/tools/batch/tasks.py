"""What a worker is sent and what it sends back. A task carries its bytes: no path is shared."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from hcp import formats
from hcp.errors import InputError
from hcp.options import Options, default_memory
from hcp.result import Result, Status
from hcp.runs.listed import ListedVertices
from hcp.terms import TERMS

if TYPE_CHECKING:
    from hcp.cities import Cities
    from hcp.graph import Graph
    from lpdp import Limits


@dataclass(frozen=True)
class Assignment:
    """What is asked of every instance. The results of different assignments do not mix."""

    problem: str = "cycle"
    terms: dict[str, Any] = field(default_factory=dict)  # as the command line gives them
    reading: dict[str, Any] = field(default_factory=dict)

    def stored(self) -> dict[str, Any]:
        """The form in which `batch.json` holds it: the ends always, and other terms if set."""
        terms = {
            k: value.stored() if TERMS[k].in_file else value for k, value in self.terms.items()
        }
        return {
            "problem": self.problem,
            "source": None,
            "target": None,
            "reading": self.reading,
        } | terms

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Assignment:
        """Read what `stored` wrote. Raises `KeyError` for a term that this version lacks."""
        terms = {
            key: ListedVertices.from_stored(value) if TERMS[key].in_file else value
            for key, value in stored.items()
            if key not in ("problem", "reading") and value is not None
        }
        return cls(stored["problem"], terms, dict(stored["reading"]))


class Task(NamedTuple):
    """The bytes of one instance. If they are one line of a graph6 file, `line` is its number."""

    name: str
    file: str
    data: bytes
    line: int | None = None

    def graph(self, assignment: Assignment, limits: Limits | None = None) -> Graph | Cities:
        from hcp.questions import wanted_columns

        reading = assignment.reading | {"problem": assignment.problem, "limits": limits}
        reading |= wanted_columns(assignment.terms)
        if self.line is not None:
            reading |= {"format": "graph6", "encoding": None}
        try:
            graph, *others = islice(formats.read_bytes(self.data, self.file, **reading), 2)
        except InputError as error:
            raise InputError(error.cause, self.file, self.line or error.line) from None
        if others:
            cause = "it holds several graphs, and a batch splits only graph6 files; see --index"
            raise InputError(cause, self.file)
        return graph


class Reply(NamedTuple):
    """A result, with the size of its graph if that was read, and what was logged for people."""

    result: Result
    n: int | None = None
    m: int | None = None
    messages: tuple[tuple[int, str], ...] = ()  # the level and text of warnings and notices


def failure(
    name: str,
    assignment: Assignment,
    options: Options,
    reason: str,
    status: Status = "error",
    seconds: float = 0.0,
) -> Result:
    """The result of an instance that got no answer from the pipeline."""
    return Result(
        instance=name,
        problem=assignment.problem,
        status=status,
        method=options.method,
        seconds=round(seconds, 6),
        reason=reason,
    )


def per_job(options: Options, jobs: int) -> Options:
    """The options of one of `jobs` workers on this machine: what is not set is split evenly."""
    from lpdp.base.machine import available_threads

    return replace(
        options,
        threads=options.threads or max(1, available_threads() // jobs),
        memory_limit=options.memory_limit or max(1, default_memory() // jobs),
    )
