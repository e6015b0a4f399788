"""A batch's folder, which is consistent whenever its writer dies. The manual gives its format.

`results.jsonl` is the one source of truth. A result is appended with one write, a later line
replaces an earlier one of its name, and a last line without its end was never written. Every other
file is replaced whole, and tours and the CSV can be made again from the results.
"""

from __future__ import annotations

import errno
import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from hcp.errors import InputError
from hcp.formats.files import FilePath, atomic_write
from hcp.tools.batch.names import file_stem
from hcp.tools.batch.records import Record
from hcp.tools.batch.tasks import Assignment

FORMAT = 1
SETTINGS, RESULTS, TABLE, TOURS = "batch.json", "results.jsonl", "results.csv", "tours"

_SYNC_SECONDS = 1.0  # a kill loses nothing; syncing, which is slow, is against a power cut


class Folder:
    """The assignment, runs and records that a folder holds. Reading needs no lock."""

    def __init__(self, path: FilePath, missing_ok: bool = False) -> None:
        self.path = Path(path)
        self.home = self._last_home = os.path.realpath(path)
        self.assignment: Assignment | None = None
        self.runs: list[dict[str, Any]] = []
        self.records: dict[str, Record] = {}
        self.relative = cache(self._relative)
        if (self.path / SETTINGS).exists():
            self._read_settings()
            self._read_results()
        elif not missing_ok:
            raise InputError(f"this is not a batch's folder: it has no {SETTINGS}", path)

    def _read_settings(self) -> None:
        file = self.path / SETTINGS
        try:
            settings = json.loads(file.read_bytes())
            version = settings["format"]
            if version == FORMAT:
                self.assignment = Assignment.from_stored(settings["question"])
                self.runs = [dict(run, options=dict(run["options"])) for run in settings["runs"]]
                self._last_home = os.fspath(settings["folder"])
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError("it is damaged, or was not written by hcp batch", file) from None
        if version != FORMAT:
            raise InputError(f"batch format {version} is not known to this version of hcp", file)

    def _read_results(self) -> None:
        locate = cache(self._locate)
        with suppress(FileNotFoundError), open(self.path / RESULTS, "rb") as file:
            for number, line in enumerate(file, 1):
                try:
                    record = Record.parse(line, locate)
                except InputError as error:
                    raise InputError(error.cause, file.name, number) from None
                except (ValueError, KeyError, TypeError, AttributeError):
                    if line.isspace() or not line.endswith(b"\n"):
                        continue
                    cause = "this line is damaged; delete it, and its instance is solved again"
                    raise InputError(cause, file.name, number) from None
                self.records[record.name] = record

    def _locate(self, stored: str) -> str:
        """Find an input by its stored path. The folder may have moved with it, or without it."""
        places = [os.path.normpath(os.path.join(at, stored)) for at in (self.home, self._last_home)]
        return next(filter(os.path.exists, places), places[0])

    def _relative(self, file: str) -> str:
        try:
            return Path(os.path.relpath(file, self.home)).as_posix()
        except ValueError:  # on another drive
            return file

    def ordered(self) -> list[Record]:
        return sorted(self.records.values(), key=lambda record: record.origin.order())

    def tour(self, name: str) -> str:
        return os.path.join(self.path, TOURS, f"{file_stem(name)}.tour")


class Writer(Folder):
    """A folder under its lock. Change `assignment`, `runs` and `records`, then `save`."""

    def __init__(self, path: FilePath) -> None:
        super().__init__(path, missing_ok=True)
        self._results: int | None = None
        self._synced = 0.0

    def save(self) -> None:
        """Write the settings, and exactly one line and at most one tour for each record."""
        assert self.assignment is not None
        self.close()
        settings = {"format": FORMAT, "folder": self.home, "question": self.assignment.stored()}
        if (self.path / RESULTS).exists():  # first, since its paths count from `folder`
            with atomic_write(self.path / RESULTS) as file:
                file.writelines(record.line(self.relative) for record in self.ordered())
        with atomic_write(self.path / SETTINGS) as file:
            print(json.dumps(settings | {"runs": self.runs}, indent=2), file=file)
        (self.path / TOURS).mkdir(exist_ok=True)
        for record in self.records.values():
            tour = self.tour(record.name) if record.walk else None
            if tour and not (os.path.exists(tour) and os.path.getsize(tour)):
                self._write_tour(record)
        flags = os.O_WRONLY | os.O_APPEND | os.O_CREAT | getattr(os, "O_BINARY", 0)
        self._results = os.open(self.path / RESULTS, flags, 0o666)

    def forget(self, name: str) -> None:
        """Drop a record, if there is one. The results file keeps it until `save`."""
        record = self.records.pop(name, None)
        if record is not None and record.walk is not None:
            Path(self.tour(name)).unlink(missing_ok=True)

    def add(self, record: Record) -> None:
        """Store a record now, in place of any other of its name."""
        assert self._results is not None
        if record.name in self.records:  # an old tour must never lie beside a new result
            Path(self.tour(record.name)).unlink(missing_ok=True)
        data, end = record.line(self.relative).encode(), os.fstat(self._results).st_size
        try:
            while data:
                data = data[os.write(self._results, data) :]
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._results)
                self._synced = time.monotonic()
        except OSError as error:
            os.ftruncate(self._results, end)
            raise OSError(error.errno, error.strerror, str(self.path / RESULTS)) from None
        self.records[record.name] = record
        if record.walk is not None:
            self._write_tour(record)

    def _write_tour(self, record: Record) -> None:
        """Like `atomic_write`, but without the sync, which would outlast a small instance."""
        from hcp.formats.tours import tour_text

        draft = self.path / ".tour.tmp"
        try:
            draft.write_bytes(tour_text(None, record.whole()).encode())
            draft.replace(self.tour(record.name))
        except OSError as error:
            draft.unlink(missing_ok=True)
            raise OSError(error.errno, error.strerror, self.tour(record.name)) from None

    def close(self) -> None:
        if self._results is not None:
            os.close(self._results)
            self._results = None


@contextmanager
def writing(path: FilePath) -> Iterator[Writer]:
    """Open or create a batch's folder, and keep other batches out of it."""
    path = Path(path)
    occupied = path.is_file() or any(not entry.name.startswith(".") for entry in path.glob("*"))
    if occupied and not (path / SETTINGS).exists():
        raise InputError("this is neither an empty folder nor a batch's; choose another", path)
    try:
        path.mkdir(parents=True, exist_ok=True)
        with open(path / ".lock", "ab") as lock:
            _take(lock.fileno(), path)
            for name in (SETTINGS, RESULTS, TABLE, "tour"):  # the drafts of a writer that died
                for draft in path.glob(f".{name}*.tmp"):
                    draft.unlink()
            writer = Writer(path)
            try:
                yield writer
            finally:
                writer.close()
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        advice = "finished results are kept, so make room and run the same command again"
        raise OSError(error.errno, f"{error.strerror}; {advice}", error.filename) from None


def _take(lock: int, path: Path) -> None:
    """Lock the folder. The system frees the lock when its holder dies, so it is never stale."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError("another batch is running in this folder", path) from None
    except OSError as error:
        cause = f"its file system cannot lock ({error.strerror}); choose another folder"
        raise InputError(cause, path) from None
