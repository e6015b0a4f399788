"""Answers as GPX 1.1: a route for each answer, with a point for each of its steps."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from html import escape
from typing import IO, Any
from xml.etree import ElementTree

import numpy as np

from hcp.formats.answers.itinerary import Itinerary
from hcp.formats.text import escaped

_SPACES = {"": "http://www.topografix.com/GPX/1/1", "hcp": "urn:hcp-toolkit:answer:1"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write(itineraries: Sequence[Itinerary], file: IO[str]) -> None:
    file.write('<?xml version="1.0" encoding="UTF-8"?>\n<gpx creator="hcp" version="1.1"')
    file.write(f' xmlns="{_SPACES[""]}" xmlns:hcp="{_SPACES["hcp"]}">\n')
    for itinerary in itineraries:
        result, record = itinerary.result, json.dumps(itinerary.record(), default=str)
        file.write(
            f"<rte>\n  <name>{_text(result.instance)}</name>\n"
            f"  <desc>{result.problem}, {result.status}, weight {result.weight:.12g}</desc>\n"
            f"  <extensions><hcp:result>{_text(record)}</hcp:result></extensions>\n"
        )
        for number, vertex, weight, total, (north, east) in itinerary:
            east = -east if east == 180 else east  # GPX's longitudes stop short of 180
            file.write(
                f'  <rtept lat="{_decimal(north)}" lon="{_decimal(east)}">'
                f"<name>{_text(vertex)}</name><desc>step {number}, total {total:.12g}</desc>"
                f"<extensions><hcp:weight>{weight}</hcp:weight><hcp:total>{total}</hcp:total>"
                "</extensions></rtept>\n"
            )
        file.write("</rte>\n")
    file.write("</gpx>\n")


def _text(value: object) -> str:
    """Text that is no markup. The characters that XML cannot hold are spelt out."""
    held = _NOT_XML.sub(lambda match: escaped(match[0]), str(value))
    return escape(held, quote=False).replace("\r", "&#13;")


def _decimal(angle: float) -> str:
    """An angle without an exponent, which GPX does not allow."""
    return np.format_float_positional(angle, trim="-")


def read(text: str) -> Iterator[tuple[dict[str, Any], list[str]]]:
    """Each answer's record and labels. Our files have no document type, and so no entities."""
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise ValueError(error) from None
    for route in root.iterfind("rte", _SPACES):
        record = json.loads(route.findtext("extensions/hcp:result", "{}", _SPACES))
        yield (
            record,
            [point.findtext("name", "", _SPACES) for point in route.iterfind("rtept", _SPACES)],
        )
