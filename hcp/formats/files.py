"""Output files that are either complete or untouched."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from hcp.errors import InputError

FilePath = str | os.PathLike[str]

COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}


@contextmanager
def atomic_write(path: FilePath, mode: str = "w") -> Iterator[IO[Any]]:
    """Open a file that takes the place of `path` only if the block ends without an error.

    Text is UTF-8, and a name that ends in .gz, .bz2 or .xz is packed so. "-" is standard output;
    it, pipes and devices are written directly.
    """
    if os.fspath(path) in ("-", "/dev/stdout"):
        yield sys.stdout.buffer if "b" in mode else sys.stdout
        sys.stdout.flush()
        return
    with _replacing(path) as raw, _packed(raw, path) as stream:
        if "b" in mode:
            yield stream
            return
        text = io.TextIOWrapper(stream, "utf-8", "replace", newline="")
        try:
            yield text
        finally:
            text.detach()


def _packed(raw: IO[bytes], path: FilePath) -> AbstractContextManager[Any]:
    packer = COMPRESSORS.get(os.path.splitext(path)[1].lower())
    if packer == "gzip":  # by default it would store the draft's name, and the time
        return import_module(packer).GzipFile("", "wb", 6, raw, mtime=0)
    return import_module(packer).open(raw, "wb") if packer else nullcontext(raw)


@contextmanager
def _replacing(path: FilePath) -> Iterator[IO[bytes]]:
    if _is_special(path):
        with open(path, "wb") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    draft = _draft(target)
    try:
        with open(draft, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        if error.errno is not None and error.filename in (None, str(draft)):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        with suppress(OSError):
            draft.unlink()


def check_output(path: FilePath, *others: object) -> None:
    """Refuse, before any work, an output that cannot be written or that is another file of the run.

    `others` are the run's inputs and other outputs, which need not exist yet. Whatever among them
    is no path is passed over. Standard output, pipes and devices may be shared.
    """
    _check_writable(path)
    if os.fspath(path) == "-" or _is_special(path):
        return
    for other in others:
        if isinstance(other, str | os.PathLike) and other != "-" and _is_same(path, other):
            raise InputError("the output would overwrite the input, or another output", path)


def _is_same(path: FilePath, other: FilePath) -> bool:
    try:
        return os.path.samefile(path, other)
    except OSError:
        return os.path.realpath(path) == os.path.realpath(other)


def _check_writable(path: FilePath) -> None:
    """Raise now the OSError that writing `path` would raise after the work is done."""
    name = os.fspath(path)
    if os.path.isdir(path) or name.endswith(os.sep) or not name:
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), name)
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), name)
    if name != "-" and not _is_special(path):
        draft = _draft(Path(os.path.realpath(path)))
        try:
            draft.touch()
            draft.unlink()
        except OSError as error:
            raise OSError(error.errno, error.strerror, name) from None


def _is_special(path: FilePath) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _draft(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
