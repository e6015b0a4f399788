"""The commands as users meet them: output, files and exit codes."""

import json
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from hcp import Result, pipeline
from hcp.cli import COMMANDS, cli

DATASETS = Path(__file__).parents[3] / "datasets"
ROADS, PETERSEN = DATASETS / "roads.csv", DATASETS / "petersen.g6"
HCP = [sys.executable, "-m", "hcp"]

#: Runs `hcp solve` with a solver that never looks at its limits.
STUBBORN = """
import logging, sys, time, types
from concurrent.futures import ThreadPoolExecutor
def solve(graph, query, limits):
    logging.getLogger("hcp.test").info("joining tables")
    print("busy", flush=True)
    ThreadPoolExecutor().submit(time.sleep, 3600).result()
sys.modules["hcp.solvers.hamiltonian"] = types.SimpleNamespace(solve=solve)
from hcp.cli import main
main()
"""


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def hcp(*args, exits=0, **settings):
    result = CliRunner().invoke(cli, list(map(str, args)), prog_name="hcp", **settings)
    assert result.exit_code == exits, result.output
    return result


def answer_with(monkeypatch, **fields):
    result = Result(instance="g", problem="count", status="solved", method="m", seconds=0, **fields)
    monkeypatch.setattr(pipeline, "run", lambda *_: result)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example(name):
    assert f"  hcp {name} " in hcp(name, "--help").stdout.split("Example")[1]


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from hcp.cli import COMMANDS, run; [run([c, '-h']) for c in COMMANDS];"
        "sys.exit(bool({'numpy', 'numba'} & {*sys.modules}))"
    )
    subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.DEVNULL)


def test_completion_offers_commands_and_formats():
    assert "_HCP_COMPLETE" in hcp("completion", "zsh").stdout
    for words, expected in (("hcp lo", "longest"), ("hcp solve --format spa", "sparse6")):
        position = str(len(words.split()) - 1)
        env = {"_HCP_COMPLETE": "bash_complete", "COMP_WORDS": words, "COMP_CWORD": position}
        assert hcp(env=env).stdout == f"plain,{expected}\n"


@pytest.mark.parametrize("name", ["a.tour", "a.json", "a.sol"])
@pytest.mark.parametrize("command, weight", [("solve", None), ("tsp", 40.5), ("longest", 52)])
def test_what_is_written_verifies(command, weight, name):
    record = json.loads(hcp(command, ROADS, "-o", name, "--json").stdout)
    assert record["status"] == "solved" and weight in (None, record["weight"])
    problem = ["--problem", record["problem"]] * (name == "a.sol")
    verdict = json.loads(hcp("verify", ROADS, name, "--json", *problem).stdout)
    assert verdict["valid"] and weight in (None, verdict["weight"])


@pytest.mark.parametrize("name", ["a.tour", "a.json"])
def test_an_open_route_verifies_as_one(name):
    assert "route" in hcp("tsp", ROADS, "--source", "Ashby", "--target", "Holt", "-o", name).stdout
    assert "valid route of 8 vertices, weight 33.5" in hcp("verify", ROADS, name).stdout


def test_printed_output_verifies_through_a_pipe():
    assert "valid" in hcp("verify", ROADS, "-", input=hcp("solve", ROADS).stdout).stdout


def test_a_rejected_tour_exits_3():
    tour = "0 1 2 3 4 5 6 7 8 9"
    assert "no edge from 4 to 5" in hcp("verify", PETERSEN, "-", input=tour, exits=3).stdout


def test_many_graphs_give_a_result_each():
    Path("many.g6").write_text("Bw\n" + PETERSEN.read_text() + "C~\n")
    records = map(json.loads, hcp("solve", "many.g6", "--json", exits=3).stdout.splitlines())
    assert [(r["instance"], r["status"]) for r in records] == [
        ("many#1", "solved"),
        ("many#2", "infeasible"),
        ("many#3", "solved"),
    ]
    hcp("solve", "many.g6", "-o", "all.tour", exits=3)
    assert "4 vertices" in hcp("verify", "many.g6", "all.tour", "--index", 3).stdout
    assert "--index" in hcp("convert", "many.g6", "one.hcp", exits=2).stderr
    hcp("convert", "many.g6", "many.s6")
    assert len(Path("many.s6").read_text().split()) == 3


def test_no_answer_leaves_the_output_alone_and_says_so():
    assert "left as it was" in hcp("solve", PETERSEN, "-o", "a.tour", exits=3).stderr
    assert not os.listdir()


@pytest.mark.parametrize(
    "args, message",
    [
        (["solve", "missing.hcp"], "missing.hcp: No such file"),
        (["solve", ROADS, "-o", "missing/a.tour"], "missing/a.tour: No such file"),
        (["solve", ROADS, "-o", ROADS], "overwrite the input"),
        (["solve", ROADS, "--plot", "a.doc"], ".png"),
        (["solve", ROADS, "--source", "Ashby"], "--path"),
        (["solve", ROADS, "--time-limit", "-1"], "positive"),
        (["solve", ROADS, "--memory-limit", "much"], "4G"),
        (["solve", ROADS, "--format", "doc"], "graph6"),
        (["solve", ROADS, "--encoding", "none"], "unknown encoding"),
        (["convert", ROADS, "a.hcp"], "cannot hold the weights"),
        (["convert", ROADS, "a.doc"], "names no format"),
        (["slove"], "hcp solve"),
    ],
)
def test_bad_input_exits_2_before_any_solving(args, message, monkeypatch):
    monkeypatch.setattr(pipeline, "run", None)
    result = hcp(*args, exits=2)
    assert message in result.stderr and not result.stdout and not os.listdir()


def test_a_fault_of_ours_exits_1(monkeypatch):
    monkeypatch.setattr(pipeline, "run", None)
    assert "fault in hcp" in hcp("solve", ROADS, exits=1).stderr


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "[plot]" in hcp("plot", ROADS, "-o", "a.png", exits=2).stderr


def test_counts_of_any_size_print(monkeypatch):
    answer_with(monkeypatch, count=10**5000)
    for extra in ([], ["--json"]):
        assert "1" + "0" * 5000 in hcp("count", ROADS, *extra).stdout


def test_a_lossy_conversion_says_what_it_drops():
    warnings = hcp("convert", ROADS, "a.hcp", "--lossy").stderr
    assert "does not hold weights" in warnings and "numbered from 1" in warnings
    assert not hcp("convert", ROADS, "a.hcp", "--lossy", "-q").stderr


def test_labels_cannot_drive_the_terminal():
    text = "source,target\na,\x1b[2J\n"
    assert "\x1b" not in hcp("solve", "-", "--path", input=text).output


def test_all_pairs_gives_a_spreadsheet_no_formula():
    text = "source,target,weight\n=1+1,@a,-2\n@a,b,1\n"
    rows = hcp("all-pairs", "-", "--paths", input=text).stdout.splitlines()
    assert rows[1] == "'=1+1,'@a,solved,-2,'=1+1 @a"
    assert json.loads(hcp("all-pairs", "-", "--json", input=text).stdout)["pairs"][0] == {
        "source": "=1+1",
        "target": "@a",
        "status": "solved",
        "weight": -2,
    }


@pytest.mark.parametrize(
    "command",
    ["solve", "all-pairs", "info --brief", "convert - --to gml", "batch --out out --jobs 1 --json"],
)
def test_how_a_file_was_read_is_told_on_standard_error(command):
    name, *rest = command.split()
    shown = hcp(name, ROADS, *rest)
    (notice,) = re.findall(".*read as.*", shown.stderr)
    assert all(fact in notice for fact in ("csv", "8 vertices", "undirected", "'distance'"))
    assert "read as" not in shown.stdout
    shutil.rmtree("out", ignore_errors=True)
    assert not hcp(name, ROADS, *rest, "-q").stderr


def test_many_graphs_do_not_flood_the_terminal_with_notices():
    Path("many.g6").write_text("Bw\n" * 10)
    assert hcp("solve", "many.g6").stderr.count("read as") == 1
    assert hcp("batch", "many.g6", "-o", "a", "--jobs", 1).stderr.count("read as") == 3
    assert hcp("batch", "many.g6", "-o", "b", "--jobs", 1, "-v").stderr.count("read as") == 10


def test_limits_hold_while_all_pairs_and_a_batch_read():
    Path("g.edges").write_text("".join(f"{v} {v + 1}\n" for v in range(1000)))
    for command, exits in ((["all-pairs"], 4), (["batch", "-o", "out"], 0)):
        shown = hcp(*command, "g.edges", "--json", "--time-limit", 1e-12, exits=exits)
        record = json.loads(shown.stdout)
        assert (record["status"], record["reason"]) == ("unknown", "time limit reached")
        assert "read as" not in shown.stderr


def test_info():
    facts = json.loads(hcp("info", "-", "--json", input="1 2\n1 2\n3 3\n2 4\n").stdout)
    wanted = {"vertices": 4, "edges": 4, "loops": 1, "parallel_edges": 1, "components": 2}
    assert wanted.items() <= facts.items() and facts["degrees"] == {"min": 0, "mean": 1, "max": 2}
    assert "EUC_2D" in hcp("info", DATASETS / "cities.tsp").stdout


def test_pictures_show_the_walk_only_if_there_is_one():
    pytest.importorskip("matplotlib")
    hcp("solve", ROADS, "--plot", "walk.svg", "-o", "a.tour")
    hcp("plot", ROADS, "a.tour", "-o", "again.svg")
    hcp("plot", DATASETS / "maze.map", "-o", "bare.svg")
    drawn = ["#d1495b" in Path(f"{name}.svg").read_text() for name in ("walk", "again", "bare")]
    assert drawn == [True, True, False]
    for text in ("?\n", "@\n", "C?\n", "&DI?AO?\n", "0 1 2\n1 0 3\n2 3 0\n", "$a^ $b^\n"):
        hcp("plot", "-", "-o", "small.png", input=text)
        assert Path("small.png").read_bytes().startswith(b"\x89PNG")


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    ended = subprocess.run([*HCP, "convert", ROADS, "-"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    (notice,) = ended.stderr.splitlines()
    assert ended.returncode == 141 and b"read as csv" in notice


def test_a_terminal_shows_progress_and_ctrl_c_ends_a_busy_solver():
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", STUBBORN, "solve", ROADS, "--json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
    ) as process:
        os.close(terminal)
        try:
            assert process.stdout.readline() == b"busy\n"
            shown = b""
            while b" s  joining tables" not in shown:
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            record = json.loads(process.communicate()[0])
        finally:
            process.kill()
            os.close(screen)
    assert (process.returncode, record["status"], record["reason"]) == (4, "unknown", "interrupted")
