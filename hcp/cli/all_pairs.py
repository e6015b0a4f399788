"""`hcp all-pairs`."""

from __future__ import annotations

import csv
import io
import json
import re
import shlex
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from hcp import formats
from hcp.cli import common
from hcp.cli.console import CONSOLE, printable
from hcp.errors import InputError, Interrupted
from hcp.formats.source import Reading, Source, read_content, split_name
from hcp.options import Options
from hcp.result import EXIT_CODES, FORMAT
from hcp.runs.opening import opened
from hcp.tools.text import inert

if TYPE_CHECKING:
    from hcp.all_pairs import AllPairs
    from hcp.graph import Vertices

_HEADERS = {("source", "target"), ("from", "to"), ("s", "t"), ("u", "v")}


@click.command()
@click.argument("file", type=common.FILE)
@click.option(
    "--pairs", type=common.FILE, help="Solve only the pairs in this file, one on each line."
)
@click.option("--paths", is_flag=True, help="Give each pair's path too.")
@common.solving_options
@common.output_options
@common.reading_options
def command(
    file: str,
    pairs: str | None,
    paths: bool,
    options: Options,
    reading: dict[str, Any],
    output: common.Output,
) -> None:
    """Find the weight of the longest path between every two vertices of FILE.

    The output is CSV with one row for each pair, or JSON.

    \b
    Example:
      hcp all-pairs datasets/fhcp_001.hcp -o weights.csv
    """
    from hcp import pipeline
    from hcp.all_pairs import solve_pairs, unread_pairs
    from lpdp import LimitReached

    if output.path is not None:
        common.check_output(output.path, pairs)
    limits, encoding = pipeline.start("all-pairs", options), reading.get("encoding")
    try:
        graph = formats.read(file, problem="longest-path", limits=limits, **reading)
        positions = None if pairs is None else list(_read_pairs(pairs, graph, encoding))
        result = solve_pairs(graph, positions, options, limits)
    except LimitReached as limit:
        result = unread_pairs(split_name(file)[0], options, limit)
    except Interrupted as interrupt:
        CONSOLE.interrupted, result, paths = True, interrupt.result, False
    as_json = output.json or split_name(output.path or "")[1] in (".json", ".jsonl")
    records = _records(result, paths)
    text = _json(result, records) if as_json else _csv(records)
    output.write(printable(text) if output.path is None and sys.stdout.isatty() else text)
    output.exit_code = EXIT_CODES[result.status]
    reason = f": {result.reason}" if result.reason else ""
    summary = f"{result.status}, {len(result):,} pairs{reason} (lpdp, {result.seconds:.3f} s)"
    CONSOLE.note(f"{result.instance}: {summary}")


def _read_pairs(file: str, graph: Vertices, encoding: str | None) -> Iterator[tuple[int, int]]:
    """Yield the positions of the two vertices on each line of a file, which may have a header."""
    reading, first = Reading(encoding=encoding), True
    with opened(file) as (raw, name):
        source = Source(read_content(raw, name, reading), name, reading)
    for offset, line in source.lines():
        text = line.decode()
        if text.startswith("#") or not text.strip(",;"):
            continue
        try:
            mark = re.search("[\t;,]", text)
            cells = next(csv.reader([text], delimiter=mark[0])) if mark else shlex.split(text)
            names = [cell.strip() for cell in cells if cell.strip()]
            if len(names) != 2:
                raise InputError(f"a pair is two vertices, and this line has {len(names)}")
            yield graph.index(names[0]), graph.index(names[1])
        except InputError as error:
            if not (first and tuple(name.lower() for name in names) in _HEADERS):
                raise source.fault_at(error.cause, offset) from None
        except (ValueError, csv.Error) as error:
            raise source.fault_at(str(error), offset) from None
        first = False


def _records(result: AllPairs, paths: bool) -> Iterator[dict[str, Any]]:
    record: dict[str, Any]
    for source, target, status, weight in result:
        record = {"source": source, "target": target, "status": status, "weight": weight}
        if paths:
            record["vertices"] = None if weight is None else result.path(source, target)
        yield record


def _json(result: AllPairs, records: Iterator[dict[str, Any]]) -> str:
    whole = {
        "format": FORMAT,
        "instance": result.instance,
        "problem": "all-pairs",
        "status": result.status,
        "pairs": list(records),
        "method": "lpdp",
        "seconds": result.seconds,
        "reason": result.reason,
    }
    return json.dumps(whole, default=str) + "\n"


def _csv(records: Iterator[dict[str, Any]]) -> str:
    from hcp.formats.tours import word_for

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for record in records:
        if text.tell() == 0:
            writer.writerow(record)
        if record.get("vertices"):
            record["vertices"] = " ".join(map(word_for, record["vertices"]))
        writer.writerow(map(inert, record.values()))
    return text.getvalue()
