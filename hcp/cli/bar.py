"""A progress bar. It goes on the console's progress line, so that warnings do not break it."""

from __future__ import annotations

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hcp.cli.console import CONSOLE

_LAYOUT = "{percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt}, {remaining} left{postfix}"
_MARGIN = 10  # columns that the progress line takes for the time so far


@contextmanager
def progress_bar(total: int, done: int = 0) -> Iterator[Callable[[str], None]]:
    """On a terminal, draw a bar. Call the function it gives after each step, with a text."""
    if CONSOLE.quiet or not sys.stderr.isatty():
        yield lambda _: None
        return
    from tqdm import tqdm

    started, steps = time.monotonic(), -1

    def advance(text: str) -> None:
        nonlocal steps
        steps += 1
        CONSOLE.latest = tqdm.format_meter(
            done + steps,
            total,
            time.monotonic() - started,
            ncols=shutil.get_terminal_size().columns - _MARGIN,
            ascii=sys.stderr.encoding.lower() != "utf-8",
            bar_format=_LAYOUT,
            postfix=text,
            initial=done,
        )

    advance("")
    with CONSOLE.progress():
        yield advance
