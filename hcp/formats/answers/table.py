"""Answers as CSV, with a row for each step."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import IO, Any

from hcp.formats.answers.itinerary import Itinerary
from hcp.formats.text import inert


def write(itineraries: Sequence[Itinerary], file: IO[str]) -> None:
    axes = list(dict.fromkeys(axis for itinerary in itineraries for axis in itinerary.axes))
    writer = csv.writer(file)
    writer.writerow(["step", "vertex", "weight", "total", *axes, "instance", "problem", "status"])
    for itinerary in itineraries:
        result = itinerary.result
        about = inert(result.instance), result.problem, result.status
        for number, vertex, weight, total, place in itinerary:
            label = vertex if isinstance(vertex, int | float) else inert(str(vertex))
            known = {a: x for a, x in zip(itinerary.axes, place, strict=True) if math.isfinite(x)}
            writer.writerow([number, label, weight, total, *map(known.get, axes), *about])


def read(text: str) -> Iterator[tuple[dict[str, Any], list[str]]]:
    try:
        heading, *lines = filter(None, csv.reader(io.StringIO(text, newline=""), strict=True))
    except csv.Error as error:
        raise ValueError(error) from None
    for number, line in enumerate(lines, 2):
        if len(line) != len(heading):
            raise ValueError(f"row {number} has {len(line)} cells, not {len(heading)}")
    rows = (dict(zip(heading, map(_as_given, line), strict=True)) for line in lines)
    for instance, group in groupby(rows, lambda row: row["instance"]):
        steps = list(group)
        problem, weight = steps[-1]["problem"], json.loads(steps[-1]["total"])
        record = {"instance": instance, "problem": problem, "weight": weight}
        yield record, [step["vertex"] for step in steps]


def _as_given(cell: str) -> str:
    """A cell without the apostrophe that kept it from being a formula."""
    return cell[1:] if inert(cell[1:]) == cell else cell
