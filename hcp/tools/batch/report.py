"""The report of a batch."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable
from statistics import median

from hcp.problems import PROBLEMS
from hcp.tools.batch.folder import Folder
from hcp.tools.batch.records import SETTLED, Record
from hcp.tools.reports import STATUSES, Cell, Point, Report, Scatter
from hcp.tools.text import escaped, plural

_ERRORS_SHOWN = 5


def batch_report(folder: Folder) -> Report:
    assert folder.assignment is not None
    records = folder.ordered()
    rules = PROBLEMS[folder.assignment.problem]
    differs = any(record.result.objective != record.result.weight for record in records)
    values = ("weight", *["objective"] * differs, "bound")
    answer = values * rules.weighted + ("count",) * rules.counted
    stored = values + ("count",) * rules.counted
    columns = ("instance", "status", "n", "m", *stored, "seconds", "method", "reason", "input")

    def row(record: Record) -> tuple[Cell, ...]:
        file, member, _ = record.origin
        place = folder.relative(file) + (f"/{member}" if member else "")
        facts = {"n": record.n, "m": record.m, "input": place} | vars(record.result)
        return tuple(facts[column] for column in columns)

    points = [Point(r.n, r.result.seconds, r.name, r.result.status) for r in records if r.n]
    return Report(
        title=f"hcp batch {os.path.basename(folder.home)}",
        summary=batch_summary(folder),
        columns=columns,
        brief=("instance", "status", "n", *answer, "seconds", "method", "reason"),
        rows=[row(record) for record in records],
        times={"hcp": [r.result.seconds for r in records if r.result.status in SETTLED]},
        scatter=Scatter(
            title="Time by size", x="vertices", y="seconds", kinds=STATUSES, points=points
        ),
        notes=provenance(folder),
    )


def batch_summary(folder: Folder) -> list[str]:
    results = [record.result for record in folder.ordered()]
    lines = [f"{plural(len(results), 'instance')}: {tally(r.status for r in results)}"]
    if timed := [result for result in results if result.status != "error"]:
        seconds = [result.seconds for result in timed]
        slowest = max(timed, key=lambda result: result.seconds)
        lines.append(
            f"Solving took {sum(seconds):,.3f} s: median {median(seconds):.3f} s, "
            f"longest {slowest.seconds:,.3f} s ({slowest.instance})"
        )
    errors = [result for result in results if result.status == "error"]
    lines += [escaped(f"Error in {r.instance}: {r.reason}") for r in errors[:_ERRORS_SHOWN]]
    if len(errors) > _ERRORS_SHOWN:
        lines.append(f"... and {len(errors) - _ERRORS_SHOWN:,} more errors")
    return lines + unfinished(folder)


def unfinished(folder: Folder) -> list[str]:
    """A warning, if the folder's last run has not come to its end."""
    if not folder.runs or folder.runs[-1].get("finished"):
        return []
    return ["The last run is still going, or was cut short"]


def provenance(folder: Folder) -> list[str]:
    """How the results were got, a line for each run that still has some."""
    assert folder.assignment is not None
    lines = []
    counts = Counter(record.run for record in folder.records.values())
    for number, run in enumerate(folder.runs, 1):
        options, workers = run["options"], run.get("workers")
        limit = f"{options['time_limit']:g} s each" if options["time_limit"] else "no time limit"
        if options.get("work_limit"):
            limit += f", a work limit of {options['work_limit']:g}"
        if options.get("gap"):
            limit += f", a gap of {options['gap']:g}"
        where = "on a cluster"
        if workers:
            where = f"{plural(workers['jobs'], 'job')} of {plural(workers['threads'], 'thread')}"
        if counts[number]:
            lines.append(
                f"{plural(counts[number], 'result')} from hcp {run['versions']['hcp']}, started "
                f"{run['started']}: problem {folder.assignment.problem}, "
                f"method {options['method']}, {limit}, {where}."
            )
    return lines


def tally(statuses: Iterable[str]) -> str:
    """The count of each status.

    >>> tally(["unknown", "solved", "solved"])
    '2 solved, 1 unknown'
    """
    counts = Counter(statuses)
    return ", ".join(f"{counts[s]:,} {s}" for s in STATUSES if counts[s]) or "nothing yet"
