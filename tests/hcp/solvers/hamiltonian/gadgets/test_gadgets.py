import networkx as nx
import numpy as np
import pytest

import hcp
from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.gadgets.finding import GadgetSearches
from hcp.solvers.hamiltonian.gadgets.row_search import RowSearch
from hcp.solvers.hamiltonian.methods import by_core
from hcp.solvers.hamiltonian.portfolio import Portfolio
from hcp.solvers.hamiltonian.sat.encoding import Encoding
from hcp.solvers.hamiltonian.sat.process import LocalSolver, Settings
from hcp.solvers.hamiltonian.sat.search import SatSearch
from lpdp import Limits
from lpdp.instance import Refuted
from reductions.forced_edges import shrink
from tests.brute_force import simple_cycles
from tests.graphs import METHODS, assert_cycle, glued, petersen, piece_of, status


def test_tables_as_clauses_agree_with_the_core_on_glued_gadgets():
    rng, outcomes = np.random.default_rng(3), []
    while len(outcomes) < 60:
        try:
            piece = next(iter(shrink(piece_of(glued(rng, int(rng.integers(2, 9))))).pieces), None)
        except Refuted:
            continue
        if piece is None or not (gadgets := GadgetSearches(piece, 0).next(Limits())):
            continue
        encoding = Encoding(piece, gadgets, Limits())
        search = SatSearch(
            encoding, LocalSolver(Settings("cadical195", {}, encoding.decisions)), Limits()
        )
        try:
            by_core(piece, Limits())
        except Refuted:
            outcomes.append(False)
            with pytest.raises(Refuted):
                while search.advance(1000) is None:
                    pass
        else:
            outcomes.append(True)
            while (cycle := search.advance(1000)) is None:
                pass
            assert_cycle(piece, cycle)
    assert 5 < sum(outcomes) < 55


def test_local_search_over_rows_finds_cycles_and_only_cycles(ticking):
    rng, solved = np.random.default_rng(5), 0
    while solved < 25:
        try:
            piece = next(iter(shrink(piece_of(glued(rng, int(rng.integers(2, 7))))).pieces), None)
            if piece is not None and by_core(piece, Limits()):
                with Limits() as limits:
                    assert_cycle(
                        piece,
                        RowSearch(piece, GadgetSearches(piece, 0).next(limits), limits).run(
                            0, limits
                        ),
                    )
                solved += 1
        except Refuted:
            continue
    ticking(1)
    search = RowSearch(piece_of(petersen(11)), [], Limits())
    assert search.run(0, Limits(200)) is None
    assert search.factors > 0


def test_methods_agree_on_glued_gadgets():
    rng, seen = np.random.default_rng(4), set()
    for _ in range(80):
        graph = glued(rng, int(rng.integers(2, 7)))
        (answer,) = {hcp.hamiltonian_cycle(graph, method=method).status for method in METHODS}
        if len(graph) == 16:
            cycles = simple_cycles(16, list(graph.edges))
            assert answer == status(any(len(cycle) == 16 for cycle, _ in cycles))
        seen.add(answer)
    assert seen == {"solved", "infeasible"}


def copies_of_a_gadget():
    """Each vertex of a cubic graph becomes a copy of GP(9, 2) less one vertex."""
    frame, inner = nx.random_regular_graph(3, 60, seed=1), nx.Graph(petersen(9))
    ports = list(inner[0])
    inner.remove_node(0)
    graph = nx.Graph(((v, a), (v, b)) for v in frame for a, b in inner.edges)
    for u, v in frame.edges:
        graph.add_edge((u, ports[list(frame[u]).index(v)]), (v, ports[list(frame[v]).index(u)]))
    return piece_of(graph)


def test_a_later_search_mends_what_the_first_has_missed(monkeypatch):
    monkeypatch.setattr(tuning, "GADGET_SEARCHES", ((0, 1500), (60, 6000)))
    monkeypatch.setattr(tuning, "SIDES", 0)
    monkeypatch.setattr(tuning, "GADGETS_AFTER", 0)
    portfolio = Portfolio(piece := copies_of_a_gadget(), Limits(), sat_alone=True)
    assert_cycle(piece, portfolio.solve().edges)
    assert portfolio.finder.made == 2 and portfolio.tabled > 0.5


def test_every_copy_of_a_gadget_is_found_under_any_labelling():
    piece, rng = copies_of_a_gadget(), np.random.default_rng(0)
    piece = piece._replace(edges=rng.permutation(piece.n)[rng.permutation(piece.edges)])
    covered = sum(
        len(np.unique(piece.edges[g.edges])) for g in GadgetSearches(piece, 0).next(Limits())
    )
    assert covered == piece.n


@pytest.mark.parametrize(("n", "expected"), [(301, "solved"), (299, "infeasible")])
def test_the_narrow_side_of_a_3_separator_becomes_a_table(n, expected):
    """SAT alone would need exponentially many cuts to refute GP(299, 2)."""
    narrow, wide = petersen(n), nx.random_regular_graph(6, 400, seed=0)
    graph = nx.union(narrow, wide, rename=("n", "w"))
    graph.remove_node("n0")
    graph.add_edges_from((f"n{v}", f"w{100 * i}") for i, v in enumerate(narrow[0]))
    assert hcp.hamiltonian_cycle(graph, method="sat").status == expected
