"""The errors that reach users."""

from __future__ import annotations

import os
from typing import Any


class InputError(ValueError):
    """A file, graph or option cannot be used. The message names the file, line and cause.

    Attributes
    ----------
    cause : str
        What is wrong with the input.
    file : path or None
        The file, or the name of the graph, in which the fault lies.
    line : int or None
        The line of the fault, counted from 1, if it is known.

    Examples
    --------
    >>> import hcp
    >>> str(hcp.InputError("vertex 7 is out of range", "a.hcp", 12))
    'a.hcp, line 12: vertex 7 is out of range'
    """

    def __init__(
        self, cause: str, file: str | os.PathLike[str] | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        place = [] if self.file is None else [os.fspath(self.file)]
        if self.line is not None:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class Interrupted(KeyboardInterrupt):
    """The `KeyboardInterrupt` that a solving function raises on Ctrl-C. It keeps what was found.

    Attributes
    ----------
    result : Result, AllPairs or None
        What the function would have returned at a limit. Any answer in it has been verified.

    Examples
    --------
    >>> import hcp
    >>> try:
    ...     result = hcp.longest_path(hcp.generate("petersen"))
    ... except hcp.Interrupted as interruption:
    ...     result = interruption.result
    >>> result.weight
    9
    """

    def __init__(self, result: Any = None) -> None:
        super().__init__()
        self.result = result


class MissingExtra(ImportError):
    """An optional dependency is not installed."""

    def __init__(self, feature: str, extra: str) -> None:
        super().__init__(
            f'{feature} needs the "{extra}" extra: run pip install ".[{extra}]" in a clone of hcp'
        )


class WrongAnswer(RuntimeError):
    """A solver's answer failed the independent check. This is a fault in hcp, not in the input."""
