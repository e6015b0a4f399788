"""Runs the manual's examples, page by page in order, in a folder with a copy of datasets/.

In a `console` block each line that starts with `$ ` is a command; it must exit 0, or N if it ends
in `# exits N`. The `python` blocks of a page share their variables.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hcp.cli import COMMANDS, cli, run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("datasets/*.md")]
BLOCK = re.compile(r"^ *```(console|python)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "datasets", tmp_path / "datasets")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def exit_code(command):
    """A plain `hcp` command runs in this process, which saves loading numba for each."""
    if re.fullmatch(r"hcp [^|<>*$;&{~]*", command):
        return run(shlex.split(command, comments=True)[1:])
    return subprocess.run(["bash", "-o", "pipefail", "-c", command]).returncode


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples(page, scratch):
    blocks, variables = BLOCK.findall(page.read_text(encoding="utf-8")), {"__name__": "example"}
    if not blocks:
        pytest.skip("the page has no examples to run")
    for kind, text in blocks:
        if kind == "python":
            exec(compile(text, str(page), "exec"), variables)
            continue
        for command in re.findall(r"(?m)^ *\$ (.*)", text.replace("\\\n", " ")):
            expected = re.search(r"# exits (\d+)$", command)
            assert exit_code(command) == (int(expected[1]) if expected else 0), command


@pytest.mark.parametrize(
    "name", ["solve", "longest", "tsp", "count", "cycles", "verify", "reduce", "convert", "plot"]
)
def test_examples_in_help(name, scratch):
    commands = re.findall(r"(?m)^ +(hcp .*)", cli.get_command(None, name).help)
    assert commands and [exit_code(command) for command in commands] == [0] * len(commands)


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_every_command_is_in_the_manual():
    text = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    assert [name for name in COMMANDS if f"`hcp {name}" not in text] == []
