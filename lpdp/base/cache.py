"""The folder of compiled kernels, where each lies in a file named by all that went into it.

Numba's own cache watches only a kernel's source file, though it freezes imported constants and
callees into the code, and it writes an index before the data. Here there is no index, and a file
appears whole or not at all. So a wrong kernel is never loaded, and a killed or rival process does
no harm. The folder lies outside the package, since pip removes only the files that it installed.
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

_DAY = 86_400
_KEPT_SECONDS = 30 * _DAY  # after its last use, since another installation may want an entry
_ENTRY = re.compile(r"([\w.<>]+)-[0-9a-f]{32}\.(kernel|numba|[0-9a-f]{16})")  # the last is a draft
_SOURCE = Path(__file__).parents[2]
_PACKAGES = ("hcp", "lpdp", "reductions")


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def folder() -> Path:
    """Where kernels are kept. Raises `OSError` if the user has no home folder."""
    numba = sys.modules.get("numba")  # once it is loaded, a program may have changed its setting
    if chosen := numba.config.CACHE_DIR if numba else os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen, "hcp")
    from platformdirs import user_cache_path

    with suppress(RuntimeError):
        if (path := user_cache_path("hcp", appauthor=False)).is_absolute():
            return path
    raise OSError("this user has no home folder")


def obstacle() -> str | None:
    """Why kernels cannot be saved and what to do about it, or None if they can."""
    place = "the cache"
    try:
        place = f"the cache folder {folder()}"
        _draft(f"empty-{digest(b'')}", b"\n").unlink()
    except OSError as error:
        cause = error.strerror or error
        return f"{place} cannot be written ({cause}); set NUMBA_CACHE_DIR to a folder that can"
    return None


def read(name: str) -> bytes | None:
    """The data that was written under this name, unless it is missing or damaged."""
    with suppress(OSError):
        file = folder() / f"{name}.kernel"
        checksum, _, data = file.read_bytes().partition(b"\n")
        if checksum == digest(data).encode():
            _mark_used(file)
            return data
    return None


def write(name: str, data: bytes) -> None:
    """Keep data under a name of the form `module.function-digest`, if the folder can be written."""
    with suppress(OSError):
        _draft(name, digest(data).encode() + b"\n" + data).replace(folder() / f"{name}.kernel")
        _sweep(folder())


@cache
def folder_for_numba() -> Path | None:
    """A folder for numba's own cache, if one can be written. It changes with any of our source."""
    files = sorted(file for package in _PACKAGES for file in (_SOURCE / package).rglob("*.py"))
    with suppress(OSError):
        path = folder() / f"all-{digest(b''.join(map(Path.read_bytes, files)))}.numba"
        path.mkdir(parents=True, exist_ok=True)
        _mark_used(path)
        _sweep(folder())
        return path if os.access(path, os.W_OK) else None
    return None


def _draft(name: str, data: bytes) -> Path:
    folder().mkdir(parents=True, exist_ok=True)
    draft = folder() / f"{name}.{os.urandom(8).hex()}"
    try:
        draft.write_bytes(data)
    except OSError:
        draft.unlink(missing_ok=True)
        raise
    return draft


def _mark_used(entry: Path) -> None:
    """An entry's time of change is the day of its last use: many disks keep no time of access."""
    with suppress(OSError):
        if entry.stat().st_mtime < time.time() - _DAY:
            os.utime(entry)


@cache  # once in a process is enough
def _sweep(cache_folder: Path) -> None:
    """Remove what has long been unused, except the latest file of each kernel that still exists."""
    entries = []
    for entry in cache_folder.iterdir():
        if match := _ENTRY.fullmatch(entry.name):
            with suppress(OSError):
                entries.append((entry.stat().st_mtime, entry, match[1]))
    latest = {name: entry for _, entry, name in sorted(entries) if entry.suffix == ".kernel"}
    for used, entry, name in entries:
        if used < time.time() - _KEPT_SECONDS and not (entry == latest.get(name) and _exists(name)):
            with suppress(OSError):
                (shutil.rmtree if entry.is_dir() else os.unlink)(entry)


def _exists(name: str) -> bool:
    """Whether this installation has the function `module.function`. Nothing is imported."""
    *module, function = name.split(".")
    path = _SOURCE.joinpath(*module)
    files = (file for file in (Path(f"{path}.py"), path / "__init__.py") if file.is_file())
    return any(f"\ndef {function}(".encode() in file.read_bytes() for file in files)
