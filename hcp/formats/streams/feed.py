"""A file or a pipe as blocks of bytes, unpacked, each handed on as soon as it has arrived."""

from __future__ import annotations

import io
import select
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any, cast

from hcp.formats.source import unpacked

BLOCK = 1 << 18  # a few milliseconds of the easiest graphs, whose rows then still fit a cache

_PIPE = 1 << 20  # what a producer may write ahead; the most that Linux grants by default
_MAGIC_STARTS, _MAGIC_BYTES = (b"\x1f", b"B", b"\xfd"), 10


class Feed(io.RawIOBase):
    """Reads never wait for more than is there. The start can be read twice, even from a pipe."""

    def __init__(self, stream: IO[bytes], name: str) -> None:
        self._read, self._name = getattr(stream, "read1", stream.read), name
        self._start, self._at, self._pipe = b"", 0, None
        with suppress(OSError, AttributeError):
            self._pipe = None if stream.seekable() else stream.fileno()
        if self._pipe is not None:
            with suppress(OSError, ImportError, AttributeError):
                import fcntl

                fcntl.fcntl(self._pipe, fcntl.F_SETPIPE_SZ, _PIPE)  # type: ignore[attr-defined, unused-ignore]

    def ready(self) -> bool:
        """Whether a read would return at once. Where the system cannot tell, it is taken not to."""
        with suppress(OSError, ValueError):
            return self._pipe is None or bool(select.select([self._pipe], [], [], 0)[0])
        return False

    def blocks(self) -> Iterator[bytes]:
        while more := self._read(BLOCK):
            self._start += more
            packed = self._start.startswith(_MAGIC_STARTS) and b"\n" not in self._start
            if not packed or len(self._start) >= _MAGIC_BYTES:
                break
        else:
            self._read = lambda _: b""  # a terminal would wait for a second end
        with unpacked(cast(IO[bytes], self), self._name) as stream:
            read = getattr(stream, "read1", stream.read)
            while block := read(BLOCK):
                yield block

    def readable(self) -> bool:
        return True

    def read(self, size: int = BLOCK) -> bytes:
        part = self._start[self._at : self._at + size]
        self._at += len(part)
        return part or self._read(size)

    def seek(self, *_: Any) -> int:
        """Go back to the start, after its first bytes were looked at."""
        self._at = 0
        return 0
