"""A batch's results matched with Concorde's logs, and the points on which they differ."""

from __future__ import annotations

import logging
import os
import re
import threading
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hcp.cities import Cities
from hcp.errors import InputError
from hcp.formats.files import atomic_write
from hcp.graph import Graph
from hcp.problems import PROBLEMS
from hcp.result import Result
from hcp.tools.batch.folder import Folder
from hcp.tools.batch.inputs import Catalogue
from hcp.tools.batch.names import file_stem, natural
from hcp.tools.batch.records import SETTLED, Record
from hcp.tools.concorde import logs
from hcp.tools.concorde.outcome import Outcome, judge
from hcp.tools.concorde.running import Runner, refusal, solves
from lpdp.base.limits import TIME_LIMIT

_LOG_SUFFIXES = (".log", ".out", ".stdout", ".txt")
# What people add to an instance's name when they convert it, or name its log.
_TAGS = re.compile(r"(?i)([-_.](sparse|edges|edg|matrix|dense|timeout|concorde|hcp|tsp))+$")

log = logging.getLogger(__name__)


class Match(NamedTuple):
    """One instance's record in the batch, with Concorde's outcome from the log file `log`."""

    record: Record
    theirs: Outcome
    log: str

    @property
    def disagreement(self) -> str | None:
        return disagreement(self.record.result, self.theirs)


def disagreement(ours: Result, theirs: Outcome) -> str | None:
    """Why the two cannot both be right, if they cannot."""
    if theirs.status == "error":
        return f"Concorde's output fails the check: {theirs.reason}"
    if theirs.weight is None:
        refuted = theirs.status == "infeasible" and ours.weight is not None
        return "hcp has a verified tour, and Concorde says that there is none" if refuted else None
    tour = "a verified tour" if theirs.verified else "an unchecked tour"
    if ours.status == "infeasible":
        return f"hcp says that there is no tour, and Concorde has {tour}"
    if PROBLEMS[ours.problem].minimised and ours.bound is not None and theirs.weight < ours.bound:
        return f"hcp's lower bound is {ours.bound}, and Concorde has {tour} of {theirs.weight}"
    if theirs.status == "solved" and ours.weight is not None and ours.weight < theirs.weight:
        return f"Concorde's optimum is {theirs.weight}, and hcp has a tour of {ours.weight}"
    return None


class Comparison:
    """Holds a batch's inputs open, to check Concorde's tours against them. Call `close`."""

    def __init__(self, folder: Folder) -> None:
        assignment = folder.assignment
        assert assignment is not None
        if (
            not solves(assignment.problem)
            or assignment.terms.get("source") != assignment.terms.get("target")
            or assignment.terms.keys() - {"source", "target"}
        ):
            cause = "Concorde finds closed tours of all vertices, so the problem must be cycle, "
            cause += "or tsp without ends and without --avoid"
            raise InputError(cause, folder.path)
        self.folder, self.assignment = folder, assignment
        files = sorted({record.origin.file for record in folder.records.values()})
        self._catalogue = Catalogue(files, assignment.reading)
        self._instances = {instance.origin: instance for instance in self._catalogue.instances}
        self._lock = threading.Lock()

    def close(self) -> None:
        self._catalogue.close()

    def graph(self, record: Record) -> Graph | Cities:
        instance = self._instances.get(record.origin)
        if instance is None or instance.sha256 != record.sha256:
            cause = "it has moved or changed since it was solved; run hcp batch on it again"
            raise InputError(cause, record.origin.file)
        with self._lock:
            task = instance.task(record.name)
        return task.graph(self.assignment)

    def matches(self, place: Path) -> list[Match]:
        """Each log under `place` that belongs to an instance, checked, in the batch's order."""
        runs, unmatched = [], []
        files = [file for file in place.rglob("*") if file.suffix.lower() in _LOG_SUFFIXES]
        for file in sorted(filter(Path.is_file, files), key=lambda file: natural(str(file))):
            if (parsed := logs.parse(logs.decode(file.read_bytes()))) is None:
                continue
            record, name = self._owner(file, parsed), file.relative_to(place).as_posix()
            if record is None:
                unmatched.append(name)
            elif parsed.stamp.get("sha256", record.sha256) != record.sha256:
                log.warning("%s is passed over: its instance has changed since", name)
            elif record.n is None:
                log.warning("%s is passed over: the batch could not read its instance", name)
            else:
                runs.append((record, name, parsed, _solution_file(file, parsed)))
        if unmatched:
            some = ", ".join(unmatched[:3]) + ", ..." * (len(unmatched) > 3)
            log.warning("logs that match no instance of the batch: %d (%s)", len(unmatched), some)
        writers = Counter(file for _, file in {(record.name, file) for record, *_, file in runs})
        matches, problem = [], self.assignment.problem
        for record, name, parsed, solution in runs:
            graph = self.graph(record)
            if parsed.optimum is None and (cause := refusal(graph)):
                log.warning("%s is left out: %s", record.name, cause)
                continue
            text = None if solution is None else logs.decode(solution.read_bytes())
            theirs = judge(graph, problem, parsed, text)
            if writers[solution] > 1 and theirs.status != "solved":  # it may be another's tour
                theirs = judge(graph, problem, parsed, None)
            matches.append(Match(record, theirs, name))
        return sorted(matches, key=lambda match: match.record.origin.order())

    def _owner(self, file: Path, parsed: logs.Log) -> Record | None:
        """Find the record of the instance that a log is about."""
        if "instance" in parsed.stamp:
            return self.folder.records.get(parsed.stamp["instance"])
        # "Problem Name" is last: a copy of a file keeps it. A log's own name may be a job's number.
        given = [name for name in (file.stem, parsed.input, parsed.problem_name) if name]
        names = [form for name in given for form in (name, _TAGS.sub("", name))]
        return next(filter(None, map(self.folder.records.get, names)), None)

    def to_run(self, place: Path, encoding: str, time_limit: float | None) -> list[Record]:
        """Return the records that Concorde has yet to run on under this time limit."""
        records = [record for record in self.folder.ordered() if record.n is not None]
        if time_limit is not None:
            records = [replace(record, time_limit=time_limit) for record in records]
        return [record for record in records if _needs_run(record, place, encoding)]

    def run(
        self,
        records: Iterable[Record],
        runner: Runner,
        place: Path,
        jobs: int,
        tell: Callable[[], None],
    ) -> None:
        """Run Concorde on the records' instances, and keep its logs and tours in `place`."""
        stop = threading.Event()
        place.mkdir(parents=True, exist_ok=True)
        with ThreadPoolExecutor(jobs) as pool:
            try:
                runner = replace(runner, stop=stop)
                runs = [pool.submit(self._run_one, record, runner, place) for record in records]
                for future in as_completed(runs):
                    future.result()
                    tell()
            finally:
                stop.set()
                pool.shutdown(cancel_futures=True)

    def _run_one(self, record: Record, runner: Runner, place: Path) -> None:
        graph, stamp = self.graph(record), {"instance": record.name, "sha256": record.sha256}
        seed = self.folder.runs[-1]["options"]["seed"] if self.folder.runs else 0
        try:
            output = runner.run(graph, self.assignment.problem, record.time_limit, seed, **stamp)
        except InputError as error:
            log.warning("%s is left out: %s", record.name, error.cause)
            return
        if runner.stop is not None and runner.stop.is_set():
            return
        file = _log_file(record, place)
        for stale in (file, file.with_suffix(".sol")):  # the log is written last, and marks the end
            stale.unlink(missing_ok=True)
        for path, text in ((file.with_suffix(".sol"), output.solution), (file, output.log)):
            if text is not None:
                with atomic_write(path) as stream:
                    stream.write(text)


def _log_file(record: Record, place: Path) -> Path:
    return place / f"{file_stem(record.name)}.log"


def _needs_run(record: Record, place: Path, encoding: str) -> bool:
    file = _log_file(record, place)
    if not file.exists():
        return True
    parsed = logs.parse(logs.decode(file.read_bytes())) or logs.Log()
    stamp = parsed.stamp
    if not stamp:  # the user's own, and not ours to replace
        return False
    if (stamp.get("sha256"), stamp.get("encoding")) != (record.sha256, encoding):
        return True
    stopped = stamp.get("reason") == TIME_LIMIT
    return parsed.optimum is None and not (stopped and stamp["time_limit"] == record.time_limit)


def _solution_file(file: Path, parsed: logs.Log) -> Path | None:
    """Find a log's .sol file, which is named after the log or else after the input.

    Concorde cuts the input's name at its first dot.
    """
    stems = [file.stem]
    # With a log of the input's name there too, that .sol is the other run's.
    rivals = (file.parent / f"{parsed.input}{suffix}" for suffix in _LOG_SUFFIXES)
    if not parsed.stamp and not any(other != file and os.path.exists(other) for other in rivals):
        name = parsed.input or file.stem
        stems += [name, name.partition(".")[0]]
    return next(filter(os.path.isfile, (file.parent / f"{stem}.sol" for stem in stems)), None)


def best(matches: Iterable[Match]) -> list[Match]:
    """Concorde's best run on each instance: a proof before none, then the quickest."""

    def rank(match: Match) -> tuple[bool, bool, float]:
        theirs = match.theirs
        seconds = float("inf") if theirs.seconds is None else theirs.seconds
        return theirs.status not in SETTLED, theirs.status != "feasible", seconds

    chosen: dict[str, Match] = {}
    for match in matches:
        chosen[match.record.name] = min(chosen.get(match.record.name, match), match, key=rank)
    return list(chosen.values())
