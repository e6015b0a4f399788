import random

import networkx as nx
import numpy as np
import pytest

from lpdp import Instance, Limits, numbering
from lpdp.numbering import Numbering
from lpdp.tables.values import CAP
from tests.brute_force import simple_paths, unless_refuted
from tests.lpdp.test_solver import clique, random_instance


def paths_behind(paths, numbers):
    masks = paths.edges(np.array(numbers, object), Limits())
    return [tuple(np.flatnonzero(mask).tolist()) for mask in masks]


@pytest.mark.parametrize(("exact", "small_bits"), [(True, 47), (True, 1), (False, 47), (False, 1)])
def test_the_numbers_are_those_of_all_paths(exact, small_bits, monkeypatch):
    monkeypatch.setattr(numbering, "_SMALL_BITS", small_bits)
    monkeypatch.setattr(numbering, "_FIRST_PAIRS", 1)
    rng, found = np.random.default_rng(small_bits + exact), 0
    for _ in range(100):
        instance = random_instance(rng, largest=7)
        if len(instance.edges) < 2:
            continue
        required, forced = set(np.flatnonzero(instance.required)), np.flatnonzero(instance.forced)
        expected = sorted(
            tuple(sorted(used))
            for vertices, used in simple_paths(instance.n, instance.edges.tolist(), instance.source)
            if vertices[-1] == instance.target and required <= {*vertices} and {*forced} <= {*used}
        )
        paths = unless_refuted(Numbering, instance, Limits(), exact=exact)
        assert (sorted(paths_behind(paths, range(paths.count))) if paths else []) == expected
        found += len(expected) > 5
    assert found > 10


def test_large_joins_keep_their_order_in_every_pass():
    paths = Numbering(clique(11, required=True), Limits(threads=2))
    assert paths.count == 362_880
    assert len(set(paths_behind(paths, range(0, paths.count, 181)))) == 2005


def test_a_number_has_its_path_whatever_the_batch_and_however_large():
    ladder = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 120))
    instance = Instance.of(len(ladder), list(ladder.edges), 0, len(ladder) - 1)
    paths, draw = Numbering(instance, Limits()), random.Random(0).randrange
    assert paths.count > 1 << 200
    numbers = [0, paths.count - 1, *(draw(paths.count - 1) for _ in range(20))]
    numbers += [number + 1 for number in numbers[2:]]  # floats could not tell these apart
    found = paths_behind(paths, numbers)
    assert len(set(found)) == len(numbers)
    assert paths_behind(paths, numbers[5:7]) == found[5:7]
    for edges in found:
        path = nx.Graph(instance.edges[list(edges)].tolist())
        assert nx.shortest_path_length(path, 0, instance.target) == len(edges)
    with pytest.raises(ValueError, match="numbers below"):
        paths_behind(paths, [paths.count])

    capped = Numbering(instance, Limits(), exact=False)
    assert capped.count == CAP
    assert len(set(paths_behind(capped, [0, 1, CAP // 2, CAP - 2, CAP - 1]))) == 5
