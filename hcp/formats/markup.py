"""XML, through expat, which knows its line numbers. Entities are refused, not expanded."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from hcp.formats.ledger import Kind
from hcp.formats.source import MAX_DEPTH, Source, shown

ELEMENT = Kind("element", "nothing")


class Markup:
    """A parser of one file. `text` collects the characters that it passes."""

    def __init__(self, source: Source) -> None:
        self.source, self.text = source, list[str]()
        self._margin = len(source.data) - len(source.data.lstrip())
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.CharacterDataHandler = self.text.append
        self._parser.EntityDeclHandler = lambda *_: self.refuse("XML entities are not accepted")
        self._parser.AttlistDeclHandler = lambda *_: self.refuse("an ATTLIST is not accepted")

    @property
    def offset(self) -> int:
        return self._margin + self._parser.CurrentByteIndex

    def refuse(self, cause: str) -> NoReturn:
        raise self.source.fault_at(cause, self.offset)

    def enter(self, depth: int) -> None:
        """Keep to the limits on time and on nesting, as an element opens at this depth."""
        self.source.tick()
        if depth > MAX_DEPTH:
            self.source.nesting(depth, self.offset)

    def parse(
        self, start: Callable[[str, dict[str, str]], None], end: Callable[[str], None]
    ) -> None:
        """Call `start` with the name and attributes of each element, and `end` where it closes."""
        self._parser.StartElementHandler, self._parser.EndElementHandler = start, end
        try:
            self._parser.Parse(self.source.data.lstrip(), True)
        except expat.ExpatError as error:
            line = self.source.line_at(self._margin) + error.lineno - 1
            cause = f"the XML is broken or cut off: {expat.ErrorString(error.code)}"
            raise self.source.fault(cause, line) from None


@dataclass(slots=True)
class Element:
    """An element, without the prefix of its namespace. It has `text` if it has no children."""

    tag: str
    keys: dict[str, str]
    offset: int
    text: str = ""
    children: list[Element] = field(default_factory=list)

    def all(self, tag: str) -> list[Element]:
        """The children that have this tag."""
        return [child for child in self.children if child.tag == tag]

    def leaves(self) -> Iterator[Element]:
        """The elements without children that this one holds, or this one if it has none."""
        if not self.children:
            yield self
        for child in self.children:
            yield from child.leaves()


def tree(source: Source, root: str) -> Element:
    """A whole document, whose outermost element must have the tag `root`."""
    markup, path = Markup(source), [Element("", {}, 0)]

    def start(name: str, keys: dict[str, str]) -> None:
        markup.enter(len(path))
        element = Element(name.rpartition(":")[2], keys, markup.offset)
        if len(path) == 1 and element.tag != root:
            markup.refuse(f"this XML is {shown(element.tag)}, not {root.upper()}")
        path[-1].children.append(element)
        path.append(element)
        markup.text.clear()

    def end(_: str) -> None:
        element = path.pop()
        element.text = "" if element.children else "".join(markup.text).strip()

    markup.parse(start, end)
    return path[0].children[0]
