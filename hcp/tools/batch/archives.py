"""The files in zip and tar archives. Nothing is ever unpacked under its own name."""

from __future__ import annotations

import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, NamedTuple

#: What a damaged, cut-off, encrypted or oddly compressed archive raises.
DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)

_SUFFIX = re.compile(r"(?i)\.(zip|tar|tar\.(gz|bz2|xz)|tgz|tbz2?|txz)$")


class Member(NamedTuple):
    """One file in an archive. Its `open` works only until the next member is asked for."""

    name: str
    size: int
    open: Callable[[], IO[bytes] | None]


def is_archive(path: str) -> bool:
    return _SUFFIX.search(path) is not None


def members(path: str) -> Iterator[Member]:
    """The regular files, in the order in which they are stored. Links are passed over."""
    if path.lower().endswith(".zip"):
        with zipfile.ZipFile(path) as zipped:
            for info in zipped.infolist():
                if not info.is_dir():
                    yield Member(info.filename, info.file_size, partial(zipped.open, info))
        return
    with tarfile.open(path) as tarred:
        for entry in tarred:
            if entry.isfile():
                yield Member(entry.name, entry.size, partial(tarred.extractfile, entry))
        # The library takes a header that is cut off or damaged for the archive's end.
        assert tarred.fileobj is not None
        tarred.fileobj.seek(tarred.offset)
        if tarred.fileobj.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise EOFError("its end mark is missing")
