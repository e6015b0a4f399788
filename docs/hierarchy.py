"""Draws hierarchy.png from the tables that the core really builds: python docs/hierarchy.py"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from lpdp import Instance, Limits
from lpdp.base.threads import team
from lpdp.solver import build_tables, solve
from lpdp.tables.hierarchy import constraints_of
from lpdp.tables.rows import paths_of
from lpdp.tables.schedule import schedule_of
from lpdp.tables.values import Values

PLACES = {"s": (0, 1), "a": (1, 2), "b": (1, 0), "c": (2.4, 2), "d": (2.4, 0), "t": (3.4, 1)}
EDGES = {"sa": 2, "sb": 1, "ab": 3, "ac": 1, "bd": 4, "cd": 2, "ct": 5, "dt": 1}
JOINS = [(0, 1), (2, 3), (8, 9), (4, 5), (6, 7), (11, 12), (10, 13)]
CENTRES = [(0, 0), (6.6, 0), (3.3, 5.2), (13.2, 0), (19.8, 0), (16.5, 5.2), (9.9, 10.4)]
NAMES, INK = list(PLACES), "#1f5fa8"

ends = [[NAMES.index(name) for name in edge] for edge in EDGES]
instance = Instance.of(len(NAMES), ends, 0, len(NAMES) - 1, list(EDGES.values()))
constraints = constraints_of(instance)
schedule = schedule_of(constraints, np.array(JOINS))
with team(Limits()) as threads:
    tables = build_tables(constraints, schedule, instance.weights, Values(), threads, keep=True)
best = solve(instance, Limits())

axes = plt.figure(figsize=(13, 7.6)).add_axes((0, 0, 1, 1), xlim=(-0.5, 26.5), ylim=(-0.8, 14))
axes.axis("off")
blocks = [{edge} for edge in EDGES]
for number, ((left, right), (x, y)) in enumerate(zip(JOINS, CENTRES, strict=True)):
    blocks.append(block := blocks[left] | blocks[right])
    boundary = sorted(
        {*"".join(block)} & {*"".join(EDGES.keys() - block), "s", "t"}, key=NAMES.index
    )
    for child in (left, right):
        if child >= len(EDGES):
            low_x, low_y = CENTRES[child - len(EDGES)]
            axes.annotate(
                "", (x + 3, y - 0.8), (low_x + 3, low_y + 3.3), arrowprops={"arrowstyle": "->"}
            )
    for e, (edge, weight) in enumerate(EDGES.items()):
        line = np.array([PLACES[name] for name in edge]) + (x, y)  # noqa: RUF005
        won = len(block) == len(EDGES) and e in best.edges
        axes.plot(*line.T, color=INK if edge in block else "#ddd", lw=5 if won else 1.5, zorder=1)
        if edge in block:
            axes.text(
                *line.mean(axis=0), weight, ha="center", va="center", size=9, backgroundcolor="w"
            )
    for name, (u, v) in PLACES.items():
        face, edge = (
            ("#ffd37a" if name in boundary else "w"),
            INK if name in "".join(block) else "#ddd",
        )
        circle = {"boxstyle": "circle", "fc": face, "ec": edge}
        axes.text(x + u, y + v, name, ha="center", va="center", size=10, bbox=circle)
    at = {int(schedule.slots[NAMES.index(name)]): name for name in boundary}
    lines = []
    for pattern, pairing, weight in tables.rows(len(EDGES) + number).tolist():
        paths = " ".join(f"{at[u]}–{at[v]}" for u, v in paths_of(pattern, pairing))
        full = "".join(f" ({name})" for slot, name in at.items() if pattern >> 32 + slot & 1)
        lines.append(f"{(paths or 'none') + full:<8}{weight:>3}")
    axes.text(x + 3.9, y + 1, "\n".join(lines), va="center", family="monospace", size=9)
legend = (
    "A block is a set of edges (blue), and its boundary\nis where it meets the rest (yellow).\n\n"
    "Its table has a row for each way in which paths\nmay cross it: which boundary vertices "
    "they join,\nwhich take no further edge (in brackets), and\nthe most that they can weigh."
)
axes.text(0, 13.4, legend, va="top", size=10.5)
axes.text(
    17.5,
    13.4,
    "Two tables join into one. The root's only row\nis the longest path from s to t.",
    va="top",
    size=10.5,
)
plt.savefig(Path(__file__).with_suffix(".png"), dpi=90)
