"""Answers for spreadsheets and maps: every step of a walk, with its running weight and its place.

Each format's module has `write(itineraries, file)`, and `read(text)`, which gives back the records.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from hcp.formats.files import FilePath, atomic_write
from hcp.formats.source import Source, split_name

if TYPE_CHECKING:
    from hcp.formats.answers.itinerary import Itinerary


class AnswerFormat(NamedTuple):
    module: str
    opening: bytes  # how the files that we write begin
    is_map: bool  # it needs latitudes and longitudes


FORMATS = {
    "csv": AnswerFormat("table", b"step,vertex,weight,total,", False),
    "geojson": AnswerFormat("geojson", b'{"type": "FeatureCollection", "creator": "hcp"', True),
    "gpx": AnswerFormat("gpx", b'<?xml version="1.0" encoding="UTF-8"?>\n<gpx creator="hcp"', True),
}


def write(itineraries: Sequence[Itinerary], path: FilePath, format: str) -> None:
    """Write any number of answers as one file, atomically."""
    with atomic_write(path) as file:
        _module(format).write(itineraries, file)


def as_results(source: Source) -> Source:
    """A file that `write` made, as the lines that `--json` would print. Others stay as they are.

    Each line has `instance`, `problem`, `weight` and `vertices`, the last as text. Those of a map
    also have the rest of the result, such as its `source` and `stops`.
    """
    name = next((name for name, row in FORMATS.items() if source.data.startswith(row.opening)), "")
    if not name:
        return source
    from hcp.formats.answers.itinerary import restored

    try:
        records = [restored(*answer) for answer in _module(name).read(source.data.decode())]
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise source.fault(f"this answer in {name} is damaged: {cause}") from None
    if not records:
        raise source.fault("there is no answer in the file")
    return Source("\n".join(map(json.dumps, records)).encode(), source.file, source.reading)


def hint(path: FilePath, option: str) -> str | None:
    """What to tell someone whose file gets a tour, though its suffix names one of these formats.

    >>> hint("route.gpx", "--to {}")
    'route.gpx gets a TSPLIB tour; for GPX, add --to gpx'
    """
    name = split_name(str(path))[1].removeprefix(".")
    if name not in FORMATS:
        return None
    return f"{path} gets a TSPLIB tour; for {name.upper()}, add {option.format(name)}"


def _module(format: str) -> Any:
    return import_module(f"{__name__}.{FORMATS[format].module}")
