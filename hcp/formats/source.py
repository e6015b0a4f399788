"""From a file as it was saved to clean UTF-8: the one place that unpacks and decodes."""

from __future__ import annotations

import codecs
import io
import logging
import os
import re
import unicodedata
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from itertools import chain, islice
from typing import IO, TYPE_CHECKING, TypeVar

from hcp.errors import InputError
from hcp.formats.files import COMPRESSORS
from hcp.formats.ledger import Ledger
from hcp.formats.registry import binary_format
from hcp.formats.roles import Columns, checked_roles
from hcp.options import parse_size
from hcp.problems import TABLE, Repeats

if TYPE_CHECKING:
    from lpdp.base.limits import Limits

MAX_VERTICES = 50_000_000  # twice the road network of the USA
MAX_SIZE = 4 << 30
MAX_DEPTH = 100  # of nested elements, lists or subgraphs
HEAD = 1 << 18  # how much of a file's start is searched for its format and layout

# Real graphs pack 3 to 20 times. Past its first 64 MB, a file that unpacks 200 times is a bomb.
_BOMB_SIZE, _BOMB_RATIO = 64 << 20, 200
_ARCHIVE_SIZE = 16 << 20  # the same size for a zip archive, whose XML takes far more memory
_BLOCK = 1 << 20
_SPARE = 32 << 20  # bytes beyond the memory limit, so that no limit refuses a modest graph
_QUOTED = 200  # letters that are kept at each end of an overlong message
_TICKS = 4096  # lines or items between two looks at the clock

T = TypeVar("T")

_INK = re.compile(rb"\S")
_MAGIC = {rb"\x1f\x8b": "gzip", rb"BZh[1-9](1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ": "lzma"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
#: Bytes that are not UTF-8 are read as Windows-1252 has them.
_WINDOWS_LETTERS = {
    0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)
}
_TYPOGRAPHY = {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-"}

# It has no handler, so that Python prints the warnings of a program that configures none.
log = logging.getLogger("hcp.formats")


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The options of reading, which `keywords.ReadingOptions` describes, and their context."""

    format: str | None = None
    directed: bool = False
    undirected: bool = False
    multigraph: bool = False
    weight: str | None = "weight"
    columns: Columns | None = None
    vertex_data: object = field(default=None, compare=False)  # a path, a DataFrame or a mapping
    header: bool | None = None
    decimal: str | None = None
    metric: str | None = None
    encoding: str | None = None
    index: int | None = None
    problem: str | None = None  # under "tsp", bare matrices are distances and bare pairs points
    max_vertices: int | None = None
    max_edges: int | None = None
    max_size: int | str | None = None
    limits: Limits | None = None  # of the run that reads; not an option for users
    wanted: tuple[str, ...] = ()  # the vertex columns or attributes that the question needs
    ledger: Ledger = field(default_factory=Ledger, compare=False, repr=False)  # of this input

    @cached_property
    def roles(self) -> dict[str, str]:
        """The name or number of the column that `columns` gives to each role."""
        return checked_roles(self.columns)

    @property
    def for_tour(self) -> bool:
        """Whether a problem is named that asks for the shortest way through cities."""
        return self.problem is not None and TABLE[self.problem].minimised

    @property
    def for_graph(self) -> bool:
        """Whether a problem is named that takes a graph, and not cities."""
        return self.problem is not None and not self.for_tour

    @property
    def unweighted(self) -> bool:
        """Whether a problem is named that ignores weights."""
        return self.problem is not None and not TABLE[self.problem].weighted

    @property
    def for_simple_graph(self) -> bool:
        """Whether a problem is named whose answer never takes two parallel edges."""
        rules = TABLE[self.problem] if self.problem else None
        return rules is not None and (rules.spanning or rules.shape.repeats is Repeats.NOTHING)

    def __post_init__(self) -> None:
        if "weight" in self.roles and self.weight not in ("weight", self.roles["weight"]):
            raise InputError("choose one of --column weight=NAME, --weight and --unweighted")
        if self.directed and self.undirected:
            raise InputError("choose one of --directed and --undirected")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is '.' or ',', not {self.decimal!r}")
        try:
            "a".encode(self.encoding or "utf-8")
        except LookupError:
            raise InputError(f"unknown encoding {self.encoding!r}") from None

    def check(self) -> None:
        """Raise `LimitReached` if the run must end. Long reads call this between blocks."""
        if self.limits is not None:
            self.limits.check()

    def reserve(self, size: int, what: str) -> None:
        """Raise `LimitReached` if `size` bytes for `what` are far beyond the memory limit."""
        if self.limits is not None and size > self.limits.memory + _SPARE:
            from lpdp.base.limits import LimitReached

            raise LimitReached(f"memory limit reached: {what} would take {size >> 20:,} MB")


class Source:
    """A file's text in `data`: UTF-8, with "\\n" between lines.

    If `binary` names a format, `data` has the bytes as they are. In `choices` a reader records
    what it chose, like {"kind": "points", "weight": "km"}, for the line that says what was read.
    """

    def __init__(self, data: bytes, file: str, reading: Reading, first_line: int = 1) -> None:
        self.file, self.reading, self.first_line = file, reading, first_line
        self.name, self.suffix = split_name(file)
        self.ledger = reading.ledger
        self.ledger.file = self.ledger.file or (file if data else "")
        self.guessed_encoding = False
        self.choices: dict[str, str] = {}
        self.format = ""  # once it is detected
        self.timed = True  # the limit on time is that of the first graph's run
        self._ticks = 0
        self.binary = binary_format(data, self.suffix, reading.format)
        self.data = data if self.binary else self._decode(data)

    def _decode(self, data: bytes) -> bytes:
        encoding = encoding_of(data, self.reading)
        if encoding is not None or not data.isascii():
            try:
                text = data.decode(encoding or "utf-8")
            except UnicodeError as error:
                if encoding is not None:
                    good = data[: getattr(error, "start", 0)].decode(encoding, "ignore")
                    cause = f"this is not {encoding} text, or it is cut off"
                    raise self.fault(cause, good.count("\n") + 1) from None
                self.guessed_encoding = True
                text = data.decode(errors="surrogateescape").translate(_WINDOWS_LETTERS)
            if not text.isascii():
                for fancy, simple in _TYPOGRAPHY.items():
                    text = text.replace(fancy, simple)
            data = unicodedata.normalize("NFC", text).encode(errors="replace")
        if b"\0" in data:
            archive = data.startswith(b"PK") or data[257:262] == b"ustar"
            if archive:
                raise self.fault("this is an archive or a spreadsheet; unpack it, or save as CSV")
            line = self.first_line + data.count(b"\n", 0, data.index(0))
            raise self.fault("this is not a text file: it has a zero byte", line)
        if b"\r" in data:
            data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if data.startswith(b"```"):  # copied from Markdown, fence and all
            data = re.sub(rb"(?m)^```.*", b"", data)
        return data.rstrip(b"\x1a")  # DOS ends its files so

    def line_at(self, offset: int) -> int:
        return self.first_line + self.data.count(b"\n", 0, offset)

    def end_of_line(self, offset: int) -> int:
        """The offset of the line break after `offset`, or of the file's end."""
        found = self.data.find(b"\n", offset)
        return len(self.data) if found < 0 else found

    def line(self, offset: int) -> bytes:
        return self.data[offset : self.end_of_line(offset)]

    def lines(self, start: int = 0) -> Iterator[tuple[int, bytes]]:
        """The offset and stripped text of each line that is not blank."""
        while start < len(self.data):
            self.tick()
            end = self.end_of_line(start)
            if text := self.data[start:end].strip():
                yield start, text
                start = end + 1
            elif ink := _INK.search(self.data, end):
                start = self.data.rfind(b"\n", end, ink.start()) + 1
            else:
                return

    def fault(self, cause: str, line: int | None = None) -> InputError:
        if len(cause) > 2 * _QUOTED:  # it quotes the file at length
            cause = f"{cause[:_QUOTED]}...{cause[-_QUOTED:]}"
        return InputError(cause, self.file, line)

    def fault_at(self, cause: str, offset: int | None) -> InputError:
        return self.fault(cause, None if self.binary or offset is None else self.line_at(offset))

    def warn(self, cause: str) -> None:
        """Tell what was assumed or ignored, once for the file."""
        if cause not in self.ledger.warned:
            self.ledger.warned.add(cause)
            log.warning("%s: %s", self.file, cause)

    def check(self) -> None:
        """Raise `LimitReached` if the run must end. Long reads call this between blocks."""
        if self.timed:
            self.reading.check()

    def tick(self) -> None:
        """Call `check` now and then. This is cheap enough for a loop over lines or items."""
        self._ticks += 1
        if self._ticks % _TICKS == 0:
            self.check()

    def paced(self, items: Iterable[T]) -> Iterator[T]:
        for item in items:
            self.tick()
            yield item

    def reserve(self, size: int, what: str) -> None:
        self.reading.reserve(size, f"{what} in {self.file}")

    def require_unpacked(self, size: int) -> None:
        """Refuse a zip archive whose content takes `size` bytes, if that is over the limit."""
        given = self.reading.max_size
        limit = min(MAX_SIZE, max(_ARCHIVE_SIZE, _BOMB_RATIO * len(self.data)))
        limit = limit if given is None else parse_size(given)
        if size > limit:
            cause = f"unpacked, it is over the limit of {limit:,} bytes"
            raise self.fault(f"{cause}; --max-size raises it")

    def nesting(self, depth: int, offset: int | None) -> None:
        if depth > MAX_DEPTH:
            raise self.fault_at(f"it is nested deeper than the limit of {MAX_DEPTH}", offset)

    def named(self, graphs: Iterable[T]) -> Iterator[tuple[str, T]]:
        """Pair each graph with its name, which has a number if the file holds several."""
        rest = iter(graphs)
        first = list(islice(rest, 2))
        for number, graph in enumerate(chain(first, rest), 1):
            yield self.name + f"#{number}" * (len(first) > 1), graph

    def count(self, text: bytes | str, what: str, offset: int) -> int:
        """Parse a count that a header gives at `offset`. An error calls it `what`."""
        if not (text.isascii() and text.isdigit() and len(text) < 100):
            raise self.fault_at(f"{what} must be a whole number, not {shown(text)}", offset)
        return int(text)

    def vertex_count(self, n: int, offset: int) -> int:
        """Refuse a claim of `n` vertices, if need be, before memory is taken for them."""
        limit = self.reading.max_vertices or MAX_VERTICES
        if n > min(limit, 1 << 31):
            cause = f"{n:,} vertices are over the limit of {min(limit, 1 << 31):,}"
            raise self.fault_at(f"{cause}; --max-vertices raises it", offset)
        self.reserve(8 * n, "the vertices")
        return n


def shown(text: object) -> str:
    """A piece of a file, short and harmless enough for a message."""
    words = text.decode(errors="replace") if isinstance(text, bytes) else str(text)
    return repr(words if len(words) <= 40 else words[:37] + "...")


def format_option(*names: str) -> str:
    """The option that picks one of these formats, as a command and as Python spell it.

    >>> format_option("edges", "adjacency")
    '--format edges or --format adjacency (in Python, format="edges" or format="adjacency")'
    """
    flags = " or ".join(f"--format {name}" for name in names)
    keywords = " or ".join(f'format="{name}"' for name in names)
    return f"{flags} (in Python, {keywords})"


def split_name(file: str) -> tuple[str, str]:
    """An instance's name, and the suffix that tells its format.

    >>> split_name("maps/road.NY.GR.gz")
    ('road.NY', '.gr')
    """
    name, suffix = os.path.splitext(os.path.basename(file))
    if suffix.lower() in COMPRESSORS:
        name, suffix = os.path.splitext(name)
    return name, suffix.lower()


def encoding_of(data: bytes, reading: Reading) -> str | None:
    """The encoding that a byte-order mark, the user, a declaration or the zero bytes tell."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if reading.encoding:
        return reading.encoding
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > min(len(data), 200) // 4 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"<\?xml[^>]*encoding=.((?:iso-8859|windows)-\d+)", data[:200], re.I)
    try:
        return codecs.lookup(declared[1].decode()).name if declared else None
    except LookupError:
        return None


@contextmanager
def unpacked(raw: IO[bytes], file: str) -> Iterator[IO[bytes]]:
    """A seekable file's content, through gzip, bzip2 or xz if its first bytes ask for one."""
    start = raw.read(10)
    raw.seek(0)
    name = next((name for magic, name in _MAGIC.items() if re.match(magic, start)), None)
    if name is None:
        yield raw
        return
    module = import_module(name)
    try:
        with module.open(raw) as stream:
            yield stream
    except (EOFError, OSError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise InputError(f"the compressed file is damaged or cut off ({error})", file) from None


def read_content(raw: IO[bytes], file: str, reading: Reading) -> bytes:
    """All of a file, unpacked, within the limit on size."""
    limit = MAX_SIZE if reading.max_size is None else parse_size(reading.max_size)
    too_large = InputError(f"it is over the limit of {limit:,} bytes; --max-size raises it", file)

    def drain(stream: IO[bytes], packed: bool) -> io.BytesIO:
        content = io.BytesIO()
        while block := stream.read(_BLOCK):
            if content.tell():
                reading.check()
                reading.reserve(content.tell(), f"the content of {file}")
            elif block.count(0) == _BLOCK:
                raise InputError("this is not a graph: it starts with a megabyte of zeros", file)
            content.write(block)
            if content.tell() > limit:
                raise too_large
            if packed and content.tell() > max(_BOMB_SIZE, _BOMB_RATIO * raw.tell()):
                raise InputError(
                    f"it unpacks to over {_BOMB_RATIO} times its size, like a compression bomb; "
                    "if you trust it, give --max-size",
                    file,
                )
        content.seek(0)
        return content

    if not raw.seekable() or raw.tell():
        raw = drain(raw, False)
    if (size := raw.seek(0, os.SEEK_END)) > limit:
        raise too_large
    reading.reserve(size, f"the content of {file}")
    raw.seek(0)
    with unpacked(raw, file) as stream:
        return drain(stream, stream is not raw and reading.max_size is None).getvalue()
