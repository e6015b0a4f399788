"""Each column, attribute and key of an input is used, or named in one warning."""

import pytest

from hcp.formats.ledger import EDGE_ATTRIBUTE, KEY, VERTEX_ATTRIBUTE, Ledger


def test_a_name_is_told_once_for_an_input():
    ledger, warnings = Ledger(), []
    for names in (["weight", "colour"], ["weight", "colour"], ["colour", "shape"]):
        ledger.use(EDGE_ATTRIBUTE, ["weight"])
        ledger.meet(EDGE_ATTRIBUTE, names)
        warnings.append(ledger.close())
    told = "the edge attribute '{}' is ignored"
    assert warnings == [told.format("colour"), "", told.format("shape")]


def test_among_many_names_those_that_matter_come_first():
    ledger = Ledger()
    ledger.meet(VERTEX_ATTRIBUTE, [*(f"c{k}" for k in range(199)), "demand"])
    warning = ledger.close()
    assert warning.startswith("the vertex attributes 'demand', 'c0'") and len(warning) < 400
    assert "and 180 more" in warning and "PyVRP" in warning


@pytest.mark.parametrize(
    "kind, name, hint",
    [
        (EDGE_ATTRIBUTE, "isOneWay", "--directed"),
        (EDGE_ATTRIBUTE, "travel time", "--weight 'travel time'"),
        (VERTEX_ATTRIBUTE, "weight", "weights of vertices"),
        (VERTEX_ATTRIBUTE, "tw_start", "time windows"),
        (VERTEX_ATTRIBUTE, "service_time", "durations"),
        (KEY, "vehicles", "--source and --target"),
        (KEY, "vehicle_capacities", "PyVRP"),
    ],
)
def test_a_name_that_may_change_the_answer_gets_a_hint(kind, name, hint):
    ledger = Ledger()
    ledger.meet(kind, [name])
    assert hint in ledger.close()
