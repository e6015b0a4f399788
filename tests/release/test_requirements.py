"""A requirement without a wheel would be built from source, and stop the installation."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]


@pytest.mark.parametrize(
    ("system", "machine", "has_wheels"),
    [
        ("linux", "x86_64", True),
        ("darwin", "arm64", True),
        ("win32", "AMD64", True),
        ("linux", "aarch64", False),
        ("linux", "ppc64le", False),
        ("darwin", "x86_64", False),
        ("win32", "ARM64", False),
        ("freebsd14", "amd64", False),
    ],
)
def test_the_partitioners_are_required_only_where_they_have_wheels(system, machine, has_wheels):
    platform = {"sys_platform": system, "platform_machine": machine}
    listed = [Requirement(line) for line in PROJECT["dependencies"]]
    left_out = {r.name for r in listed if r.marker and not r.marker.evaluate(platform)}
    assert left_out == (set() if has_wheels else {"goatd", "kahip"})
