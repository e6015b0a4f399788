"""Certificates as text. A file holds one or more, and each ends in a checksum of its lines."""

from __future__ import annotations

import hashlib
from typing import NamedTuple

from hcp.certificates.statement import Rejected

VERSION = 1
_OPENING = "hcp certificate "


class Certificate(NamedTuple):
    """One certificate of a file: the lines that name its graph and problem, and its witness."""

    graph: str
    problem: str
    witness: list[str]
    line: int  # the number of the witness's first line in its file


def written(graph: str, problem: str, comment: str, witness: list[str]) -> bytes:
    """Return the text of a certificate, with its checksum."""
    lines = [f"{_OPENING}{VERSION}", graph, problem, f"# {comment}", *witness]
    return "\n".join([*lines, _closing(lines), ""]).encode()


def parsed(data: bytes) -> list[Certificate]:
    """Return the certificates in a file's bytes. Raises `Rejected` if any part is damaged."""
    try:
        *lines, rest = data.decode().replace("\r\n", "\n").split("\n")
    except UnicodeDecodeError:
        raise Rejected("it is not text in UTF-8") from None
    certificates: list[Certificate] = []
    first = 0
    while first < len(lines) or rest or not certificates:
        opening = lines[first] if first < len(lines) else rest
        if not opening.startswith(_OPENING):
            raise Rejected(f"line {first + 1}: a certificate begins with '{_OPENING}{VERSION}'")
        if (version := opening.removeprefix(_OPENING)) != str(VERSION):
            raise Rejected(f"line {first + 1}: format {version[:20]!r} is not known to this hcp")
        last = next((i for i in range(first, len(lines)) if lines[i].startswith("end ")), None)
        if last is None:
            raise Rejected("it is cut short")
        if lines[last] != _closing(lines[first:last]):
            raise Rejected(f"line {last + 1}: the checksum is wrong, so it has been damaged")
        body = next((i for i in range(first + 3, last) if not lines[i].startswith("#")), None)
        if body is None:
            raise Rejected(f"line {last + 1}: there is no witness")
        graph, problem = lines[first + 1 : first + 3]
        certificates.append(Certificate(graph, problem, lines[body:last], body + 1))
        first = last + 1
    return certificates


def _closing(lines: list[str]) -> str:
    return "end " + hashlib.sha256("\n".join([*lines, ""]).encode()).hexdigest()
