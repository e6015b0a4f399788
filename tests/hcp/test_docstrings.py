"""`help()` on a public name serves without the manual. The examples run as doctests."""

import dataclasses
import inspect
import re
from operator import attrgetter

import pytest

import hcp

METHODS = ["AllPairs.weight", "AllPairs.path", "Reduced.lift"]


def accepted_keywords(thing):
    """The names that a function or class takes, with those that its `**keywords` stand for."""
    if dataclasses.is_dataclass(thing):
        return {field.name for field in dataclasses.fields(thing) if field.name[0] != "_"}
    if inspect.isclass(thing):
        return set()
    parameters = inspect.signature(thing).parameters.values()
    names = {p.name for p in parameters if p.kind != p.VAR_KEYWORD} - {"self"}
    if hasattr(thing, "__wrapped__"):
        with pytest.raises(TypeError, match="the options are") as refusal:
            thing(no_such_keyword=1)
        names |= set(str(refusal.value).partition("the options are ")[2].split(", "))
    return names


@pytest.mark.parametrize("name", hcp.__all__ + METHODS)
def test_a_public_docstring_has_its_sections_and_describes_each_keyword(name):
    thing = attrgetter(name)(hcp)
    text = inspect.getdoc(thing)
    wanted = {"Attributes"} if inspect.isclass(thing) else {"Parameters", "Returns"}
    assert set(re.findall(r"(?m)^(\w[\w ]*)\n-{3,}$", text)) >= wanted | {"Examples"}
    assert ">>> " in text.partition("\nExamples\n")[2]
    assert not re.findall(r"\{\w+\}", text.partition("\nExamples\n")[0])
    entries = re.findall(r"(?m)^(\w+(?:, \w+)*)(?: : .*)?\n    \S", text)
    assert accepted_keywords(thing) <= {key for entry in entries for key in entry.split(", ")}
