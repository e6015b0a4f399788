"""A `Report` for people: `tables` renders it for the terminal and as CSV, and `page` as HTML."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

Cell = str | int | float | None

#: In the order in which they are listed.
STATUSES = ("solved", "infeasible", "feasible", "unknown", "error")


class Point(NamedTuple):
    """One instance in a scatter plot. `kind` is its entry in the legend."""

    x: float
    y: float
    name: str
    kind: str


@dataclass(frozen=True, kw_only=True)
class Scatter:
    """A log–log plot. With `diagonal`, both axes have one scale."""

    title: str
    x: str
    y: str
    kinds: tuple[str, ...]
    points: list[Point]
    diagonal: bool = False


@dataclass(frozen=True, kw_only=True)
class Report:
    """A table with its summary, plots and notes.

    `brief` names the columns that fit a terminal. `times` has, for each solver, the seconds of each
    instance that it settled. `alerts` are disagreements between solvers.
    """

    title: str
    summary: list[str]
    columns: tuple[str, ...]
    brief: tuple[str, ...]
    rows: list[tuple[Cell, ...]]
    times: dict[str, list[float]]
    scatter: Scatter
    alerts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
