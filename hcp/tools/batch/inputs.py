"""From files, folders, globs and archives to a list of instances, in natural order.

Graphs are not parsed here, where a failure would cost the whole batch.
"""

from __future__ import annotations

import glob
import hashlib
import io
import logging
import os
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from hcp import formats
from hcp.errors import InputError
from hcp.formats.registry import FORMATS, by_name, by_suffix
from hcp.formats.source import HEAD, MAX_SIZE, Reading, Source, read_content, split_name
from hcp.options import parse_size
from hcp.tools.batch import archives
from hcp.tools.batch.folder import SETTINGS
from hcp.tools.batch.names import Origin, natural
from hcp.tools.batch.tasks import Task

# What lies beside graphs in folders and archives. Any other file is tried, and may be an error.
_NO_GRAPH = re.compile(
    r"(?i)(^(readme|licen[cs]e|copying|makefile)(\..*)?|~|\.(tou|tour|sol|log|out|err|stderr|json"
    r"|jsonl|md|rst|html?|pdf|png|jpe?g|svg|py|sh|ini|db|bak|scen|mas|pul|sav|res)(\.gz)?)$"
)
_NODE_LINK = re.compile(rb'"(nodes|links|edges)"\s*:\s*\[')  # unlike results and settings
# Real graphs pack 3 to 20 times. Past its first 64 MB, an archive that packs 200 times is a bomb.
_BOMB_SIZE, _BOMB_RATIO = 64 << 20, 200

log = logging.getLogger(__name__)


class Input(NamedTuple):
    """One graph's bytes, which `load` fetches. If they cannot be had, `fault` says why."""

    origin: Origin
    sha256: str = ""
    load: Callable[[], bytes] = bytes
    line: int | None = None
    fault: str | None = None

    def task(self, name: str) -> Task:
        """Make the task for this input. Raises `InputError` if its bytes are gone or changed."""
        file = self.origin.member or os.path.basename(self.origin.file)
        if self.fault is not None:
            raise InputError(self.fault, file)
        try:
            data = self.load()
        except OSError as error:
            raise InputError(error.strerror or str(error), file) from None
        if _digest(data) != self.sha256:
            raise InputError("it changed while the batch ran", file)
        return Task(name, file, data, self.line)


def find_files(inputs: Iterable[str]) -> list[str]:
    """The files that a user's arguments name, each once, as absolute paths."""
    files, passed = set(), 0
    for given in inputs:
        exists = os.path.lexists(given)
        matches = [given] if exists else glob.glob(os.path.expanduser(given), recursive=True)
        if not matches:
            raise InputError("there is no such file or folder", given)
        for match in matches:
            named = exists and not os.path.isdir(match)
            if named and not os.path.isfile(match):
                raise InputError("a batch reads its inputs again, so it takes only files", match)
            for file in _walk(match) if os.path.isdir(match) else [match]:
                folder, name = os.path.split(file)
                opener = partial(open, file, "rb") if os.path.isfile(file) else io.BytesIO
                if named or (_wanted(name, opener) and not _holds_batch(folder)):
                    files.add(os.path.join(os.path.realpath(folder), name))
                else:
                    passed += 1
    if passed:
        log.info("passed over %d files that are tours, logs or documents", passed)
    return sorted(files, key=natural)


def _wanted(name: str, opener: Callable[[], Any]) -> bool:
    """Whether a file that the user did not name may be a graph. Most JSON files are not."""
    if name.lower().endswith(".json"):
        with suppress(*archives.DAMAGE), opener() as stream:
            return _NODE_LINK.search(stream.read(HEAD)) is not None
    return not _NO_GRAPH.search(name)


def _holds_batch(folder: str) -> bool:
    return os.path.exists(os.path.join(folder, SETTINGS))


def _walk(top: str) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise error

    seen = set()
    for folder, folders, files in os.walk(top, onerror=refuse, followlinks=True):
        if _holds_batch(folder) or os.path.realpath(folder) in seen:
            folders.clear()
            continue
        seen.add(os.path.realpath(folder))
        folders[:] = [name for name in folders if not _hidden(name)]
        yield from (os.path.join(folder, name) for name in files if not _hidden(name))


def _hidden(name: str) -> bool:
    return name == "__MACOSX" or (name.startswith(".") and name not in (".", ".."))


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class Catalogue:
    """The instances of some files. They can be loaded until the catalogue is closed.

    A compressed tar file can only be read from its start, so members wait in a scratch file.
    """

    def __init__(self, files: Iterable[str], reading: dict[str, Any]) -> None:
        self._reading = Reading(**reading)
        self._limit = parse_size(self._reading.max_size or MAX_SIZE)
        self._scratch = tempfile.TemporaryFile()  # noqa: SIM115
        self.instances = [instance for file in files for instance in self._of_file(file)]

    def close(self) -> None:
        self._scratch.close()

    def _of_file(self, file: str) -> list[Input]:
        origin = Origin(file)
        if not os.path.isfile(file):
            return [Input(origin, fault="it is a broken link, or not a regular file")]
        if archives.is_archive(file):
            return sorted(self._of_archive(file), key=lambda instance: instance.origin.order())
        try:
            self._check_size(os.path.getsize(file))
            data = Path(file).read_bytes()
        except (OSError, InputError) as error:
            return [Input(origin, fault=getattr(error, "strerror", None) or str(error))]
        return self._lines(origin, data) or [Input(origin, _digest(data), Path(file).read_bytes)]

    def _check_size(self, size: int) -> None:
        if size > self._limit:
            raise InputError(f"it is over the limit of {self._limit:,} bytes; --max-size raises it")

    def _of_archive(self, file: str) -> Iterator[Input]:
        for origin, data in self._unpack(file):
            if isinstance(data, str):
                yield Input(origin, fault=data)
            elif lines := self._lines(origin, data):
                yield from lines
            else:
                start = self._scratch.seek(0, os.SEEK_END)
                self._scratch.write(data)
                yield Input(origin, _digest(data), partial(self._fetch, start, len(data)))

    def _fetch(self, start: int, size: int) -> bytes:
        self._scratch.seek(start)
        return self._scratch.read(size)

    def _unpack(self, file: str) -> Iterator[tuple[Origin, bytes | str]]:
        """Each member's content, or the reason why it has none."""
        seen: Counter[str] = Counter()
        room = max(_BOMB_SIZE, _BOMB_RATIO * os.path.getsize(file))
        try:
            for member in archives.members(file):
                room -= member.size
                if room < 0 and self._reading.max_size is None:
                    cause = f"it unpacks to over {_BOMB_RATIO} times its size, like a compression"
                    yield Origin(file), f"{cause} bomb; if you trust it, give --max-size"
                    return
                parts = re.split(r"[/\\]", member.name)
                if any(map(_hidden, parts)) or not _wanted(parts[-1], member.open):
                    continue
                name = "/".join(part for part in parts if part != ".")
                seen[name] += 1  # an archive may hold one name twice
                origin = Origin(file, name if seen[name] == 1 else f"({seen[name]})/{name}")
                yield origin, self._content(member)
        except archives.DAMAGE as error:
            yield Origin(file), f"the archive is damaged or cut off ({str(error).split(':')[0]})"

    def _content(self, member: archives.Member) -> bytes | str:
        try:
            self._check_size(member.size)
            with member.open() or io.BytesIO() as stream:
                return stream.read(member.size + 1)
        except InputError as error:
            return error.cause
        except archives.DAMAGE as error:
            return f"it cannot be unpacked ({error})"

    def _lines(self, origin: Origin, data: bytes) -> list[Input]:
        """The graphs of a graph6 file that has several; nothing for any other file."""
        file, reading = origin.member or origin.file, self._reading
        named = by_name(reading.format) if reading.format else by_suffix(split_name(file)[1])
        if reading.index is not None or (named and "many" not in FORMATS[named].holds):
            return []
        lines = []
        with suppress(InputError):  # the worker will meet it too, and report it
            source = Source(read_content(io.BytesIO(data), file, reading), file, reading)
            if named or (source.data.strip() and "many" in FORMATS[formats.detect(source)].holds):
                stripped = enumerate(map(bytes.strip, source.data.split(b"\n")), 1)
                lines = [at for at in stripped if not re.fullmatch(rb"|>>[a-z]+6<<|#.*", at[1])]
        return [
            Input(origin._replace(number=number), _digest(text), partial(bytes, text), line)
            for number, (line, text) in enumerate(lines if len(lines) > 1 else [], 1)
        ]
