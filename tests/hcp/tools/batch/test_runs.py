import json
from dataclasses import replace
from pathlib import Path

import pytest

from hcp.options import Options
from hcp.result import Result
from hcp.tools.batch.folder import writing
from hcp.tools.batch.tasks import per_job
from hcp.tools.text import any_digits


@pytest.mark.parametrize(
    ("options", "key", "value"),
    [
        ("cycle", "weight", 4),
        ("path --source a --target d", "weight", 3),
        ("longest-path --source a", "weight", 9),
        ("longest-cycle", "weight", 13),
        ("tsp", "weight", 10),
        ("count", "count", 1),
    ],
)
def test_each_problem_with_the_real_solvers(real, options, key, value):
    Path("g.csv").write_text("from,to,weight\na,b,1\nb,c,2\nc,d,3\nd,a,4\na,c,6\n")
    printed = json.loads(real.hcp(f"batch g.csv --out out --json --problem {options}").out)
    assert (printed["status"], printed[key]) == ("solved", value), printed["reason"]
    assert Result.from_dict(real.records()["g"]) == Result.from_dict(printed)


def test_a_run_records_what_repeating_it_needs_and_limits_can_be_lifted(real):
    real.graph("in/first.col")
    asked = "--problem longest-path --work-limit 50 --gap 0.25 --seed 7 --threads 1"
    real.hcp(f"batch in --out out {asked}")
    real.graph("in/second.col")
    real.hcp("batch in --out out --work-limit inf")
    first, second = json.loads(Path("out/batch.json").read_text())["runs"]
    recorded = {"work_limit": 50, "gap": 0.25, "seed": 7, "threads": 1, "method": "auto"}
    assert recorded.items() <= first["options"].items()
    assert first["workers"]["threads"] == 1 and first["workers"]["memory_limit"] > 0
    assert second["options"] == first["options"] | {"work_limit": None}
    real.hcp("report out --html page.html")
    assert Path("page.html").read_text().count("a work limit of 50, a gap of 0.25") == 1


def test_retry_takes_up_only_the_unsolved(bench):
    bench.graph("in/easy.col")
    bench.graph("in/hard.col")
    bench.graph("in/none.col", closed=False)
    bench.hcp("batch in --out out --jobs 1 --time-limit 1000 --seed 5")
    assert bench.statuses()["hard"] == "unknown"
    bench.hcp("batch in --out out --time-limit 9000")
    assert bench.statuses()["hard"] == "unknown"

    bench.hcp("batch in --out out --retry")
    assert (bench.statuses()["hard"], bench.records()["hard"]["time_limit"]) == ("unknown", 1000)
    assert "hard: solved" in bench.hcp("batch in --out out --retry --time-limit 9000 -v").err

    assert bench.statuses() == {"easy": "solved", "hard": "solved", "none": "infeasible"}
    assert [bench.attempts(name) for name in ("easy", "hard", "none")] == [1, 3, 1]
    runs = json.loads(Path("out/batch.json").read_text())["runs"]
    assert [(r["options"]["time_limit"], r["options"]["seed"]) for r in runs] == [
        (1000, 5),
        (1000, 5),
        (9000, 5),
    ]
    assert {"hcp", "python", "numba"} <= runs[0]["versions"].keys()


def edit(name, **changes):
    with any_digits(), writing("out") as folder:
        record = folder.records[name]
        folder.records[name] = replace(record, result=replace(record.result, **changes))
        folder.save()


def test_a_retry_that_does_worse_keeps_the_earlier_answer(bench):
    bench.graph("hard.col")
    bench.hcp("batch hard.col --out out")
    edit("hard", status="feasible")
    bench.hcp("batch hard.col --out out --retry --time-limit 1000")
    assert bench.attempts("hard") == 2
    assert bench.statuses() == {"hard": "feasible"}
    bench.hcp("verify hard.col out/tours/hard.tour")


def test_a_retry_that_was_cut_short_goes_on(bench):
    bench.graph("in/buggy.col")
    bench.graph("in/hang.col")
    Path("marks/calm").touch()
    bench.hcp("batch in --out out --jobs 1")
    edit("hang", status="unknown", weight=None)
    Path("marks/calm").unlink()
    batch = bench.start("batch in --out out --jobs 1 --retry")
    bench.until(lambda: bench.pids("child"))
    batch.kill()
    batch.wait()
    Path("marks/calm").touch()
    bench.hcp("batch in --out out --retry")
    assert bench.statuses() == {"buggy": "error", "hang": "solved"}
    assert bench.attempts("buggy") == 2


def test_results_for_another_question_are_not_mixed_in(bench):
    bench.graph("g.col")
    bench.hcp("batch g.col --out out --format gml")
    assert bench.statuses() == {"g": "error"}
    bench.hcp("batch g.col --out out --format col")
    for other in ("--problem tsp", "--directed", "--unweighted"):
        assert "choose another folder" in bench.hcp(f"batch g.col --out out {other}", code=2).err
    bench.hcp("batch g.col --out out --max-size 1G")
    assert bench.statuses() == {"g": "solved"}


def test_a_count_of_any_length_is_stored_and_shown(bench):
    bench.graph("g.col")
    bench.hcp("batch g.col --out out")
    edit("g", problem="count", count=10**5000)
    Path("out/batch.json").write_text(Path("out/batch.json").read_text().replace("cycle", "count"))
    assert "1" + "0" * 5000 in bench.hcp("report out --html page.html").out


def test_threads_and_memory_are_split_unless_given(monkeypatch):
    monkeypatch.setattr("lpdp.base.machine.available_threads", lambda: 8)
    monkeypatch.setattr("hcp.tools.batch.tasks.default_memory", lambda: 900)
    assert per_job(Options(), 3) == Options(threads=2, memory_limit=300)
    assert per_job(Options(threads=5, memory_limit="1G"), 3) == Options(
        threads=5, memory_limit="1G"
    )


def test_a_later_format_is_refused(bench):
    Path("out").mkdir()
    Path("out/batch.json").write_text('{"format": 2}')
    assert "format 2 is not known" in bench.hcp("report out", code=2).err
