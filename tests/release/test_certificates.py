"""Certificates of format 1 pass for ever. The stored ones are never made again."""

import pytest

import hcp
from tests.proofs import STORED


@pytest.mark.parametrize(
    "graph", ["degree.g6", "separator.g6", "closed.d6", "counting.g6", "lrat.g6"]
)
def test_a_stored_certificate_of_each_kind_passes(graph):
    proof = (STORED / graph).with_suffix(".cert")
    assert proof.read_text().splitlines()[4].startswith(proof.stem)
    assert hcp.verify(STORED / graph, certificate=proof)
