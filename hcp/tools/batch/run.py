"""One run of `hcp batch`, which lists the inputs and solves those that lack a result."""

from __future__ import annotations

import logging
import math
import os
import platform
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

from hcp import __version__
from hcp.errors import InputError
from hcp.options import Options
from hcp.problems import PROBLEMS
from hcp.questions import check_terms, implied_problem
from hcp.terms import TERMS
from hcp.tools.batch import local
from hcp.tools.batch.folder import TABLE, Folder, Writer, writing
from hcp.tools.batch.inputs import Catalogue, Input, find_files
from hcp.tools.batch.plan import plan
from hcp.tools.batch.records import SETTLED, Record
from hcp.tools.batch.report import batch_report
from hcp.tools.batch.tasks import Assignment, Reply, Task, failure, per_job
from hcp.tools.reports.tables import write_csv
from lpdp.base.machine import available_threads

_PACKAGES = ("numpy", "numba", "scipy", "highspy", "python-sat", "kahip", "goatd", "distributed")
_SIZE_LIMITS = ("max_vertices", "max_edges", "max_size")  # of reading; they change no answer

#: Given the numbers of instances in all and to solve, a block that is told of each new record.
Progress = Callable[[int, int], AbstractContextManager[Callable[[Record], None]]]

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Arguments:
    """What the user gave to `hcp batch`.

    The dictionaries hold only what was set. Everything else is as in the folder's last run.
    """

    inputs: tuple[str, ...]
    problem: str | None = None
    terms: dict[str, Any] = field(default_factory=dict)
    reading: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    retry: bool = False
    jobs: int | None = None
    scheduler: str | None = None


def run_batch(out: str, given: Arguments, progress: Progress) -> Folder:
    """Solve what the folder `out` still lacks."""
    files = find_files(given.inputs)
    with ExitStack() as stack:
        if not files:
            raise InputError(f"there are no graphs in {', '.join(given.inputs)}")
        folder = stack.enter_context(writing(out))
        assignment, options = _complete(folder, given)
        instances = stack.enter_context(closing(Catalogue(files, assignment.reading))).instances
        if not instances:
            raise InputError(f"there are no graphs in {', '.join(given.inputs)}")
        pending = plan(folder, instances, _retrying(folder, given, options))
        run = _Run(folder, assignment, options, pending)
        try:
            if pending:
                solve_all = _executor(given, run, stack)
                (folder.path / TABLE).unlink(missing_ok=True)  # after a kill it would be stale
                folder.save()
                with progress(len(instances), len(pending)) as run.tell:
                    solve_all()
                folder.runs[-1]["finished"] = _now()
        except KeyboardInterrupt:
            _finish(folder)
            raise
        _finish(folder)
    return folder


def _finish(folder: Writer) -> None:
    folder.save()
    write_csv(batch_report(folder), folder.path / TABLE)


def _complete(folder: Writer, given: Arguments) -> tuple[Assignment, Options]:
    """Fill in what the user left out from the folder's last run.

    Raises `InputError` if the folder holds results for another assignment.
    """
    stored = folder.assignment or Assignment()
    problem = given.problem or (folder.assignment and stored.problem)
    problem = implied_problem(problem, given.terms) or stored.problem
    assignment = Assignment(problem, stored.terms | given.terms, stored.reading | given.reading)
    if differences := sorted(_meaning(assignment).items() - _meaning(stored).items()):
        if any(record.result.status != "error" for record in folder.records.values()):
            key, value = differences[0]
            cause = f"its results are for {key} {_meaning(stored).get(key, 'unset')}, not {value}"
            raise InputError(f"{cause}; choose another folder", folder.path)
        folder.records.clear()
        assignment = Assignment(problem, given.terms, given.reading)
    last = folder.runs[-1]["options"] if folder.runs else {}
    options = Options(**_known(last) | given.options)
    if options.time_limit == math.inf:  # this lifts a limit, and JSON has no infinity
        options = replace(options, time_limit=None)
    if options.work_limit == math.inf:
        options = replace(options, work_limit=None)
    check_terms(assignment.problem, options.method, assignment.terms)
    if options.gap is not None and not PROBLEMS[assignment.problem].weighted:
        raise InputError(f"--gap needs a problem that optimises, and {assignment.problem} does not")
    folder.assignment = assignment
    return assignment, options


def _known(stored: dict[str, Any]) -> dict[str, Any]:
    return {f.name: stored[f.name] for f in fields(Options) if f.name in stored}


def _meaning(assignment: Assignment) -> dict[str, str]:
    """The settings that bear on the answers, as texts that can be compared and shown."""
    settings = {"problem": assignment.problem, "source": None, "target": None}
    settings |= {key: TERMS[key].canonical(value) for key, value in assignment.terms.items()}
    settings |= {key: value for key, value in assignment.reading.items() if key not in _SIZE_LIMITS}
    return {key: "none" if value is None else str(value) for key, value in settings.items()}


def _retrying(folder: Folder, given: Arguments, options: Options) -> Callable[[Record], bool]:
    """Which records to solve again. A retry that was cut short does not repeat what it did."""
    first = len(folder.runs) + 1
    for run in reversed(folder.runs):
        if (
            run.get("finished")
            or not run.get("retry")
            or Options(**_known(run["options"])) != options
        ):
            break
        first -= 1
    return lambda r: given.retry and r.result.status not in SETTLED and r.run < first


class _Run:
    """Feeds an executor with tasks, and takes its replies."""

    def __init__(
        self, folder: Writer, assignment: Assignment, options: Options, pending: dict[str, Input]
    ) -> None:
        self.folder, self.assignment, self.options, self.pending = (
            folder,
            assignment,
            options,
            pending,
        )
        self.tell: Callable[[Record], None] = lambda _: None

    def tasks(self) -> Iterator[Task]:
        for name, instance in self.pending.items():
            try:
                yield instance.task(name)
            except InputError as error:  # with no digest, the next run tries it again
                self.pending[name] = instance._replace(sha256="")
                self.store(Reply(failure(name, self.assignment, self.options, str(error))))

    def store(self, reply: Reply) -> None:
        for level, message in reply.messages:
            log.log(level, "%s", message, extra={"notice": True})
        instance = self.pending[reply.result.instance]
        record = Record.of(
            reply.result,
            origin=instance.origin,
            sha256=instance.sha256,
            n=reply.n,
            m=reply.m,
            time_limit=self.options.time_limit,
            run=len(self.folder.runs),
        )
        earlier = self.folder.records.get(record.name)
        if earlier is not None and _better(earlier, record):
            record = earlier
        else:
            self.folder.add(record)
        self.tell(record)


def _better(earlier: Record, later: Record) -> bool:
    """Whether a retry did worse than the unproved answer that it was to improve."""
    old, new = earlier.result, later.result
    if old.objective is None or new.status in SETTLED:
        return False
    if new.objective is None:
        return True
    minimised = PROBLEMS[old.problem].minimised
    return old.objective < new.objective if minimised else old.objective > new.objective


def _executor(given: Arguments, run: _Run, stack: ExitStack) -> Callable[[], None]:
    """Return the function that solves the run's tasks, and enter the run in `batch.json`."""
    entry = {
        "started": _now(),
        "finished": None,
        "retry": given.retry,
        "options": asdict(run.options),
        "to_solve": len(run.pending),
        "scheduler": given.scheduler,
        "versions": _versions(),
        "machine": {
            "system": platform.system(),
            "arch": platform.machine(),
            "cores": os.cpu_count(),
        },
    }
    if given.scheduler is not None:
        from hcp.tools.batch import cluster

        client = stack.enter_context(cluster.connect(given.scheduler))
        run.folder.runs.append(entry)
        return lambda: cluster.solve_all(
            client, run.tasks(), run.assignment, run.options, run.store
        )
    jobs = given.jobs or max(1, available_threads() // (run.options.threads or 1))
    jobs = min(jobs, len(run.pending))
    each = per_job(run.options, jobs)
    workers = {"jobs": jobs, "threads": each.threads, "memory_limit": each.memory_limit}
    run.folder.runs.append(entry | {"workers": workers})
    return lambda: local.solve_all(run.tasks(), run.assignment, each, jobs, run.store)


def _versions() -> dict[str, str]:
    versions = {"hcp": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
