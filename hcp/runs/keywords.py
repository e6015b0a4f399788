"""The keywords that the public functions share: their types, their descriptions, their check."""

from __future__ import annotations

import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any, NamedTuple, TypedDict, TypeVar, cast

from hcp.formats.keywords import ReadingOptions
from hcp.options import Options
from hcp.problems import TABLE
from hcp.result import Result
from hcp.terms import TERMS, Terms

F = TypeVar("F", bound=Callable[..., Any])


class LimitOptions(TypedDict, total=False):
    """The keywords that say how to solve.

    Attributes
    ----------
    method : str, default "auto"
        The method to use. "auto" picks among all; "lpdp" is the exact dynamic programming alone.
    time_limit : float, optional
        Stop after this many seconds, with the best answer so far. Compiling does not count.
    work_limit : float, optional
        Stop after this much counted work, in units of about a second. Unlike the clock, it stops
        a run at the same place on every machine.
    memory_limit : int or str, optional
        Bytes, or a size like "4G". The default is 60% of what is free.
    threads : int, optional
        The number of threads. The default is every core.
    seed : int, default 0
        The seed of all random choices.
    """

    method: str
    time_limit: float | None
    work_limit: float | None
    memory_limit: int | str | None
    threads: int | None
    seed: int


class SteeringOptions(TypedDict, total=False):
    """The keywords that steer a search for the best answer.

    Attributes
    ----------
    initial : list of vertices, Result or path, optional
        Start from this answer. It is checked first, and the result is never worse.
    gap : float, optional
        Stop as "feasible" once the bound is within this fraction of the answer's objective.
    callback : function, optional
        It is called with each better, verified `Result`, from the solver's threads but one call
        at a time. If it returns True, the run stops.
    """

    initial: Any
    gap: float | None
    callback: Callable[[Result], object] | None


class SolvingOptions(LimitOptions, SteeringOptions, ReadingOptions, Terms, total=False):
    """All the keywords of a function that reads a graph and solves a problem on it."""


class ClaimOptions(ReadingOptions, Terms, total=False):
    """All the keywords of a function that reads a graph and states a question about it."""


class Keywords(NamedTuple):
    """The keywords of one call, by what they are for."""

    options: Options
    reading: dict[str, Any]
    terms: dict[str, Any]


def split_keywords(given: Mapping[str, Any]) -> Keywords:
    rest = {key: value for key, value in given.items() if key not in ("initial", "callback")}
    options = {f.name: rest.pop(f.name) for f in fields(Options) if f.name in rest}
    terms = {key: rest.pop(key) for key in TERMS if key in rest}
    return Keywords(Options(**options), rest, terms)


def _refuse_unknown(given: Any, known: Any) -> None:
    for key in sorted(given.keys() - known):
        listed = ", ".join(sorted(known))
        raise TypeError(f"unexpected keyword argument {key!r}; the options are {listed}")


def shared_keywords(*problems: str, kinds: tuple[Any, ...] = ()) -> Callable[[F], F]:
    """Let a function take the terms of these problems, and the keywords of `kinds`.

    The kinds are by default those of solving, steering and reading. The function's signature gains
    the terms. In its docstring, the lines `{graph}`, `{terms}` and `{options}` are filled in.
    """
    steered = any(TABLE[problem].weighted for problem in problems)
    kinds = kinds or (LimitOptions, *[SteeringOptions] * steered, ReadingOptions)
    terms = [t for t in TERMS.values() if any(t.applies(TABLE[problem]) for problem in problems)]

    def decorate(function: F) -> F:
        signature = inspect.signature(function)
        *named, rest = signature.parameters.values()
        own = {parameter.name for parameter in named}
        new = [term.key for term in terms if term.key not in own]
        known = {*new, *(key for kind in kinds for key in kind.__optional_keys__)}

        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            _refuse_unknown({key: None for key in keywords if key not in own}, known)
            return function(*arguments, **keywords)

        added = [inspect.Parameter(key, rest.KEYWORD_ONLY, default=None) for key in new]
        vars(checked)["__signature__"] = signature.replace(parameters=[*named, *added, rest])
        described = (f"{t.key} : {t.python_type}, optional\n{_wrapped(t.help)}" for t in terms)
        options = "\n".join(map(_attributes, kinds))
        parts = {"graph": _GRAPH, "terms": "\n".join(described)}
        parts["options"] = f"Other Parameters\n----------------\n{options}"
        text = inspect.getdoc(function) or ""
        checked.__doc__ = re.sub(r"(?m)^\{(\w+)\}$", lambda line: parts[line[1]], text)
        return cast(F, checked)

    return decorate


def _wrapped(text: str) -> str:
    return textwrap.indent(textwrap.fill(text, 92), "    ")


def _attributes(kind: Any) -> str:
    return inspect.cleandoc(kind.__doc__ or "").partition("----------\n")[2]


_GRAPH = "graph : path or object\n" + _wrapped(
    "The path of a file in any known format; a graph of networkx, igraph or rustworkx; a table, "
    "a matrix or an array of points; a list of edges; or an `hcp.Graph` or `hcp.Cities`."
)
