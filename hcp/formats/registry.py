"""The table of formats. A new format is one module and one line here."""

from __future__ import annotations

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from hcp.errors import InputError


class Format(NamedTuple):
    """A module with `read(source) -> Iterator[graph]` and `write(graph) -> Iterator[str]`.

    Where one module serves several formats, `variant` picks `read_VARIANT` and `write_VARIANT`
    if it has them. `signature` is a regular expression that only this format's files match near
    their start; a `shaped` format has `recognises(source)`. A `binary` format gets the file's
    bytes as they are, and so does its `recognises`.
    """

    module: str
    suffixes: str
    holds: str  # of the features in `writing.py`; "several" graphs, or "many", one on a line
    first: int | None = None  # the number of the first vertex, where vertices have no labels
    signature: bytes = b""
    variant: str = ""
    binary: bool = False
    shaped: bool = False
    swell: int = 3  # reading takes at least this many times the file's size in memory

    def function(self, verb: str) -> Callable[..., Any] | None:
        module = import_module(f"hcp.formats.{self.module}")
        return getattr(module, f"{verb}_{self.variant}", None) or getattr(module, verb, None)


_ANY = "weights fractions zeros directions parallel loops"
_MATRIX = "weights fractions directions"
_TSPLIB = (
    rb"(?im)^[ \t]*(DIMENSION[ \t]*[:= \t][ \t]*\d+[ \t]*$"
    rb"|(NODE_COORD|EDGE_DATA|EDGE_WEIGHT|TOUR)_SECTION\b)"
)
_DIMACS = rb"(?im)^[ \t]*p[ \t]+([a-z]\w*[ \t]+\d+[ \t]+\d+|\d+[ \t]+\d+\s+[ace][ \t])"
_GML = rb'(?i)(?<![^\n])[ \t]*(\w++ "[^"\n]*+" )*+graph\s*\['
_DOT = (
    rb"(?i)\A(?:\s|//.*|#.*|/\*(?s:.*?)\*/)*+"
    rb'(strict\s+)?(di)?graph\b\s*+([\w.\x80-\xff]++|"[^"]*+")?\s*+\{(?!\'|\}\s*+\w+ \w)'
)
_JSON = rb'\A\s*+(\{\s*+"|\[\s*+[\[{]|\[(\s*+[-+.\deE]++\s*+,){2}[-+.\deE,\s]*+\]?\s*+\Z)'
_PAJEK = rb"(?im)^[ \t]*\*vertices[ \t]+\d"
_KONECT = (
    rb"\A\s*+%[ \t]*+(bip|a?sym)([ \t]+(\w*(weighted|signed)|positive|dynamic))?[ \t]*\n"
    rb"(\s*+%.*+)*+\s*+\d+[ \t]+\d"
)
_MAP = rb"(?im)^[ \t]*type[ \t]+octile\s"
_SIX = rb"\A\s*>>(graph|sparse|digraph)6<<"
_WORKBOOK = rb"(?s)\APK\x03\x04.*xl/workbook\.xml"
_ZIPPED_KML = rb"(?s)\APK\x03\x04.{26}[ -~]{1,200}?\.kml"
_ROOT = rb"\A(?:\s|<!--(?s:.*?)-->|<[?!][^<>]*+>)*+<(?:\w+:)?%b[\s>]"  # of an XML document
#: From 32 vertices on, plantri names them by bytes that are no text, and must not be decoded.
_PLANTRI_PAST_ASCII = (
    rb"(?=[ -\x7f]*+[\x80-\xff])\d{2,3} (?:[a-\xff]++,){31,}+[a-\xff]++(?:\r?\n|\Z)"
)
#: The comments with which networkx opens its adjacency lists.
NETWORKX_HEADING = rb"\A\s*+#.*+\s*+# GMT "

_PLACED, _LISTS, _CODES = f"{_ANY} coordinates", "adjacency_lists", "byte_codes"

FORMATS = {
    "json": Format("json_graphs", ".json", _PLACED, None, _JSON, swell=10),
    "geojson": Format("geojson", ".geojson", "", swell=10),
    "gpx": Format("gpx", ".gpx", "", None, _ROOT % b"gpx", swell=10),
    "kml": Format("kml", ".kml", "", None, _ROOT % b"kml", swell=10),
    "dot": Format("dot", ".dot .gv", _PLACED, None, _DOT, swell=15),
    "graphml": Format("graphml", ".graphml .xml", _PLACED, None, rb"<graphml[\s>]", swell=8),
    "gml": Format("gml", ".gml", _PLACED, None, _GML, swell=8),
    "pajek": Format("pajek", ".net .paj .pajek", _PLACED, None, _PAJEK),
    "konect": Format("konect", "", "", None, _KONECT),
    "mtx": Format("matrix_market", ".mtx .mm", _ANY, 1, rb"(?im)^[ \t]*%+ ?MatrixMarket\s"),
    "dimacs": Format("dimacs", ".gr .dimacs", _ANY, 1, _DIMACS),
    "col": Format("dimacs", ".col .clq", "weights fractions zeros parallel loops", 1, b"", "col"),
    "pace": Format("dimacs", "", "parallel loops", 1, b"", "pace"),
    "tsplib": Format(
        "tsplib", ".tsp .atsp", "weights directions zeros fixed coordinates cities", 1, _TSPLIB
    ),
    "hcp": Format("tsplib", ".hcp", "parallel loops fixed coordinates", 1, b"", "hcp"),
    "movingai": Format("grids", ".map", "", None, _MAP, "map"),
    "maze": Format("grids", ".maze", "", variant="maze", shaped=True),
    "graph6": Format("graph6", ".g6 .graph6", "many", 0, _SIX, shaped=True, swell=1),
    "sparse6": Format("graph6", ".s6 .sparse6", "parallel loops many", 0, b"", "sparse", swell=1),
    "digraph6": Format(
        "graph6", ".d6 .digraph6", "directions loops many", 0, b"", "directed", swell=1
    ),
    "plantri": Format("plantri", "", "several", shaped=True, swell=1),
    "metis": Format("metis", ".graph .metis", "weights zeros", 1, shaped=True),
    "tgf": Format("tgf", ".tgf", "", shaped=True, swell=15),
    "lst": Format(_LISTS, ".lst", "parallel loops several", 1, b"", "colons", shaped=True, swell=8),
    "adjlist": Format(
        _LISTS, ".adjlist", "parallel loops", 0, NETWORKX_HEADING, "plain", shaped=True, swell=8
    ),
    "multiline-adjlist": Format(_LISTS, ".multiline_adjlist", "", variant="multiline", swell=8),
    "multicode": Format(
        _CODES, ".mc .multicode", "parallel several", 1, b">>multi_code", "multi", True, True, 1
    ),
    "planar-code": Format(
        _CODES, ".pc .plc .planar_code", "", 1, b">>planar_code", "planar", True, True, 1
    ),
    "concorde-edges": Format("concorde", ".edg", "weights zeros parallel", 0, b"", "edges"),
    "concorde-matrix": Format("concorde", "", "", 1, b"", "matrix"),
    "csv": Format("sheets", ".csv .tsv", f"{_ANY} cities"),
    "edges": Format("sheets", ".edges .edgelist .el", _ANY, None, b"", "edges"),
    "coordinates": Format("sheets", ".xy", "coordinates cities", None, b"", "coordinates"),
    "adjacency": Format("sheets", ".adj", f"{_MATRIX} loops", None, b"", "adjacency"),
    "distances": Format("sheets", "", f"{_MATRIX} zeros cities", None, b"", "distances"),
    "xlsx": Format("sheets.excel", ".xlsx .xlsm", "", None, _WORKBOOK, binary=True),
    "kmz": Format("kml", ".kmz", "", None, _ZIPPED_KML, "zipped", binary=True),
}

_ALIASES = {
    "edgelist": "edges",
    "matrix": "adjacency",
    "matrix-market": "mtx",
    "multi-code": "multicode",
    "ascii-code": "plantri",
    "planarcode": "planar-code",
    "node-link": "json",
}


def by_suffix(suffix: str) -> str | None:
    return next((name for name, row in FORMATS.items() if suffix in row.suffixes.split()), None)


def by_name(name: str) -> str:
    """The format that a user means by `name`, which may also be one of its suffixes."""
    key = str(name).lower().replace("_", "-").lstrip(".")
    found = key if key in FORMATS else _ALIASES.get(key) or by_suffix(f".{key}")
    if found is None:
        raise InputError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")
    return found


def binary_format(data: bytes, suffix: str, wanted: str | None) -> str | None:
    """The binary format that a signature, the user, the suffix or the content tells, if any."""
    if re.match(_PLANTRI_PAST_ASCII, data):
        return "plantri"
    binaries = {name: row for name, row in FORMATS.items() if row.binary}
    for name, row in binaries.items():
        if re.match(row.signature, data):
            return name
    named = by_name(wanted) if wanted else by_suffix(suffix)
    if named:
        return named if named in binaries else None
    for name, row in binaries.items() if b"\0" in data[:300] else ():
        if row.shaped and (recognises := row.function("recognises")) and recognises(data):
            return name
    return None
