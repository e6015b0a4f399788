"""Every reduction, on a round trip against brute force: its answers, bounds and refutations."""

import itertools
import pkgutil
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

import reductions
from lpdp import Instance, Limits, Refuted
from reductions import (
    alternating,
    biconnected,
    chains,
    condensation,
    cycle_parts,
    cycles,
    demands,
    directed,
    directed_pairs,
    forced_edges,
    free_ends,
    plain,
    ports,
    separators,
    spanning,
    stops,
    subgraph,
    tours,
    trail_parts,
    undirected_cycle,
    walk_parts,
    whole_weights,
)
from reductions.problems.pairs import PairsProblem
from reductions.problems.paths import PathProblem
from reductions.problems.pieces import Piece
from reductions.problems.roads import Roads
from reductions.problems.trails import TrailProblem
from reductions.problems.walks import WalkProblem
from reductions.reduction import Chain, Reduction
from tests.brute_force import unless_refuted
from tests.graphs import random_edges
from tests.reductions.oracles import answers, first_walk, weigh


def paths(rng, closed=False, spanning=False, arcs=None, demands=0.12, most=6):
    n, arcs = int(rng.integers(3, most + 1)), bool(rng.integers(2)) if arcs is None else arcs
    edges = np.array(random_edges(rng, n, rng.uniform(0.3, 0.8), arcs), np.int64).reshape(-1, 2)
    required, forced = (rng.random(n) < demands) | spanning, rng.random(len(edges)) < demands / 2
    ends = [None if closed or rng.random() < 0.5 else int(v) for v in rng.choice(n, 2, False)]
    weights = rng.integers(-6, 10, len(edges))
    return PathProblem(n, edges, weights, required, forced, arcs, closed, *ends)


def tour(rng, **kind):
    return paths(rng, closed=True, spanning=True, **kind)


def hamiltonian(rng):
    return replace(paths(rng, bool(rng.integers(2)), True, most=4), weights=None)


def through_vertex(rng):
    problem = paths(rng, closed=True, arcs=False, demands=0)
    return replace(problem, required=np.arange(problem.n) == 0)


def instances(rng, arcs=None):
    """These have parallel edges too."""
    n, arcs = int(rng.integers(2, 9)), bool(rng.integers(2)) if arcs is None else arcs
    edges = rng.integers(n, size=(rng.integers(2 * n + 1), 2))
    edges, share = edges[edges[:, 0] != edges[:, 1]], rng.choice([0, 0.15])
    masks = rng.random(n) < share, rng.random(len(edges)) < share
    return Instance.of(
        n, edges, *rng.choice(n, 2, False), rng.integers(-6, 10, len(edges)), *masks, arcs
    )


def digraphs(rng):
    return free_ends.TieEnds(paths(rng, arcs=True, demands=rng.choice([0, 0.15]), most=7)).problem


def even_weights(rng):
    problem = paths(rng, demands=0.05)
    instance = free_ends.TieEnds(replace(problem, weights=np.full(len(problem.edges), 3))).problem
    useful = unless_refuted(biconnected.st_component, instance)
    even = useful and spanning.spanning_weight(useful.problem) is not None
    return useful.problem if even else even_weights(rng)


def pieces(rng):
    problem = tour(rng, arcs=False, most=7)
    return Piece.whole(problem.n, problem.edges, problem.forced)


def biconnected_pieces(rng):
    piece = pieces(rng)
    found = biconnected.bicomponents(piece.n, piece.edges)
    whole = len(found.heads) == 1 and (found.of_vertex < 0).sum() == 1
    return piece if whole and piece.n > 4 else biconnected_pieces(rng)


def decided(piece):
    for used in itertools.combinations(range(len(piece.edges)), piece.n):
        factor = np.isin(range(len(piece.edges)), used)
        if (np.bincount(piece.edges[factor].ravel(), minlength=piece.n) == 2).all():
            return alternating.decided(piece, factor) if factor[piece.forced].all() else None


def trails(rng):
    n, arcs, closed = int(rng.integers(2, 6)), bool(rng.integers(2)), rng.random() < 0.3
    edges, via = rng.integers(n, size=(rng.integers(1, 6), 2)), [0] * (rng.random() < 0.3)
    ends = [None if closed or rng.random() < 0.5 else int(v) for v in rng.integers(n, size=2)]
    return TrailProblem(n, edges, rng.integers(-3, 9, len(edges)), arcs, closed, *ends, tuple(via))


def useful_trails(rng):
    problem = trail_parts.useful_edges(trails(rng)).problem
    return problem if len(problem.edges) else useful_trails(rng)


def connected_trails(rng):
    return trail_parts.TrailParts(useful_trails(rng)).case(0).problem


def walks(rng, free=0.4):
    graph = paths(rng, most=7)
    roads = Roads(graph.n, graph.edges, np.abs(graph.weights) + 1, graph.directed)
    listed = np.sort(rng.choice(graph.n, rng.integers(2, min(graph.n, 4) + 1), False))
    ends = [None if rng.random() < free else int(v) for v in rng.choice(listed, 2)]
    return WalkProblem(roads, listed, *ends)


def by_parts(problem):
    if (walk := first_walk(problem)) is None:
        raise Refuted("no walk shows which parts are needed")
    return walk_parts.WalkParts(problem, walk)


def pairs(rng):
    graph = paths(rng, arcs=True, most=7)
    edges = graph.edges[rng.random(len(graph.edges)) < 0.6]
    every = np.array(list(itertools.permutations(range(graph.n), 2)))
    return PairsProblem(graph.n, edges, graph.weights[: len(edges)], every, True)


def shuffled(problem):
    return subgraph.Subgraph(problem, np.random.default_rng(0).permutation(problem.n))


def fractions(rng):
    problem = paths(rng)
    return replace(problem, weights=problem.weights / 8)


class Trip(NamedTuple):
    """`kept` says which answers a restriction keeps. `spurious` says that some lift to none."""

    module: object
    make: object
    reduce: object
    kept: object = lambda problem, answer: True
    spurious: bool = False
    sense: int = 1  # of the reduction's bounds; the oracles negate lengths
    has_no: bool = True  # whether some problems have no answer


def _has_edges(problem, used):
    return used.any()


def _is_simple(problem, used):
    walk = problem.vertices(used)
    return used.any() and len({*walk}) == len(walk) >= 3 * problem.closed - problem.directed


TRIPS = {
    "subgraph": Trip(subgraph, paths, shuffled),
    "whole weights": Trip(
        whole_weights, fractions, lambda p: whole_weights.WholeWeights.of(p, p.n)
    ),
    "tie ends": Trip(free_ends, paths, free_ends.TieEnds),
    "close path": Trip(free_ends, lambda rng: paths(rng, spanning=True), free_ends.ClosePath),
    "split vertices": Trip(
        directed, lambda rng: tour(rng, arcs=True, most=5), directed.SplitVertices
    ),
    "undirected cycle": Trip(
        undirected_cycle,
        lambda rng: paths(rng, False, True, most=4),
        undirected_cycle.undirected_cycle,
    ),
    "as piece": Trip(undirected_cycle, hamiltonian, undirected_cycle.as_piece),
    "open cycle": Trip(cycles, tour, cycles.OpenCycle),
    "deal edges": Trip(cycles, through_vertex, lambda problem: cycles.DealEdges(problem, 0)),
    "cycle parts": Trip(
        cycle_parts,
        lambda rng: paths(rng, closed=True, demands=0),
        lambda problem: cycle_parts.CycleParts(problem, np.arange(len(problem.edges))),
    ),
    "shrink tour": Trip(tours, lambda rng: tour(rng, arcs=False, most=7), tours.ShrinkTour),
    "tour to instance": Trip(
        cycles,
        lambda rng: tour(rng, most=5),
        lambda problem: (
            undirected_cycle.undirected_cycle(problem).then(cycles.OpenCycle).then(chains.contract)
        ),
    ),
    "plain tour": Trip(
        plain, lambda rng: tour(rng, most=4), lambda p: plain.PlainInstance(p, True), spurious=True
    ),
    "plain path": Trip(plain, paths, lambda p: plain.PlainInstance(p, False), spurious=True),
    "s-t component": Trip(biconnected, instances, biconnected.st_component),
    "chains": Trip(chains, instances, chains.contract),
    "peel": Trip(condensation, digraphs, lambda p: condensation.PeelComponents(p, 0, Limits())),
    "peel and search": Trip(
        condensation, digraphs, lambda p: condensation.PeelComponents(p, 9, Limits())
    ),
    "demands": Trip(demands, instances, demands.WeighDemands, spurious=True),
    "tight demands": Trip(
        demands, instances, lambda p: demands.WeighDemands(p, True), spurious=True
    ),
    "spanning": Trip(
        spanning, even_weights, spanning.SpanningPath, lambda p, path: len(path.vertices) == p.n
    ),
    "forced edges": Trip(forced_edges, pieces, forced_edges.shrink),
    "alternating": Trip(alternating, pieces, decided),
    "separators": Trip(separators, biconnected_pieces, lambda p: separators.split(p, Limits())),
    "useful edges": Trip(trail_parts, trails, trail_parts.useful_edges),
    "trail parts": Trip(
        trail_parts, useful_trails, trail_parts.TrailParts, _has_edges, True, has_no=False
    ),
    "ports": Trip(ports, connected_trails, ports.OpenPorts, spurious=True, has_no=False),
    "simple paths": Trip(ports, connected_trails, ports.SimplePaths, _is_simple, spurious=True),
    "stops": Trip(stops, walks, lambda p: stops.StopsAsTour(p, Limits()), spurious=True, sense=-1),
    "walk parts": Trip(walk_parts, lambda rng: walks(rng, free=0), by_parts, sense=-1),
    "directed pairs": Trip(
        directed_pairs,
        pairs,
        lambda p: directed_pairs.through_components(p, Limits()),
        has_no=False,
    ),
}


@pytest.mark.parametrize("name", TRIPS)
def test_round_trip(name):
    trip, seen = TRIPS[name], Counter()
    for seed in range(120):
        problem = trip.make(np.random.default_rng(seed))
        truths = sorted(
            (p for p in answers(problem) if trip.kept(problem, p[1])), key=lambda p: p[0]
        )
        try:
            if (reduction := trip.reduce(problem)) is None:
                continue
        except Refuted:
            assert not truths, seed
            seen["no"] += 1
            continue
        found = sorted(answers(reduction.problem), key=lambda pair: -pair[0])[:12]
        lifted = [weigh(problem, reduction.lift(answer)) for _, answer in found]
        assert trip.spurious or None not in lifted, seed
        kept = [
            w
            for w, (_, a) in zip(lifted, found, strict=True)
            if w is not None and trip.kept(problem, reduction.lift(a))
        ]
        seen["yes" if truths else "no"] += 1
        if not truths:
            assert not kept, seed
            continue
        optimum = truths[-1][0]
        assert max(kept) == optimum, seed
        if not isinstance(problem, PairsProblem):  # each pair has its own weight, and no bound
            bound = trip.sense * reduction.lift_bound(trip.sense * found[0][0])
            assert bound == optimum or (trip.spurious and bound > optimum), seed
        if (lowered := reduction.lower(truths[-1][1])) is not None:
            assert reduction.lift_bound(weigh(reduction.problem, lowered)) == optimum, seed
            assert weigh(problem, reduction.lift(lowered)) == optimum, seed
    assert seen["yes"] >= 10 and (seen["no"] > 0) == trip.has_no, seen


def test_every_module_has_a_round_trip():
    """Those that hold only a shared way back are covered through the rules that return it."""
    covered = {trip.module.__name__ for trip in TRIPS.values()}
    for trip in TRIPS.values():
        kinds = vars(trip.module).values()
        covered |= {k.__module__ for k in kinds if isinstance(k, type) and issubclass(k, Reduction)}
    modules = pkgutil.iter_modules(reductions.__path__, "reductions.")
    assert {module.name for module in modules if not module.ispkg} == covered


def test_a_refutation_is_lifted_through_a_chain_in_reverse():
    every = np.ones(3, bool)
    problem = PathProblem(3, np.array([(0, 1), (1, 2)]), None, every, ~every[:2], directed=True)
    first = subgraph.Subgraph(problem, np.array([2, 0, 1]))
    chain = Chain(first, undirected_cycle.undirected_cycle(first.problem))
    proof = chain.lift_refutation(Refuted("{} block the way", [1, 6, 4]))
    assert proof.explained("abc").startswith("c, b, (added) block the way (with each vertex split")
