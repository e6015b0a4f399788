"""Standard error: warnings, notices, the log of `-v`, and a terminal's progress line."""

from __future__ import annotations

import logging
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from hcp.tools import text

_PACKAGES = ("hcp", "lpdp", "reductions")
_FIRST_PROGRESS, _PROGRESS_EVERY = 1.0, 0.2  # seconds; short runs show no progress
_MOST_NOTICES = 3  # without -v; each tells how an input was read, and a batch has thousands


#: Spells out control characters, but for line feeds, so that no label can drive the terminal.
printable = partial(text.escaped, keep="\n")


class Console(logging.Handler):
    """Takes the log of our packages for as long as a command runs."""

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.RLock()
        self._reset()

    def _reset(self) -> None:
        self.quiet = self.verbose = self.interrupted = False
        self._notices = 0
        self._started, self.latest, self._drawn = time.monotonic(), "", 0

    @contextmanager
    def listening(self) -> Iterator[None]:
        self._reset()
        loggers = [(logger, logger.level) for logger in map(logging.getLogger, _PACKAGES)]
        for logger, _ in loggers:
            logger.addHandler(self)
            logger.setLevel(logging.INFO)
        try:
            yield
        finally:
            for logger, level in loggers:
                logger.removeHandler(self)
                logger.setLevel(level)

    def emit(self, record: logging.LogRecord) -> None:
        message = printable(record.getMessage())
        if record.levelno >= logging.WARNING:
            self.note(f"warning: {message}")
        elif getattr(record, "notice", False):
            self._notices += 1
            if self.verbose or self._notices <= _MOST_NOTICES:
                self.note(message)
        else:
            self.latest = message
            if self.verbose:
                self._say(f"{time.monotonic() - self._started:7.2f} s  {message}")

    def note(self, message: str) -> None:
        """Print a line on standard error, unless `-q` was given."""
        if not self.quiet:
            self._say(f"hcp: {printable(message)}")

    def _say(self, line: str) -> None:
        with self.cleared(), suppress(OSError):
            print(line, file=sys.stderr, flush=True)

    def announce_compiling(self) -> None:
        """Have the first compilation, if there is one, explain the wait."""
        from lpdp.base.limits import COMPILER

        def announce() -> None:
            from lpdp.base.cache import obstacle

            cause = obstacle()
            later = f"will compile again, because {cause}" if cause else "start at once"
            self.note(f"compiling for this machine; later runs {later}")

        COMPILER.announce = announce

    @contextmanager
    def cleared(self) -> Iterator[None]:
        """Keep the progress line away while something else is printed."""
        with self._lock:
            if self._drawn:
                self._draw("")
            yield

    def _draw(self, line: str) -> None:
        with suppress(OSError):
            sys.stderr.write(f"\r{line.ljust(self._drawn)}\r")
            sys.stderr.flush()
        self._drawn = len(line)

    @contextmanager
    def progress(self) -> Iterator[None]:
        """On a terminal, show the time so far and the latest message of the log."""
        over = threading.Event()

        def show() -> None:
            over.wait(_FIRST_PROGRESS)
            while not over.wait(_PROGRESS_EVERY):
                line = f"{time.monotonic() - self._started:4.0f} s  {self.latest}"
                columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                with self._lock:
                    if not over.is_set():
                        self._draw(line.split("\n")[0][: columns - 1])

        if not self.quiet and sys.stderr.isatty():
            threading.Thread(target=show, name="hcp-progress", daemon=True).start()
        try:
            yield
        finally:
            with self.cleared():
                over.set()


CONSOLE = Console()
