"""A file that lists vertices, held as its bytes so that a batch can store it and send it."""

from __future__ import annotations

import base64
import hashlib
import sys
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hcp.formats.source import Reading, Source, read_content

if TYPE_CHECKING:
    from hcp.graph import Vertices


@dataclass(frozen=True)
class ListedVertices:
    """Which column holds the labels depends on the graph, so the file is read for each."""

    name: str
    data: bytes
    encoding: str | None

    @classmethod
    def read(cls, path: str, encoding: str | None) -> ListedVertices:
        if path == "-":
            return cls(path, read_content(sys.stdin.buffer, "stdin", Reading()), encoding)
        with Path(path).open("rb") as file:
            return cls(path, read_content(file, path, Reading()), encoding)

    def labels(self, graph: Vertices) -> list[Hashable]:
        from hcp.formats.stops import Stops

        return Stops(Source(self.data, self.name, Reading(encoding=self.encoding))).labels(graph)

    def stored(self) -> dict[str, Any]:
        """The form in which `batch.json` holds it."""
        content = base64.b64encode(self.data).decode()
        return {"file": self.name, "base64": content, "encoding": self.encoding}

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> ListedVertices:
        return cls(stored["file"], base64.b64decode(stored["base64"]), stored["encoding"])

    def __str__(self) -> str:
        """Two files of the same content ask the same, whatever their names."""
        return f"from a file with the digest {hashlib.sha256(self.data).hexdigest()[:12]}"
