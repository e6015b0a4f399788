"""The parts of the branch-and-cut, against lists of all cycles."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import highspy
import networkx as nx
import numpy as np
import pytest

import hcp
from hcp.solvers.cutting import cuts as layout
from hcp.solvers.cutting.blossoms import blossom_cuts, shrunk_blossom_cuts
from hcp.solvers.cutting.certificates import certify, exact_sum
from hcp.solvers.cutting.model import Model
from hcp.solvers.cutting.program import Outcome
from hcp.solvers.cutting.relaxation import Relaxation
from hcp.solvers.cutting.subtours import pair_cuts, subtour_cuts
from hcp.solvers.cutting.tightening import tightened_cuts
from hcp.solvers.hamiltonian.relaxed import CuttingSearch
from lpdp import Limits, Refuted, TooWide
from lpdp.base.adjacency import adjacency
from tests.brute_force import simple_cycles
from tests.graphs import flower_snark, keep_the_core_out, petersen, piece_of

ENDLESS = Limits()


def unpacked(cuts):
    """Each cut as its right-hand side and its sets, and each set as its members and witnesses."""
    starts = layout.starts_of(cuts)
    for start, end in itertools.pairwise(starts):
        at, sets = start + layout.SETS, []
        while at < end:
            members = cuts[at + layout.MEMBERS :][: cuts[at + layout.SIZE]].tolist()
            witnesses = [v for v in cuts[at + layout.FIRST : at + layout.SECOND + 1] if v >= 0]
            sets.append((members, witnesses))
            at += layout.MEMBERS + len(members)
        yield int(cuts[start + layout.RHS]), sets


def slacks(model, cut, points):
    rhs, sets = cut
    row = np.zeros(model.m + model.n)
    for members, witnesses in sets:
        row[: model.m] += np.isin(model.edges, members).sum(axis=1) == 1
        np.subtract.at(row, model.m + np.array(witnesses, int), 2)
    return points @ row - rhs


def random_model(seed):
    """Triangles of cheap edges invite subtours and blossoms. Also returns every solution."""
    rng = np.random.default_rng(seed)
    n, directed = 12, seed % 4 == 3
    triangles = [(v, v // 3 * 3 + (v + 1) % 3) for v in range(n)]
    graph = nx.Graph(triangles + [tuple(pair) for pair in rng.permutation(n).reshape(-1, 2)])
    graph.add_edges_from(nx.gnm_random_graph(n, 4, seed=seed).edges)
    edges = np.array(graph.edges)
    edges = np.concatenate((edges, edges[:, ::-1])) if directed else edges
    costs = rng.integers(-30, 0, len(edges)) + 15 * (edges[:, 0] // 3 == edges[:, 1] // 3) * (
        seed % 3 - 1
    )
    required = rng.random(n) < [0, 1, 0.3, 0][seed % 4]
    required[root := int(rng.integers(n))] = True
    model = Model(n, edges, costs, required, np.zeros(len(edges), bool), root, directed)
    points = []
    for vertices, used in simple_cycles(n, edges.tolist(), directed):
        if len(vertices) > 2 and {*np.flatnonzero(required)} <= {*vertices}:
            points.append(
                np.isin(np.arange(model.m + n), [*used, *(model.m + v for v in vertices)])
            )
    return model, np.array(points, int).reshape(-1, model.m + n)


def rounds(model, seed):
    """The relaxation after each solving, and what each separator then finds."""
    lp, rng = Relaxation(model, np.ones(model.m, bool), Limits()), np.random.default_rng(seed)
    while lp.solve() is Outcome.OPTIMAL:
        support = lp.support()
        found = {"pair": pair_cuts(support), "subtour": subtour_cuts(support, rng, ENDLESS.flag)}
        for separator in blossom_cuts, shrunk_blossom_cuts, tightened_cuts:
            found[separator.__name__] = separator(support, lp.cuts, rng, ENDLESS.flag)
        yield lp, found
        if not len(cuts := np.concatenate(list(found.values()))):
            return
        lp.add_cuts(cuts)


def test_cuts_are_broken_and_valid_and_bounds_hold():
    kinds = set()
    for seed in range(80):
        model, points = random_model(seed)
        for lp, found in rounds(model, seed):
            least = (points[:, : model.m] @ model.costs).min(initial=1000)
            assert lp.certificate.bound <= least
            assert lp.certificate.value == pytest.approx(lp.x[: model.m] @ model.costs)
            for kind, cuts in found.items():
                for cut in unpacked(cuts):
                    assert slacks(model, cut, lp.x) < 0 <= slacks(model, cut, points).min(initial=0)
                    kinds.add(kind)
    assert len(kinds) == 5


def test_no_subtour_or_blossom_is_left_broken():
    sides = np.array(list(itertools.product([False, True], repeat=12)))
    for seed in range(40):
        model, _ = random_model(seed)
        *_, (lp, found) = rounds(model, seed)
        if any(map(len, found.values())):
            continue  # it became infeasible
        support = lp.support()
        crossing = sides[:, support.edges[:, 0]] != sides[:, support.edges[:, 1]]
        short = crossing @ support.x - 2 * (sides * support.y).max(axis=1)
        assert short[~sides[:, model.root]].min() > -0.01
        even = (crossing & (support.x > 0.5)).sum(axis=1) % 2 == 0
        doubt = np.where(crossing, abs(1 - 2 * support.x), 1).min(axis=1)
        assert (crossing @ np.minimum(support.x, 1 - support.x) + even * doubt).min() > 0.99


@pytest.mark.parametrize("size", [1, 1 << 55])
def test_any_duals_give_a_bound(size):
    for seed in range(24):
        model, points = random_model(seed)
        *_, (lp, _) = rounds(model, seed)
        rng, costs, starts = (
            np.random.default_rng(seed),
            model.costs * size,
            layout.starts_of(lp.cuts),
        )
        duals = rng.normal(0, 3.0 * size, model.n * (1 + model.directed) + len(starts) - 1)
        arcs, bounds = adjacency(model.n, model.edges, True), (lp.lower, lp.upper)
        proof = certify(model, costs, arcs, bounds, lp.cuts, starts, duals)
        for point in points[:: 1 + len(points) // 20].astype(bool):
            cost = sum(costs[point[: model.m]].tolist()) * Fraction(2) ** proof.shift
            against = (point != (proof.reduced < 0)) & (lp.lower < lp.upper)
            assert cost >= proof.total + sum(abs(proof.reduced[against]).tolist())


def test_sums_do_not_overflow():
    assert exact_sum(np.full(9, (1 << 62) - 1), np.full(9, -3)) == -27 * ((1 << 62) - 1)


def test_a_wrong_linear_program_proves_nothing(monkeypatch):
    """HiGHS is made to call every program infeasible."""
    keep_the_core_out(monkeypatch)
    monkeypatch.setattr("hcp.solvers.cutting.program.Program.solve", lambda *_: Outcome.INFEASIBLE)
    assert hcp.hamiltonian_cycle(nx.complete_graph(4), method="cutting").status == "solved"


@pytest.mark.parametrize("k", [3, 8])
def test_the_relaxation_refutes_a_graph_that_is_not_tough(k):
    graph = nx.disjoint_union_all([nx.complete_graph(3)] * (k + 1))
    graph.add_edges_from((-hub, v) for hub in range(1, k + 1) for v in range(3 * k + 3))
    with pytest.raises(Refuted, match="relaxation has no solution"):
        CuttingSearch(piece_of(graph), Limits()).advance(math.inf)


@pytest.mark.parametrize(
    ("graph", "status"),
    [(petersen(11), "infeasible"), (flower_snark(5), "infeasible"), (petersen(13), "solved")],
)
def test_branching_settles_what_the_relaxation_does_not(graph, status, monkeypatch):
    keep_the_core_out(monkeypatch)
    result = hcp.hamiltonian_cycle(graph, method="cutting")
    assert (result.status, result.method) == (status, "branch-and-cut")


def test_the_program_keeps_to_the_memory_limit():
    model, _ = random_model(0)
    with pytest.raises(TooWide, match="memory limit"):
        Relaxation(model, np.ones(model.m, bool), Limits(memory=10_000))


def test_highs_may_have_run_with_other_threads_before():
    def solve():
        other = highspy.Highs()
        other.setOptionValue("output_flag", False)
        other.setOptionValue("threads", 3)
        other.addVar(0, 1)
        other.run()
        model, _ = random_model(0)
        return Relaxation(model, np.ones(model.m, bool), Limits()).solve()

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(solve).result() is Outcome.OPTIMAL
