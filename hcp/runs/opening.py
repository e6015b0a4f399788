"""Opens the files that a run reads byte by byte: streams of graphs, certificates and pairs."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from hcp.errors import InputError


@contextmanager
def opened(file: str) -> Iterator[tuple[IO[bytes], str]]:
    """Open a file, or standard input for "-". Gives the stream, and its name for messages."""
    if file == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed", "stdin")
        yield sys.stdin.buffer, "stdin"
        return
    try:
        stream = open(file, "rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(error.strerror or str(error), file) from error
    with stream:
        yield stream, file
