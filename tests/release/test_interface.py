"""The interfaces of the released commits, which may grow but never shrink or change.

Each `interface.json` is what `describing.py` gave at its commit. It is never made again.
"""

import inspect
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import hcp
from tests.release.describing import command_named, describe_command, describe_signature

STORED = Path(__file__).parent / "stored"
RELEASES = {
    commit: json.loads((folder / "interface.json").read_text())
    for commit, folder in {"9305e14": STORED, "b1b7c9b": STORED / "b1b7c9b"}.items()
}
SQUARE = "p edge 4 4\ne 1 2\ne 2 3\ne 3 4\ne 4 1\n"
UNSET = ("None", "False", "()", "optional", "<factory>")  # defaults that ask for nothing


def each(part):
    """Run a test with the name and the description of each entry in this part of each release."""
    cases = [
        pytest.param(name, released, id=f"{commit}-{name}")
        for commit, interface in RELEASES.items()
        for name, released in interface[part].items()
    ]
    return pytest.mark.parametrize(("name", "released"), cases)


def assert_still_callable(function, released):
    """The shortest and the longest released calls bind, and each value reaches its parameter."""
    now = {name: (kind, default) for name, kind, default in describe_signature(function)}
    kinds = inspect.Parameter
    signature = inspect.Signature(
        kinds(
            "others" if name == "*" else name,
            getattr(kinds, kind),
            default=kinds.empty if default is None or name == "*" else default,
        )
        for name, (kind, default) in now.items()
    )
    named = [row for row in released if row[0] != "*"]
    for rows in (named, [row for row in named if row[2] is None]):
        signature.bind(**{name: name for name, _, _ in rows})
        positional = [name for name, kind, _ in rows if kind == "POSITIONAL_OR_KEYWORD"]
        keywords = {name: name for name, kind, _ in rows if kind == "KEYWORD_ONLY"}
        bound = signature.bind(*positional, **keywords).arguments
        assert [bound.get(name) for name in positional] == positional
    for name, _, default in named:
        if name in now and default not in (None, "optional") and now[name][1] != "optional":
            assert now[name][1] in (UNSET if default in UNSET else [default]), name


@pytest.mark.parametrize(
    ("function", "kept"),
    [
        (lambda a, b=2, new=None, *, c=(), newer=1: None, True),
        (lambda a, b=2, c=None: None, True),
        (lambda a, b=2, **options: None, True),
        (lambda a, new=None, b=2, *, c=None: None, False),
        (lambda a, *, b=2, c=None: None, False),
        (lambda renamed, b=2, *, c=None: None, False),
        (lambda a, b, *, c=None: None, False),
        (lambda a, b=3, *, c=None: None, False),
        (lambda a, b=2: None, False),
        (lambda a, b=2, *, c=None, new: None, False),
    ],
)
def test_the_check_of_signatures_tells_growth_from_a_break(function, kept):
    released = describe_signature(lambda a, b=2, *, c=None: None)
    if kept:
        assert_still_callable(function, released)
    else:
        with pytest.raises((AssertionError, TypeError)):
            assert_still_callable(function, released)


def assert_still_accepted(now, released):
    assert set(released["choices"]) <= set(now["choices"])
    assert now["required"] <= released["required"]
    for key in ("kind", "default", "values", "multiple"):
        assert now[key] == released[key], key


@each("commands")
def test_commands_keep_their_arguments_and_flags(name, released):
    now = describe_command(command_named(name))
    for flag, option in released["options"].items():
        assert_still_accepted(now["options"].pop(flag), option)
    for argument in released["arguments"]:
        assert_still_accepted(now["arguments"].pop(0), argument)
    assert not any(new["required"] for new in [*now["arguments"], *now["options"].values()])


@each("functions")
def test_functions_keep_their_signatures(name, released):
    assert name in hcp.__all__
    assert_still_callable(getattr(hcp, name), released)


@each("classes")
def test_classes_keep_their_bases_and_methods(name, released):
    assert name in hcp.__all__
    now = getattr(hcp, name)
    assert set(released["bases"]) <= {base.__name__ for base in now.__mro__}
    for method, signature in released["methods"].items():
        assert_still_callable(getattr(now, method), signature)


@each("methods")
def test_problems_keep_their_methods(name, released):
    square = hcp.Graph(labels="abcd", edges=[(0, 1), (1, 2), (2, 3), (3, 0)])
    with pytest.raises(hcp.InputError, match="nonesuch") as refusal:
        list(getattr(hcp, name)(square, method="nonesuch"))
    assert set(released) <= set(re.findall(r"[\w-]+", str(refusal.value)))


@each("formats")
def test_formats_keep_their_names_and_suffixes(name, released, tmp_path):
    """Each sample has four vertices. A binary one is stored with a character for each byte."""
    named = [("sample", format) for format in released["names"]]
    for file, format in named + [(f"sample{suffix}", None) for suffix in released["suffixes"]]:
        (tmp_path / file).write_bytes(released["text"].encode("latin-1"))
        read = hcp.read(tmp_path / file, format=format)
        graph = read.to_graph() if isinstance(read, hcp.Cities) else read
        assert [str(label) for label in graph.labels] == released["labels"]
        assert graph.m == released["m"]


def run(line, cwd, prelude="", **streams):
    code = f"import runpy, sys\n{prelude}\nrunpy.run_module('hcp', run_name='__main__')"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    env = os.environ | {"PYTHONPATH": str(Path(hcp.__file__).parents[1])}
    command = [sys.executable, "-c", code, *line.split()]
    return subprocess.run(command, cwd=cwd, env=env, text=True, check=False, **streams)


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("--version", 0),
        ("solve -h", 0),
        ("solve square.col", 0),
        ("verify square.col right.txt", 0),
        ("solve absent.col", 2),
        ("solve square.col --nonesuch", 2),
        ("nonesuch", 2),
        ("solve line.col", 3),
        ("verify square.col wrong.txt", 3),
        ("count wide.edges --method lpdp --memory-limit 1M", 4),
    ],
)
def test_exit_codes(line, code, tmp_path):
    (tmp_path / "square.col").write_text(SQUARE)
    (tmp_path / "line.col").write_text("p edge 3 2\ne 1 2\ne 2 3\n")
    (tmp_path / "right.txt").write_text("1 2 3 4\n")
    (tmp_path / "wrong.txt").write_text("1 3 2 4\n")
    wide = (f"{u} {v}\n" for u in range(70) for v in range(u) if (u * u + v) % 3)
    (tmp_path / "wide.edges").write_text("".join(wide))
    done = run(line, tmp_path)
    assert done.returncode == code, done.stdout + done.stderr


@pytest.mark.parametrize(("error", "code"), [("KeyboardInterrupt", 130), ("ZeroDivisionError", 1)])
def test_exit_codes_of_ctrl_c_and_of_a_fault(error, code, tmp_path):
    stdin = f"class Failing:\n def __getattr__(self, _): raise {error}\nsys.stdin = Failing()"
    assert run("info -", tmp_path, stdin).returncode == code


def test_exit_code_of_a_closed_pipe(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        assert run("generate petersen", tmp_path, stdout=pipe).returncode == 141
