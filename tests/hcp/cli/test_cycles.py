"""`hcp cycles` and `hcp count --path` as users meet them."""

import gzip
import itertools
import json
import signal
import subprocess
from pathlib import Path

import pytest

from tests.hcp.cli.test_commands import HCP, PETERSEN, hcp


@pytest.fixture(autouse=True)
def cliques(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for n in (5, 40):
        pairs = itertools.combinations(range(n), 2)
        Path(f"k{n}.csv").write_text("from,to\n" + "".join(f"v {u},v {v}\n" for u, v in pairs))


def test_lines_limits_samples_and_files():
    lines = hcp("cycles", "k5.csv").stdout.splitlines()
    assert len(set(lines)) == 12 and all(line.startswith('"v 0" "v ') for line in lines)
    assert hcp("cycles", "k5.csv", "--limit", 5).stdout.splitlines() == lines[:5]
    assert len(hcp("cycles", "k5.csv", "--sample", 30).stdout.splitlines()) == 30
    assert hcp("cycles", "k5.csv", "-o", "all.txt.gz").stdout == ""
    assert gzip.decompress(Path("all.txt.gz").read_bytes()).decode().splitlines() == lines
    hcp("cycles", "k5.csv", "--limit", 1, "-o", "one.json")
    hcp("verify", "k5.csv", "one.json")
    records = hcp("cycles", "k5.csv", "--json").stdout.splitlines()
    assert [len(json.loads(record)["vertices"]) for record in records] == [5] * 12


def test_no_cycle_and_bad_usage():
    Path("kept.txt").write_text("as it was")
    result = hcp("cycles", PETERSEN, "-o", "kept.txt", exits=3)
    assert "no Hamiltonian cycle" in result.stderr and Path("kept.txt").read_text() == "as it was"
    assert hcp("cycles", PETERSEN, "--sample", 2, exits=3).stdout == ""
    hcp("cycles", "k5.csv", "--limit", 0, exits=2)
    hcp("cycles", "k5.csv", "--limit", 1, "--sample", 1, exits=2)
    assert "add --path" in hcp("count", PETERSEN, "--source", 0, exits=2).stderr


def test_paths_are_counted():
    assert "120 Hamiltonian paths" in hcp("count", PETERSEN, "--path").stdout
    ends = "--source", "v 0", "--target", "v 1"
    assert json.loads(hcp("count", "k5.csv", "--path", *ends, "--json").stdout)["count"] == 6


def test_a_list_cut_short_says_so_and_is_kept(ticking):
    assert "too wide" in hcp("cycles", "k40.csv", "--sample", 1, exits=4).stderr
    ticking(0.001)
    result = hcp("cycles", "k40.csv", "--time-limit", 1, "-q", "-o", "some.txt", exits=4)
    count = len(Path("some.txt").read_text().splitlines())
    assert f"cut short after {count:,} cycles: time limit" in result.stderr


@pytest.mark.parametrize("closed", [True, False])
def test_a_closed_pipe_is_quiet_and_ctrl_c_is_not(closed):
    command, pipe = [*HCP, "cycles", "k40.csv", "-q"], subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe) as child:
        assert child.stdout.readline().count(b"v") == 40
        if closed:
            child.stdout.close()
            assert (child.stderr.read(), child.wait()) == (b"", 141)
        else:
            child.send_signal(signal.SIGINT)
            assert b"interrupted" in child.communicate()[1] and child.returncode == 4
