import itertools
import random

import pytest

import hcp
from hcp.tools.concorde import Outcome, logs
from hcp.tools.concorde.comparison import disagreement
from hcp.tools.concorde.outcome import judge
from tests.brute_force import simple_cycles

RING = hcp.Graph(labels=range(4), edges=[(0, 1), (1, 2), (2, 3), (3, 0)], weights=[1, 2, 3, 4])


@pytest.mark.parametrize(
    ("name", "status", "weight"),
    [
        ("five", "solved", 52),
        ("burma14", "solved", 3323),
        ("gr17", "solved", 2085),
        ("ulysses22", "solved", 7013),
        ("berlin52", "solved", 7542),
        ("a280", "solved", 2579),
        ("d1291-timeout", "feasible", 51019),
    ],
)
def test_real_tours(data, name, status, weight):
    folder = data / "concorde"
    log = logs.parse((folder / f"{name}.log").read_text())
    cities = hcp.read(folder / f"{log.input}.tsp")
    outcome = judge(cities, "tsp", log, (folder / f"{name}.sol").read_text())
    assert (outcome.status, outcome.weight, outcome.verified) == (status, weight, True)


@pytest.mark.parametrize("saved", ["utf-8", "utf-8-sig", "utf-16"])
def test_logs_saved_on_windows(saved):
    text = "concorde C:\\in\\g.tsp\nHost: a\nUsing random seed 1\nOptimal Solution: 12.00\n"
    log = logs.parse(logs.decode(text.replace("\n", "\r\n").encode(saved)))
    assert (log.input, log.optimum) == ("g", 12)


def test_what_is_no_proof():
    assert logs.parse("Chained Lin-Kernighan with seed 99\nFinal Cycle: 2579\n") is None
    assert logs.parse("Using random seed 1\nOptimal Solution: 1").optimum is None


@pytest.mark.parametrize(("present", "absent"), [(0, 1), (1, 2), (1, 12)])
def test_true_optima_in_each_encoding_agree_with_brute_force(present, absent):
    rng, seen = random.Random(absent), set()
    for _ in range(60):
        edges = [pair for pair in itertools.combinations(range(6), 2) if rng.random() < 0.55]

        def cost(tour, edges=edges):
            steps = (tuple(sorted(step)) for step in zip(tour, tour[1:] + tour[:1], strict=True))
            return sum(present if step in edges else absent for step in steps)

        tour = min(((0, *rest) for rest in itertools.permutations(range(1, 6))), key=cost)
        log = logs.Log(optimum=float(cost(tour)), missing=12.0 if absent == 12 else None)
        graph = hcp.Graph(labels=range(6), edges=edges)
        exists = any(len(cycle) == 6 for cycle, _ in simple_cycles(6, edges))
        seen.add(exists)
        for solution in (None, f"6\n{' '.join(map(str, tour))}\n"):
            outcome = judge(graph, "cycle", log, solution)
            assert outcome.status == ("solved" if exists else "infeasible")
            assert "another graph" not in str(outcome.reason)
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("problem", "log", "solution", "status"),
    [
        ("tsp", {"optimum": 10.0, "missing": 20.0}, "4 0 1 2 3", "solved"),
        ("tsp", {"optimum": 9.0, "missing": 20.0}, "4 0 1 2 3", "error"),
        ("tsp", {"optimum": 8.0, "missing": 1.0}, "4 0 2 1 3", "unknown"),
        ("cycle", {"optimum": 10.0, "missing": 20.0}, "4 0 1 2 3", "solved"),
        ("cycle", {"optimum": 0.0}, "4 0 2 1 3", "error"),
        ("cycle", {"optimum": 2.0}, "4 0 2 1 3", "infeasible"),
        ("cycle", {"optimum": 1.0}, "4 0 1 2 3", "error"),
        ("cycle", {"optimum": 0.0}, "4 0 1 2 2", "error"),
        ("cycle", {"optimum": 0.0}, "4 0 1", "error"),
        ("cycle", {"optimum": 0.0}, "\n", "error"),
        ("cycle", {"optimum": 0.0, "n": 5}, "4 0 1 2 3", "error"),
        ("cycle", {}, "4 0 1 2 3", "feasible"),
        ("cycle", {}, "4 0 2 1 3", "unknown"),
        ("cycle", {}, "4 0 1", "unknown"),
    ],
)
def test_logs_and_tours_must_fit(problem, log, solution, status):
    assert judge(RING, problem, logs.Log(**log), solution).status == status


@pytest.mark.parametrize(
    ("ours", "theirs", "clash"),
    [
        (("solved", 10, 10), ("solved", 10), False),
        (("solved", 10, 10), ("solved", 11), True),
        (("solved", 10, 10), ("solved", 9), True),
        (("solved", 10, 10), ("feasible", 11), False),
        (("solved", 10, 10), ("feasible", 9), True),
        (("solved", 10, 10), ("infeasible", None), True),
        (("feasible", 10, 8), ("solved", 9), False),
        (("feasible", 10, 8), ("solved", 7), True),
        (("infeasible", None, None), ("feasible", 9), True),
        (("infeasible", None, None), ("infeasible", None), False),
        (("unknown", None, None), ("solved", 9), False),
    ],
)
def test_disagreements(ours, theirs, clash):
    claim = dict(zip(("status", "weight", "bound"), ours, strict=True))
    result = hcp.Result(instance="g", problem="tsp", method="lpdp", seconds=1, **claim)
    assert bool(disagreement(result, Outcome(theirs[0], weight=theirs[1]))) == clash


@pytest.mark.parametrize("weight", [0.25, 100])
@pytest.mark.parametrize("solution", [None, "4 0 1 2 3"])
@pytest.mark.parametrize(("last", "optimum", "status"), [(0, 4, "solved"), (1, 11, "infeasible")])
def test_weights_that_concorde_was_not_given_do_not_count(weight, solution, last, optimum, status):
    edges = [(0, 1), (1, 2), (2, 3), (3, last)]
    graph = hcp.Graph(labels=range(4), edges=edges, weights=[weight] * 4)
    log = logs.Log(optimum=float(optimum), missing=8.0)
    assert judge(graph, "cycle", log, solution).status == status
