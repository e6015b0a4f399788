"""The report of a batch beside Concorde: one row for each log, and counts by instance."""

from __future__ import annotations

import os
from collections import Counter
from statistics import geometric_mean

from hcp.tools.batch.folder import Folder
from hcp.tools.batch.records import SETTLED
from hcp.tools.batch.report import provenance, tally, unfinished
from hcp.tools.concorde.comparison import Match, best
from hcp.tools.reports import Cell, Point, Report, Scatter
from hcp.tools.text import plural

#: Concorde prints hundredths of a second. Both solvers' shorter times count as this long.
RESOLUTION = 0.01

_KINDS = {
    (True, True): "both",
    (True, False): "only hcp",
    (False, True): "only Concorde",
    (False, False): "neither",
}
_COLUMNS = ("instance", "n", "hcp", "hcp_seconds", "concorde", "concorde_seconds", "ratio")
_DETAILS = ("hcp_weight", "concorde_weight", "log", "concorde_reason", "disagreement")


def ratio(match: Match) -> float | None:
    """Concorde's time over ours, where both came to a proof and they agree."""
    if _kind(match) != "both" or match.theirs.seconds is None or match.disagreement:
        return None
    return max(match.theirs.seconds, RESOLUTION) / max(match.record.result.seconds, RESOLUTION)


def _kind(match: Match) -> str:
    return _KINDS[match.record.result.status in SETTLED, match.theirs.status in SETTLED]


def comparison_report(folder: Folder, matches: list[Match]) -> Report:
    chosen = best(matches)
    ours = [p.record.result.seconds for p in chosen if p.record.result.status in SETTLED]
    theirs = [p.theirs.seconds for p in chosen if p.theirs.status in SETTLED]
    return Report(
        title=f"hcp batch {os.path.basename(folder.home)} beside Concorde",
        summary=_summary(folder, matches, chosen),
        alerts=[f"{p.record.name} ({p.log}): {p.disagreement}" for p in matches if p.disagreement],
        columns=_COLUMNS + _DETAILS,
        brief=_COLUMNS + ("log",) * (len(chosen) < len(matches)),
        rows=[_row(match) for match in matches],
        times={
            "hcp": [max(seconds, RESOLUTION) for seconds in ours],
            "Concorde": [max(seconds, RESOLUTION) for seconds in theirs if seconds is not None],
        },
        scatter=Scatter(
            title="Instance by instance: hcp is faster below the line",
            x="Concorde, seconds",
            y="hcp, seconds",
            kinds=tuple(_KINDS.values()),
            points=[_point(match) for match in chosen],
            diagonal=True,
        ),
        notes=[
            "The ratio is Concorde's time over hcp's. Concorde's is the processor time in its log, "
            "and hcp's is wall time without reading the file. "
            f"Times under {RESOLUTION} s count as {RESOLUTION} s in ratios and plots. "
            "Where an instance has several logs, counts and plots take Concorde's best.",
            *provenance(folder),
        ],
    )


def _row(match: Match) -> tuple[Cell, ...]:
    ours, theirs, times = match.record.result, match.theirs, ratio(match)
    return (
        *(ours.instance, match.record.n, ours.status, ours.seconds, theirs.status, theirs.seconds),
        None if times is None else float(f"{times:.4g}"),
        *(ours.weight, theirs.weight, match.log, theirs.reason, match.disagreement),
    )


def _point(match: Match) -> Point:
    """A solver that came to no proof lies at infinity."""
    ours, theirs = match.record.result, match.theirs
    x, y = (
        max(side.seconds or 0, RESOLUTION) if side.status in SETTLED else float("inf")
        for side in (theirs, ours)
    )
    return Point(x, y, ours.instance, _kind(match))


def _summary(folder: Folder, matches: list[Match], chosen: list[Match]) -> list[str]:
    kinds = Counter(map(_kind, chosen))
    lines = [
        f"{plural(len(chosen), 'instance')} compared, from {plural(len(matches), 'log')}",
        f"hcp: {tally(match.record.result.status for match in chosen)}",
        f"Concorde: {tally(match.theirs.status for match in chosen)}",
        "Proved by: " + ", ".join(f"{kind} {kinds[kind]:,}" for kind in _KINDS.values()),
    ]
    if timed := [(match, times) for match in chosen if (times := ratio(match))]:
        ours = sum(match.record.result.seconds for match, _ in timed)
        theirs = sum(match.theirs.seconds or 0 for match, _ in timed)
        lines.append(
            f"On the {len(timed):,} that both proved: hcp {ours:,.2f} s, Concorde {theirs:,.2f} s, "
            f"ratio {geometric_mean(times for _, times in timed):,.2f} in geometric mean"
        )
    if alone := len(folder.records) - len(chosen):
        lines.append(f"Left out, since Concorde has no log for them: {plural(alone, 'instance')}")
    if unchecked := sum(p.theirs.status == "solved" and not p.theirs.verified for p in matches):
        lines.append(f"Not checked, since there is no .sol file: {plural(unchecked, 'log')}")
    wrong = sum(match.disagreement is not None for match in matches)
    lines.append(plural(wrong, "disagreement").upper() if wrong else "No disagreement")
    return unfinished(folder) + lines
