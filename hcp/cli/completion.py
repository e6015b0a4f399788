"""`hcp completion`."""

from __future__ import annotations

import click
from click.shell_completion import get_completion_class


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def command(shell: str) -> None:
    """Print the script that makes SHELL complete commands, options, formats and methods.

    \b
    Examples:
      hcp completion bash >> ~/.bashrc
      hcp completion fish > ~/.config/fish/completions/hcp.fish
    """
    script = get_completion_class(shell)
    assert script is not None
    root = click.get_current_context().find_root().command
    click.echo(script(root, {}, "hcp", "_HCP_COMPLETE").source())
