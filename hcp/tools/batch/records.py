"""One line of `results.jsonl`: a result, and where and how it was got."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, get_args

from hcp.result import Result, Status
from hcp.tools.batch.names import Origin

#: The statuses that answer the question for good.
SETTLED = ("solved", "infeasible")


@dataclass(frozen=True, kw_only=True)
class Record:
    """The stored result of one instance, with its input and its run.

    `result` lacks its vertices. They stay JSON text in `walk`, at a tenth of the memory.
    """

    result: Result
    walk: str | None
    origin: Origin
    sha256: str
    n: int | None
    m: int | None
    time_limit: float | None
    run: int

    @classmethod
    def of(cls, result: Result, **rest: Any) -> Record:
        if result.vertices is None:
            return cls(result=result, walk=None, **rest)
        walk = json.dumps(result.vertices, default=str)
        return cls(result=replace(result, vertices=None), walk=walk, **rest)

    @classmethod
    def parse(cls, line: bytes, locate: Callable[[str], str]) -> Record:
        """Read a line of `results.jsonl`. `locate` makes an input's stored path absolute."""
        fields = json.loads(line)
        result = Result.from_dict(fields)
        if result.status not in get_args(Status) or not isinstance(result.instance, str):
            raise ValueError("this is no result")
        return cls.of(
            replace(result, seconds=float(result.seconds)),
            origin=Origin(locate(fields["input"]), fields["member"], fields["number"]),
            **{key: fields[key] for key in ("sha256", "n", "m", "time_limit", "run")},
        )

    @property
    def name(self) -> str:
        return self.result.instance

    def line(self, relative: Callable[[str], str]) -> str:
        """Write the record as a line of JSON. The long list of vertices comes last."""
        file, member, number = self.origin
        fields = self.result.to_dict() | {"n": self.n, "m": self.m}
        fields |= {"input": relative(file), "member": member, "number": number}
        fields |= {"sha256": self.sha256, "time_limit": self.time_limit, "run": self.run}
        del fields["vertices"]
        return f'{json.dumps(fields)[:-1]}, "vertices": {self.walk or "null"}}}\n'

    def whole(self) -> Result:
        """The result with its vertices. JSON made lists of the labels that were tuples."""
        if self.walk is None:
            return self.result
        labels = [tuple(v) if isinstance(v, list) else v for v in json.loads(self.walk)]
        return replace(self.result, vertices=labels)
