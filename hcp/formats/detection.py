"""Tell a file's format: by `--format`, else by a signature, the suffix or the content's shape."""

from __future__ import annotations

import json
import re

from hcp.formats.registry import FORMATS, by_name, by_suffix
from hcp.formats.source import HEAD, Source

_NEAR = 8192  # bytes in which a signature outweighs the suffix

#: Formats that are not read, and whose files could pass for a sheet under some titles.
_FOREIGN = {
    "GEXF": rb"(<[?!][^<>]*>\s*)*<gexf\b",
    "XML or HTML, but not GraphML, GPX or KML": rb"(?i:<\?xml|<!doctype|<html\b)",
    "a LEDA graph": rb"(#.*+\s++)*+LEDA\.GRAPH",
    "a UCINET DL file": rb"(?i:dl[\s,]+nr?\s*=)",
    "a GDF file": rb"nodedef>",
    "a Tulip graph": rb"\(tlp ",
    "a SteinLib file": rb"(?i:33d32945)",
    "a list with arrows": rb"(#.*+\s++)*+\S++ ++-> ",
    "a PDF document": rb"%PDF-",
}
#: After any records of GFA, one that no table has: a link between strands, a tag, or long bases.
_GFA = (
    rb"(?:\s*+(?:#|[HSLPWCJEFGOU]\b).*+)*?\s*+(?:[LCJ]\s+\S+\s+[+-]\s+\S+\s+[+-]\s"
    rb"|E\t\S+\t\S+[+-]\t\S+[+-]\t|[HS]\s+(?:\S++[ \t]++)*?[A-Z][A-Z]:[AifZJHB]:"
    rb"|S\t\S+\t[ACGTN]{20})"
)
#: Given for a JSON file, these formats tell what its lists mean, as they do in Python.
_MEANINGS = ("edges", "coordinates", "adjacency", "distances", "adjlist")
#: Suffixes that say little: a sheet may hold adjacency lists, and a list or a net anything.
_SHEETS, _VAGUE = (".csv", ".tsv", ".adj"), (".lst", ".net")


def detect(source: Source) -> str:
    if source.binary:
        return source.binary
    if source.reading.format:
        named = by_name(source.reading.format)
        return "json" if named in _MEANINGS and _is_json(source) else named
    suggested = None if source.suffix in _VAGUE else by_suffix(source.suffix)
    if signed := _signed(source.data[:_NEAR], suggested):
        return signed
    _refuse_assembly(source)
    if suggested == "concorde-edges" and not _recognises(suggested, source):
        return "edges"
    if suggested and source.suffix not in _SHEETS:
        return suggested
    if not suggested and (signed := _signed(source.data[:HEAD], None)):
        return signed
    for kind, opening in _FOREIGN.items():
        if re.match(rb"\s*" + opening, source.data[:_NEAR]):
            raise source.fault(f"this is {kind}, which is not read; save it as GraphML or as CSV")
    for name, row in FORMATS.items():
        possible = not suggested or row.module == "adjacency_lists"
        if possible and row.shaped and not row.binary and _recognises(name, source):
            return name
    return suggested or "csv"


def _is_json(source: Source) -> bool:
    """Whether a file is JSON, by its start and its suffix or else by all of its content."""
    if not re.match(FORMATS["json"].signature, source.data[:_NEAR]):
        return False
    try:
        return source.suffix == ".json" or bool(json.loads(source.data))
    except (ValueError, RecursionError):
        return False


def _recognises(name: str, source: Source) -> bool:
    recognises = FORMATS[name].function("recognises")
    return recognises is not None and recognises(source)


def _refuse_assembly(source: Source) -> None:
    """Refuse GFA, whose lines would pass for edges from the vertices "S" and "L"."""
    if source.suffix in (".gfa", ".gfa1", ".gfa2", ".rgfa") or re.match(_GFA, source.data[:HEAD]):
        raise source.fault(
            "this is a GFA assembly graph, which is not read: its links join the strands of "
            "segments. List the arcs between strands in a CSV file, and give --directed"
        )


def _signed(head: bytes, suggested: str | None) -> str | None:
    """The format whose signature is there. Those akin to the suggested one are tried first."""
    module = suggested and FORMATS[suggested].module
    for name, row in sorted(FORMATS.items(), key=lambda entry: entry[1].module != module):
        if row.signature and not row.binary and re.search(row.signature, head):
            return name
    return None
