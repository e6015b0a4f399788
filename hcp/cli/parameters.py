"""The pieces that the options of all commands are made of."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import Any

import click

from hcp.cli.console import CONSOLE

Command = Callable[..., Any]

#: The type of a file argument. It completes in shells; readers report what is wrong with it.
FILE = click.Path(allow_dash=True, readable=False)


def completing(names: Iterable[str]) -> Callable[..., list[str]]:
    choices = sorted(set(names))
    return lambda _context, _parameter, start: [c for c in choices if c.startswith(start)]


def with_options(options: list[Callable[[Command], Command]], command: Command) -> Command:
    return functools.reduce(lambda inner, option: option(inner), reversed(options), command)


def console_flag(short: str, name: str, text: str) -> Callable[[Command], Command]:
    """A flag that sets the console's attribute of its name, and is not passed on."""

    def tell(_context: click.Context, _parameter: click.Parameter, value: bool) -> None:
        setattr(CONSOLE, name, value)

    return click.option(
        short, f"--{name}", is_flag=True, expose_value=False, callback=tell, help=text
    )


quiet_option = console_flag("-q", "quiet", "No progress, notices or warnings.")
