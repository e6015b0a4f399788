"""The options of a question's terms. They all come from the table in `hcp.terms`."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import click

from hcp.cli.parameters import FILE, Command, with_options
from hcp.problems import TABLE
from hcp.terms import TERMS
from hcp.terms.term import Term


def term_options(*problems: str) -> Callable[[Command], Command]:
    """Add an option for each term of these problems, and pass those that are set on as `terms`."""
    terms = [t for t in TERMS.values() if any(t.applies(TABLE[problem]) for problem in problems)]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**given: Any) -> Any:
            typed = ((term, given.pop(term.key)) for term in terms)
            encoding = given.get("read_encoding")
            values = {
                t.key: _given(t, text, encoding) for t, text in typed if text not in (None, ())
            }
            return command(terms=values, **given)

        return with_options([_option(term) for term in terms], wrapper)

    return decorate


def term_files(terms: dict[str, Any]) -> list[str]:
    """The files that these terms were read from, which no output may replace."""
    return [value.name for key, value in terms.items() if TERMS[key].in_file]


def _option(term: Term) -> Callable[[Command], Command]:
    text = term.help + " May be repeated." * term.repeated
    kind = FILE if term.in_file else None
    return click.option(
        term.flag, type=kind, multiple=term.repeated, metavar=term.metavar, help=text
    )


def _given(term: Term, typed: Any, encoding: str | None) -> Any:
    if term.in_file:
        from hcp.runs.listed import ListedVertices

        return ListedVertices.read(typed, encoding)
    return list(typed) if term.repeated else typed
