"""The `hcp` command: its table of subcommands, and how errors become exit codes.

Command `x-y` is `command` in `hcp/cli/x_y.py`. No such module imports numpy or numba at its top.
"""

from __future__ import annotations

import atexit
import gc
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

import click

from hcp import __version__
from hcp.errors import InputError, MissingExtra

COMMANDS = {
    "solve": "Find a Hamiltonian cycle or path, or prove that there is none",
    "longest": "Find the longest path, cycle or trail",
    "all-pairs": "Weigh the longest path between every two vertices",
    "tsp": "Find the shortest tour, or a route through stops",
    "count": "Count the Hamiltonian cycles or paths",
    "cycles": "List the Hamiltonian cycles, or sample them uniformly",
    "filter": "Pass on the graphs of a stream that have a property",
    "stream": "Find a long path in a few passes over a large edge file",
    "verify": "Check anyone's tour or path, or a certificate that there is none",
    "reduce": "Turn a question into an s-t longest-path instance, and back",
    "batch": "Solve many instances, on one machine or a cluster",
    "compare": "Set a batch's results beside Concorde's",
    "report": "Make a table or a web page of a batch's results",
    "convert": "Write a graph in another format",
    "generate": "Make a graph of a known family",
    "info": "Describe a graph, and how hard it looks",
    "plot": "Draw a graph, with a tour or path if given",
    "compile": "Compile every solver now, for an image or a cluster",
    "completion": "Print the script that completes commands in your shell",
}

OUR_FAULT, BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 1, 2, 130, 141

_EXIT_SECONDS = 0.2  # after Ctrl-C, how long busy threads may hold up the end of the process


class _Commands(click.Group):
    """Loads only the subcommand that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return import_module(f"hcp.cli.{cmd_name.replace('-', '_')}").command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            from difflib import get_close_matches

            near = get_close_matches(args[0], COMMANDS, 1)
            guess = f"solve {args[0]}" if os.path.isfile(args[0]) else "".join(near)
            ctx.fail(
                f"No such command {args[0]!r}." + f" Did you mean 'hcp {guess}'?" * bool(guess)
            )
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        from hcp.cli.console import CONSOLE

        try:
            with CONSOLE.listening():
                return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except BrokenPipeError:
            _silence_output()
            ctx.exit(BROKEN_PIPE)
        except (InputError, MissingExtra) as error:
            _fail(str(error), BAD_INPUT)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            _fail(f"{place}{error.strerror or error}", BAD_INPUT)
        except MemoryError:
            _fail("the input does not fit this machine's memory", BAD_INPUT)
        except KeyboardInterrupt:
            CONSOLE.interrupted = True
            _fail("interrupted", INTERRUPTED)
        except Exception:
            import traceback

            traceback.print_exc()
            _fail("this is a fault in hcp; please report it, with the lines above", OUR_FAULT)


def _fail(message: str, code: int) -> NoReturn:
    from hcp.cli.console import printable

    click.echo(f"hcp: error: {printable(message)}", err=True)
    raise click.exceptions.Exit(code)


def _silence_output() -> None:
    """The reader has gone, so what is still buffered must not be flushed at exit."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="hcp", message="%(prog)s %(version)s")
def cli() -> None:
    """Hamiltonian cycles, longest paths and tours: exact, fast and verified.

    \b
    Examples:
      hcp solve datasets/fhcp_001.hcp
      hcp longest --help
    """


def run(args: Sequence[str] | None = None) -> int:
    """Run a command line in this process, and return its exit code."""
    try:
        cli.main(args, prog_name="hcp")
    except SystemExit as end:
        return int(end.code or 0)
    return 0


def main() -> NoReturn:
    """Run the command line of this process, and end the process with its exit code."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # unused, and starting them takes time
    gc.set_threshold(100_000)  # importing numba makes many objects and no garbage
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    code = OUR_FAULT

    def leave() -> NoReturn:
        """Skip the interpreter's teardown: it is slow, and unsafe beside a running kernel."""
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError, AttributeError):
                stream.flush()
        os._exit(code)

    atexit.register(leave)  # the first to register runs last, after others have cleaned up
    code = run()
    console = sys.modules.get("hcp.cli.console")
    if console is not None and console.CONSOLE.interrupted:
        timer = threading.Timer(_EXIT_SECONDS, leave)
        timer.daemon = True
        timer.start()
    sys.exit(code)
