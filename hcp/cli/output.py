"""Standard output and `-o`: results for people, for scripts and for tour files."""

from __future__ import annotations

import functools
import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import click

from hcp.cli.console import CONSOLE, printable
from hcp.cli.parameters import FILE, Command, console_flag, quiet_option, with_options
from hcp.errors import InputError
from hcp.formats import answers
from hcp.formats.files import atomic_write, check_output
from hcp.formats.source import split_name
from hcp.problems import PROBLEMS
from hcp.result import EXIT_CODES, Result
from hcp.tools.text import any_digits

if TYPE_CHECKING:
    from hcp.formats.answers.itinerary import Itinerary
    from hcp.graph import Vertices


def noun(problem: str, closed: bool) -> str:
    """What to call an answer. A tour that was given two ends is a route."""
    rules = PROBLEMS[problem]
    return "route" if rules.closed and not closed else rules.noun


def number(value: int | float) -> str:
    """A weight as people should see it: a float without the noise in its last digits."""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def caption(result: Result, closed: bool = True) -> str:
    """One line that tells people what was found: the status, the size and the weight."""
    parts: list[str] = [result.status]
    if result.count is not None:
        parts.append(f"{result.count} {PROBLEMS[result.problem].noun}{'s' * (result.count != 1)}")
    elif result.vertices is not None and result.weight is not None:
        size = "1 vertex" if len(result.vertices) == 1 else f"{len(result.vertices)} vertices"
        parts.append(f"{noun(result.problem, closed)} of {size}")
        if PROBLEMS[result.problem].weighted:
            parts.append(f"weight {number(result.weight)}")
        if result.objective not in (None, result.weight):
            parts.append(f"objective {number(result.objective or 0)}")
        if result.status == "feasible" and result.bound is not None:
            parts.append(f"bound {number(result.bound)}")
        parts.append("verified")
    return f"{result.instance}: {', '.join(parts)}"


def summary(result: Result, closed: bool = True) -> str:
    """The caption, followed by the result's reason, its method and its time."""
    reason = f": {result.reason}" if result.reason else ""
    return f"{caption(result, closed)}{reason} ({result.method}, {result.seconds:.3f} s)"


@dataclass
class Output:
    """Where results go. `path` is written, atomically, when the command ends."""

    path: str | None = None
    json: bool = False
    to: str | None = None  # one of `answers.FORMATS`, if the suffix is not to decide
    exit_code: int = 0
    _pieces: list[str] = field(default_factory=list)
    _itineraries: list[Itinerary] = field(default_factory=list)

    def expect(self, graph: Vertices) -> None:
        """Refuse a graph whose answer could not be written, before time is spent on solving it."""
        if self.to is not None and answers.FORMATS[self.to].is_map:
            from hcp.formats.answers.itinerary import check_mappable

            check_mappable(graph)

    def echo(self, text: str) -> None:
        """Print to standard output, clear of the progress line."""
        with CONSOLE.cleared():
            click.echo(text, nl=False)

    def write(self, text: str) -> None:
        """Keep text for the file of `-o`, or print it if there is no such file."""
        if self.path is None:
            self.echo(text)
        else:
            self._pieces.append(text)

    def emit(self, graph: Vertices | None, result: Result, closed: bool = True) -> None:
        """Print a result, keep it for `-o`, and let it count towards the exit code.

        `closed` tells a tour from an open route.
        """
        from hcp.formats.tours import word_for

        self.exit_code = max(self.exit_code, EXIT_CODES[result.status])
        with any_digits():
            if self.to is not None and result.vertices is not None:
                self._keep_steps(self.to, result, closed)
            elif self.path is not None:
                self.write("" if self.to else self._file_text(graph, result))
            if self.path == "-":
                CONSOLE.note(summary(result, closed))
            elif self.json:
                self.echo(_record(result))
            elif self.path is None and result.vertices is not None:
                walk = " ".join(map(word_for, result.vertices))
                self.echo(printable(f"{summary(result, closed)}\n{walk}\n"))
            else:
                self.echo(printable(summary(result, closed)) + "\n")

    def _keep_steps(self, to: str, result: Result, closed: bool) -> None:
        """An answer that cannot be written as asked is printed, so that the work is not lost."""
        from hcp.formats.answers.itinerary import Itinerary

        try:
            self._itineraries.append(Itinerary(result, answers.FORMATS[to].is_map))
        except InputError:
            Output(json=self.json).emit(None, result, closed)
            raise

    def _file_text(self, graph: Vertices | None, result: Result) -> str:
        from hcp.formats.tours import result_text

        assert self.path is not None
        suffix = split_name(self.path)[1]
        if suffix in (".json", ".jsonl") or (self.json and suffix not in (".tour", ".tou", ".sol")):
            return _record(result)
        if result.count is not None:
            return f"{result.count}\n"
        if result.vertices is None:
            return ""
        if not any(self._pieces) and (hint := answers.hint(self.path, "--to {}")):
            CONSOLE.note(hint)
        return result_text(graph, result, self.path)

    def close(self) -> None:
        """Write the file of `-o`, if there is anything to put in it."""
        if self.path is not None and self.to is not None and self._itineraries:
            answers.write(self._itineraries, self.path, self.to)
        elif self.path is not None and any(self._pieces):
            with atomic_write(self.path) as file:
                file.writelines(self._pieces)
        elif self._pieces and self.path != "-":
            CONSOLE.note(f"there is no answer to write, so {self.path} is left as it was")


def _record(result: Result) -> str:
    return json.dumps(result.to_dict(), default=str) + "\n"


def answer_options(command: Command) -> Command:
    """Add `output_options` and --to, for a command whose answer is a walk."""
    to_option = click.option(
        "--to",
        type=click.Choice(list(answers.FORMATS), case_sensitive=False),
        help="Write the answer step by step, for a spreadsheet or a map.",
    )
    return to_option(output_options(command))


def output_options(command: Command) -> Command:
    """Add -o, --json, -q and -v, pass them on as `output`, and exit as its results ask."""

    @functools.wraps(command)
    def wrapper(
        output_path: str | None, as_json: bool, to: str | None = None, **given: Any
    ) -> None:
        if to is not None and output_path in (None, "-"):
            if as_json:
                raise click.UsageError("--to and --json cannot both be printed; add -o FILE")
            output_path = "-"
        if output_path is not None:
            check_output(output_path, *_other_files())
        output = Output(output_path, as_json, to)
        try:
            with CONSOLE.progress():
                command(output=output, **given)
        except KeyboardInterrupt as interrupt:
            result = getattr(interrupt, "result", None)
            if not isinstance(result, Result):
                raise
            CONSOLE.interrupted = True
            output.emit(None, result)
        finally:
            output.close()
        click.get_current_context().exit(output.exit_code)

    option = click.option
    return with_options(
        [
            option("-o", "--output", "output_path", type=FILE, help="Write the answer to a file."),
            option("--json", "as_json", is_flag=True, help="Print one JSON object a line."),
            quiet_option,
            console_flag("-v", "verbose", "Tell what the solver does."),
        ],
        wrapper,
    )


def _other_files() -> list[object]:
    """Every file that the command line names, but for that of `-o`.

    The file of `--initial` is left out too: a better answer may take its place.
    """
    context = click.get_current_context()
    files = [p.name for p in context.command.params if isinstance(p.type, click.Path)]
    return [
        value
        for name, value in context.params.items()
        if name in files and name not in ("output_path", "initial")
    ]
