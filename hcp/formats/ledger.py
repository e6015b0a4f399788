"""The ledger of an input: each column, attribute and key is either used or named in one warning.

A reader tells `source.ledger` which names it meets and which of them it uses, in any order:

    source.ledger.meet(EDGE_ATTRIBUTE, ["weight", "colour"])
    source.ledger.use(EDGE_ATTRIBUTE, ["weight"])

For what belongs to vertices it calls `vertex_data` in place of `meet`, and hands the result to
the graph. `building.adjust` closes the ledger, for files and for Python objects alike.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

Name = TypeVar("Name", bound=Hashable)


class Kind(NamedTuple):
    """What a message calls a name, and whether it describes "vertices", "edges" or the "input"."""

    noun: str
    describes: str


VERTEX_COLUMN, EDGE_COLUMN = Kind("column", "vertices"), Kind("column", "edges")
VERTEX_ATTRIBUTE = Kind("vertex attribute", "vertices")
EDGE_ATTRIBUTE = Kind("edge attribute", "edges")
KEY = Kind("key", "input")

_WEIGHT = "weight|cost|dist|distance|length|len|time|duration"
_OTHER_WEIGHT = "may hold the weights: --weight {name} uses it"

#: Names that may change the answer: what they describe, words in them, and what the warning adds.
#: The first line that fits counts. A word also fits with an "s" at its end.
HINTS = [
    (
        "edges input",
        "one ?way|reverse|directed|direction",
        "may make edges one-way: --directed reads each edge as an arc, "
        "and --column oneway={name} takes a table's yes or no from it",
    ),
    (
        "vertices input",
        "tw|window|open|opening|close|closing|earliest|latest|ready|due|deadline",
        "may hold time windows, which the answer does not keep to",
    ),
    (
        "vertices input",
        "demand|capacity|capacities|delivery|deliveries|pickup|amount|num vehicle",
        "may call for capacities or several vehicles, which are the field of PyVRP",
    ),
    (
        "vertices input",
        "vehicle|depot|start|end",
        "may fix a vehicle's ends: --source and --target name those, with --path if they differ",
    ),
    ("vertices", "service|duration|time", "may hold durations, which the answer does not count"),
    (
        "vertices",
        "weight|cost|prize|profit|reward|score",
        "may hold weights of vertices, which the answer does not count",
    ),
    ("edges", _WEIGHT, _OTHER_WEIGHT),
]

_MOST_NAMES, _MOST_HINTED = 20, 3  # that a warning spells out in one list
_NUMBER = re.compile(r"[+-]?(?:(\d{1,18})|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)", re.ASCII)


class Ledger:
    """The columns, attributes and keys of one input, which may hold many graphs."""

    def __init__(self) -> None:
        self.file = ""  # of the input; a Python object has none
        self.is_table = False  # whether the input has columns, to which roles can be given
        self.offered: dict[str, None] = {}  # the names of vertex data, for an error to list
        self.warned: set[str] = set()  # the other warnings that the input has had
        self._met: dict[tuple[Kind, str], None] = {}
        self._used: set[tuple[Kind, str]] = set()
        self._told: set[tuple[Kind, str]] = set()

    def meet(self, kind: Kind, names: Iterable[object]) -> None:
        """Record that the input has these names."""
        self._met.update(dict.fromkeys((kind, str(name)) for name in names))

    def use(self, kind: Kind, names: Iterable[object]) -> None:
        """Record that the graph takes these names into account."""
        self._used.update((kind, str(name)) for name in names)

    def vertex_data(
        self,
        wanted: Sequence[str],
        names: Iterable[Name],
        values: Callable[[Name], Iterable[Any]],
        kind: Kind = VERTEX_ATTRIBUTE,
    ) -> dict[str, list[Any]] | None:
        """Meet the vertices' `names`, and return the data that `Reading.wanted` asks for.

        `values(name)` gives one value for each vertex, or None where it has none.

        >>> Ledger().vertex_data(["prize"], ["Prize", "colour"], lambda name: ["3", "", "x"])
        {'prize': [3, None, 'x']}
        """
        known = {str(name): name for name in names}
        self.meet(kind, known)
        self.offered.update(dict.fromkeys(known))
        data = {}
        for want in wanted:
            alike = [text for text in known if text.casefold() == want.casefold()]
            for text in [want] if want in known else alike[:1]:
                data[want] = [typed(value) for value in values(known[text])]
                self.use(kind, [text])
        return data or None

    def forget(self) -> None:
        """Drop the names of the graph that was just read, so that the next one starts afresh."""
        self._met, self._used, self.offered = {}, set(), {}

    def close(self, weighted: bool = True) -> str:
        """Return the warning on what a graph left unused, or "". It repeats no earlier name.

        Where weights do not count, `weighted` is false, and no other weights are suggested.

        >>> ledger = Ledger()
        >>> ledger.meet(EDGE_COLUMN, ["note", "time"])
        >>> ledger.close()
        "the columns 'time', 'note' are ignored; 'time' may hold the weights: --weight time uses it"
        """
        unused = [key for key in self._met if key not in self._used and key not in self._told]
        self._told.update(unused)
        self.forget()
        hints = {key: _hint(*key) for key in unused}
        by_noun: dict[str, list[str]] = {}
        by_hint: dict[str, list[str]] = {}
        for kind, name in sorted(unused, key=lambda key: not hints[key]):
            by_noun.setdefault(kind.noun, []).append(name)
            if (hint := hints[kind, name]) and (weighted or hint != _OTHER_WEIGHT):
                by_hint.setdefault(hint, []).append(name)
        if not unused:
            return ""
        lists = [
            f"the {noun}{'s' * (len(names) > 1)} {listed(names)}" for noun, names in by_noun.items()
        ]
        remarks = [
            f"{listed(names, _MOST_HINTED)} {hint.format(name=as_argument(names[0]))}"
            for hint, names in by_hint.items()
        ]
        verb = "is" if len(unused) == 1 else "are"
        return "; ".join([f"{' and '.join(lists)} {verb} ignored", *remarks])


def _hint(kind: Kind, name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W\d_]+", " ", name[:100]).lower()
    for describes, words, hint in HINTS:
        if kind.describes in describes and re.search(rf"\b(?:{words})s?\b", spaced):
            return hint
    return ""


def listed(names: Sequence[str], most: int = _MOST_NAMES) -> str:
    """Names for a message, each quoted and short. Those beyond the first `most` are counted."""
    quoted = [repr(name if len(name) <= 40 else name[:37] + "...") for name in names[:most]]
    return ", ".join(quoted) + f" and {len(names) - most:,} more" * (len(names) > most)


def as_argument(name: str) -> str:
    """A name as it would be typed after an option."""
    return name if re.fullmatch(r"[\w.-]{1,40}", name) else listed([name])


def typed(value: Any) -> Any:
    """A vertex's value as a number if it is one or spells one, and as None if it is missing."""
    if isinstance(value, str):
        if number := _NUMBER.fullmatch(value.strip()):
            return int(value) if number[1] else float(value)
        return value.strip() or None
    if getattr(value, "shape", None) == ():  # one of numpy's numbers
        value = value.item()
    return None if isinstance(value, float) and value != value else value
