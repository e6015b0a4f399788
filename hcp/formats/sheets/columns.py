"""What the names in a header say: which columns hold ends, coordinates, weights or labels."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Sequence
from functools import lru_cache

WEIGHTS = ("weight", "distance", "length", "cost", "dist", "w")
LABELS = ("name", "label", "city", "id", "node")

_LATITUDE = "latitud[eo]?|latitudine|lattitude|breitengrad|breite|lat|широта|纬度|緯度|위도"
_LONGITUDE = (
    "longitud[eo]?|longitudine|longtitude|l(?:ä|ae)ngengrad|l(?:ä|ae)nge|long|lon|lng"
    "|долгота|经度|経度|경도"
)
_BESIDE_AXIS = "coord(?:inate)?s?|pos(?:ition)?|loc|val(?:ue)?|utm|[kcm]?m"  # as in "xcoord"

#: Words for an edge's tail and head that no vertex is likely to be called.
_SURE_ENDS = [("source", "target"), ("from", "to"), ("src", "dst")]
_ENDS = [
    *_SURE_ENDS,
    ("source|src|origin|orig|from", "destination|target|dest|dst|tgt|trg|sink|to"),
    ("tail", "head"),
    ("start|begin", "end|finish"),
    ("parent", "child"),
    ("predecessor|pred", "successor|succ"),
    ("von", "nach"),
    ("origen|origem", "destino"),
]
_VERTEX = "node|vertex|city|id|nodeid|point|place|station|stop|town|site|end|user|gene|protein"
_TIMES = "tw|.*(?:time|date|year|day|hour|window|open).*"
_NO_VERTEX = re.compile(rf"{_LATITUDE}|{_LONGITUDE}|[xyz]|{_TIMES}")
_MADE_UP = re.compile(r"(?i)(|[vx]|_c|(?:col|column|var|field|unnamed:)[ _]?)([01])")
_MOST_COLUMNS = 1000  # that are searched; a wider table is a matrix


def plain(name: str) -> str:
    """A column's name without its case, punctuation or unit.

    >>> plain(" Node_1"), plain("Distance (km)")
    ('node1', 'distance')
    """
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name[:100].lower())


def label_key(label: str) -> str:
    """What a label shares with the name that R makes of it for a column.

    >>> label_key("1st St") == label_key("X1st.St"), label_key("1.5") == label_key("15")
    (True, False)
    """
    return re.sub(r"^x(?=[\W\d_])", "", re.sub(r"\W", ".", label.lower()))


@lru_cache(maxsize=4 * _MOST_COLUMNS)
def _spaced(name: str) -> str:
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name.lower()))


def words(name: str) -> list[str]:
    """The words of a name, and of its unit.

    >>> words("fromNode_ID2 (km)")
    ['from', 'node', 'id', '2', 'km']
    """
    return _spaced(name[:100]).split()


def _marked(header: Sequence[str], marks: str, glued: str = ".*") -> dict[str, int]:
    """The columns whose names have one of the words `marks`, each under the rest of its name.

    The rest may be `glued` to the word. A unit is no part of it.
    """
    found: dict[str, int] = {}
    apart = re.compile(rf"(.*?)\b(?:{marks})\b(.*)")
    joined = re.compile(rf"(?:{marks})({glued})|({glued})(?:{marks})")
    for j, name in enumerate(header[:_MOST_COLUMNS]):
        spaced = _spaced(re.sub(r"\(.*\)|\[.*\]", "", name[:100]))
        if match := apart.fullmatch(spaced) or joined.fullmatch(spaced.replace(" ", "")):
            found.setdefault("".join(match.groups("")).replace(" ", ""), j)
    return found


def _pairs(header: Sequence[str], one: str, other: str, glued: str = ".*") -> dict[str, list[int]]:
    """Columns whose names are alike but for the words `one` and `other`; the barest first."""
    ones = _marked(header, one, glued)
    others = _marked(header, other, glued) if ones else {}
    rests = sorted((rest for rest in ones if others.get(rest, ones[rest]) != ones[rest]), key=bool)
    return {rest: [ones[rest], others[rest]] for rest in rests}


def end_columns(header: Sequence[str], sure: bool = False) -> tuple[int, int] | None:
    """The columns that a header gives to the ends of edges.

    >>> end_columns(["id", "to_node", "from_node"]), end_columns(["start_time", "end_time"])
    ((2, 1), None)
    """
    found = [
        (rest, tail, head)
        for marks in (_SURE_ENDS if sure else _ENDS)
        for rest, (tail, head) in _pairs(header, *marks).items()
        if not _NO_VERTEX.fullmatch(rest)
    ]
    if found:
        return min(found, key=lambda pair: bool(pair[0]))[1:]
    for one, other, third in () if sure else ("123", "abc"):
        for rest, (tail, head) in _pairs(header, one, other).items():
            if re.fullmatch(_VERTEX, rest) and rest not in _marked(header, third):
                return tail, head
    return None


def names_arcs(tail: str, head: str) -> bool:
    """Whether the names of two ends say that one comes before the other."""
    return bool(_pairs([tail, head], "predecessor|pred|parent|tail", "successor|succ|child|head"))


def names_vertices(name: str) -> bool:
    """Whether a tail's name is one word, or speaks of vertices: "from_node", not "shift_start"."""
    return len(words(name)) == 1 or bool(re.search(f"{_VERTEX}|name|label|code", plain(name)))


def place_columns(header: Sequence[str]) -> list[list[int]]:
    """The columns of a latitude and its longitude; several pairs, if none stands out.

    >>> place_columns(["stop_lon", "stop_lat"]), place_columns(["X (long.)", "Y (lat.)"])
    ([[1, 0]], [[1, 0]])
    """
    if pairs := _pairs(header, _LATITUDE, _LONGITUDE):
        return [pairs[""]] if "" in pairs else list(pairs.values())
    norths, easts = latitude_columns(header), _having(header, _LONGITUDE)
    return [norths + easts] if len(norths) == len(easts) == 1 and norths != easts else []


def latitude_columns(header: Sequence[str]) -> list[int]:
    return _having(header, _LATITUDE)


def _having(header: Sequence[str], marks: str) -> list[int]:
    word = re.compile(rf"\b(?:{marks})\b")
    return [j for j, name in enumerate(header[:_MOST_COLUMNS]) if word.search(_spaced(name[:100]))]


def longitude_first(name: str) -> bool | None:
    """The order in a column that holds both, as in "lat_lng"; None if its name does not say."""
    north, east = (re.search(marks, "".join(words(name))) for marks in (_LATITUDE, _LONGITUDE))
    return east.start() < north.start() if north and east else None


def axis_columns(header: Sequence[str]) -> list[list[int]]:
    """The columns of x, y and perhaps z; several sets, if none stands out.

    >>> axis_columns(["Y_km", "X_km"]), axis_columns(["xcoord", "ycoord", "zcoord"])
    ([[1, 0]], [[0, 1, 2]])
    """
    pairs = _pairs(header, "x|easting|east", "y|northing|north", _BESIDE_AXIS)
    for rest, j in _marked(header, "z", _BESIDE_AXIS).items() if pairs else ():
        pairs.get(rest, []).append(j)
    return [pairs[""]] if "" in pairs else list(pairs.values())


def names_columns(names: Sequence[Hashable]) -> bool:
    """Whether a header names the ends of edges, or coordinates."""
    header = [name if isinstance(name, str) else "" for name in names]
    return bool(end_columns(header) or place_columns(header) or axis_columns(header))


def is_weight(name: str) -> bool:
    """Whether a column is called like weights, as "length" and "distance_km" are."""
    return plain(name) in WEIGHTS or not {*words(name)}.isdisjoint({*WEIGHTS} - {"w"})


def is_id(name: str) -> bool:
    """Whether a column is called like one that only tells rows apart."""
    known = ("id", "key", "index", "idx", "no", "nr", "row", "fid", "gid", "osmid", "objectid")
    return is_blank(name) or plain(name) in known or words(name)[-1:] == ["id"]


def is_blank(name: str) -> bool:
    """Whether a column has no name, as pandas and R leave that of their index."""
    return bool(re.fullmatch(r"#?|Unnamed: \d+(\.\d+)?|\.\.\.1", name))


def made_up(names: Sequence[str]) -> bool:
    """Whether names only count, like R's V1, V2, ... and pandas' 0, 1, ..."""
    match = _MADE_UP.fullmatch(names[0]) if len(names) > 1 else None
    return match is not None and all(
        name == f"{match[1]}{k}" for k, name in enumerate(names, int(match[2]))
    )


def is_series(names: Sequence[str]) -> bool:
    """Whether names are alike but for a number or a letter that counts up.

    >>> is_series(["PC1", "PC2", "PC3"]), is_series("pqr"), is_series(["east", "north", "load"])
    (True, True, False)
    """
    found = re.fullmatch(r"(.*?)(\d{1,9}|[a-z])", names[0], re.I) if names else None
    if found is None:
        return False
    stem, first = found.groups()
    marks = (int(first) + k if first.isdigit() else chr(ord(first) + k) for k in range(len(names)))
    return list(names) == [f"{stem}{mark}" for mark in marks]
