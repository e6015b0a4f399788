"""What a worker is sent and what it sends back. A task carries its bytes: no path is shared."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from hcp import formats
from hcp.errors import InputError
from hcp.options import Options, default_memory
from hcp.problems import LISTS
from hcp.result import Result, Status

if TYPE_CHECKING:
    from hcp.cities import Cities
    from hcp.graph import Graph
    from lpdp import Limits


@dataclass(frozen=True)
class Question:
    """What is asked of every instance. Results for different questions do not mix."""

    problem: str = "cycle"
    source: str | None = None
    target: str | None = None
    reading: dict[str, Any] = field(default_factory=dict)
    via: list[str] | None = None
    avoid: list[str] | None = None

    def stored(self) -> dict[str, Any]:
        """As `batch.json` holds it, which has `via` and `avoid` only where they are set."""
        return {k: v for k, v in asdict(self).items() if v is not None or k not in LISTS}


class Task(NamedTuple):
    """One instance. `line` is set where `data` is that one line of a graph6 file."""

    name: str
    file: str
    data: bytes
    line: int | None = None

    def graph(self, question: Question, limits: Limits | None = None) -> Graph | Cities:
        reading = question.reading | {"problem": question.problem, "limits": limits}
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
    question: Question,
    options: Options,
    reason: str,
    status: Status = "error",
    seconds: float = 0.0,
) -> Result:
    """The result of an instance that got no answer from the pipeline."""
    return Result(
        instance=name,
        problem=question.problem,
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
