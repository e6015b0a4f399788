"""Runs a user's Concorde binary under limits, in a scratch folder for the files that it leaves."""

from __future__ import annotations

import json
import math
import os
import shutil
import subprocess
import tempfile
import threading
import time
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from hcp import formats
from hcp.cities import Cities
from hcp.errors import InputError
from hcp.formats.files import FilePath
from hcp.graph import Graph
from hcp.options import default_memory
from hcp.problems import rules_of
from hcp.solvers.processes import Child
from hcp.tools.concorde import logs
from hcp.tools.concorde.outcome import Outcome, judge
from lpdp.base.limits import INTERRUPTED, TIME_LIMIT

_WATCH_SECONDS = 0.5
_CRASHED = b"FATAL ERROR"  # after a crash it prints this, and sleeps an hour for a debugger
_FEWEST_VERTICES = 4  # for three it writes the tour, but prints no optimum
_METRICS = ("EXPLICIT", "EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAX_2D", "ATT", "GEO", "GEOM")


class Transcript(NamedTuple):
    """The text of a log, with our stamp at its end, and of the .sol file if there was one."""

    log: str
    solution: str | None


def run(
    binary: FilePath,
    graph: Graph | Cities,
    time_limit: float | None,
    *,
    problem: str | None = None,
    encoding: str = "edges",
    seed: int = 0,
) -> Outcome:
    """Solve one instance with Concorde, and check its answer.

    `problem` is "cycle" or "tsp"; by default "tsp" for cities and weighted graphs. A graph goes to
    Concorde as its sparse "edges" or as a "matrix". One that it cannot take raises InputError.
    """
    if problem is None:
        problem = "cycle" if isinstance(graph, Graph) and graph.weights is None else "tsp"
    if isinstance(graph, Cities) and not rules_of(problem).weighted:
        graph = graph.to_graph()
    output = Runner(find_binary(binary), encoding).run(graph, problem, time_limit, seed)
    return judge(graph, problem, logs.parse(output.log) or logs.Log(), output.solution)


def find_binary(binary: FilePath) -> str:
    found = shutil.which(binary) or shutil.which(os.path.abspath(binary))
    if found is None:
        raise InputError("there is no such program, or it may not be run", binary)
    return os.path.abspath(found)


@dataclass(frozen=True)
class Runner:
    """How to run Concorde. Setting `stop` ends its runs."""

    binary: str
    encoding: str = "edges"
    memory: int | None = None
    stop: threading.Event | None = None

    def run(
        self, graph: Graph | Cities, problem: str, time_limit: float | None, seed: int, **stamp: Any
    ) -> Transcript:
        with tempfile.TemporaryDirectory(prefix="hcp-concorde-") as scratch:
            folder = Path(scratch)
            arguments = _prepare(graph, problem, self.encoding, folder)
            command = [self.binary, "-s", str(seed), *arguments]
            seconds, reason = self._execute(command, folder, time_limit or math.inf)
            text, solution = logs.decode((folder / "out").read_bytes()), None
            with suppress(FileNotFoundError):
                solution = logs.decode((folder / "instance.sol").read_bytes())
        if reason == TIME_LIMIT:  # it may have died between its proof and its last tour
            finished = logs.parse(text)
            if finished is not None and finished.seconds is None:
                text = text.partition("Optimal Solution:")[0]
        stamp |= {"time_limit": time_limit, "encoding": self.encoding}
        stamp |= {"seconds": round(seconds, 3), "reason": reason}
        return Transcript(f"{text}\n{logs.STAMP}{json.dumps(stamp)}\n", solution)

    def _execute(self, command: list[str], folder: Path, limit: float) -> tuple[float, str]:
        """Run Concorde, and return its wall time and why it ended.

        That reason is shown only if the run proved nothing.
        """
        memory, reason = self.memory or default_memory(), None
        started = time.monotonic()
        with open(folder / "out", "wb") as out:
            child = Child(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=out)
        with closing(child):
            while reason is None:
                with suppress(subprocess.TimeoutExpired):
                    child.process.wait(min(started + limit - time.monotonic(), _WATCH_SECONDS))
                    return time.monotonic() - started, f"it {child.ending()}"
                if time.monotonic() - started >= limit:
                    reason = TIME_LIMIT
                elif self.stop is not None and self.stop.is_set():
                    reason = INTERRUPTED
                elif child.memory() > memory:
                    reason = "memory limit reached"
                elif _CRASHED in child.errors:
                    reason = "it crashed"
            return time.monotonic() - started, reason


def solves(problem: str) -> bool:
    """Whether the problem asks for one cycle through every vertex."""
    rules = rules_of(problem)
    return rules.closed and rules.spanning and not rules.counted


def refusal(graph: Graph | Cities) -> str | None:
    """What keeps Concorde from a proof on this instance, if anything does."""
    if graph.n < _FEWEST_VERTICES:
        return f"Concorde gives no optimum for fewer than {_FEWEST_VERTICES} vertices"
    if isinstance(graph, Cities) and graph.metric not in _METRICS:
        return f"Concorde does not take the metric {graph.metric}"
    return None


def _prepare(graph: Graph | Cities, problem: str, encoding: str, folder: Path) -> list[str]:
    """Write Concorde's input, and give the arguments that name it."""
    if not solves(problem) or encoding not in ("edges", "matrix"):
        raise InputError(f"Concorde cannot be run for {problem!r} with the encoding {encoding!r}")
    graph = replace(graph, name="instance", labels=range(1, graph.n + 1))
    if isinstance(graph, Graph):
        weights = graph.weights if rules_of(problem).weighted else None
        graph = replace(graph, weights=weights, coordinates=None).simple(lightest=True)
        lengths = graph.weights
    elif (lengths := graph.matrix) is not None:
        graph = replace(graph, coordinates=None)
    if cause := refusal(graph):
        raise InputError(cause)
    for present, what in (
        (graph.directed, "directed instances"),
        (len(graph.fixed_edges), "fixed edges"),
        (lengths is not None and (lengths % 1).any(), "fractional weights"),
        (lengths is not None and (lengths < 0).any(), "negative weights"),
        (lengths is not None and (lengths >= 1 << 31).any(), "weights beyond 31 bits"),
    ):
        if present:
            raise InputError(f"Concorde does not take {what}")
    if isinstance(graph, Cities) and graph.matrix is not None:
        graph = replace(graph, matrix=graph.matrix.astype("int64"))
    if isinstance(graph, Graph) and (encoding == "edges" or lengths is not None):
        formats.write(replace(graph, labels=range(graph.n)), folder / "instance.edg")
        return ["-N", "10", "instance.edg"]
    formats.write(graph, folder / "instance.tsp")
    return ["instance.tsp"]
