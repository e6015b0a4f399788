"""Tour files: TSPLIB's (as FHCP and LKH write them), Concorde's, linkern's, lists and our JSON."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from hcp.cities import Cities
from hcp.errors import InputError
from hcp.formats import answers, open_source
from hcp.formats.building import as_tuples, both_ways, label_order
from hcp.formats.files import FilePath, atomic_write
from hcp.formats.source import Reading, Source, shown, split_name
from hcp.graph import Graph, Vertices
from hcp.problems import PROBLEMS
from hcp.result import Result
from hcp.terms import TERMS
from lpdp.base.arrays import Array

_CLEARLY = 0.75  # of the length by label, under which a tour by position is the one meant
_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|[^\s"]+')
_CELL = re.compile(r'"(?:[^"\\]|\\.)*"|[^\s",;\[\]]+')
_PROBLEM = re.compile(rb'(?:"problem": *"|COMMENT : problem )([a-z-]+)')
_JSON = re.compile(rb'\s*(\{|\[\s*["\[])')
_SECTION = re.compile(r"(?im)^[ \t]*TOUR_SECTION[ \t]*:?")
_WEIGHT = re.compile(rb'(?:"weight": *|, weight )(-?\d+(?:\.\d+)?(?:e[+-]\d+)?)')


class TourFile(NamedTuple):
    """A file, and the problem and weight that it gives if it is one of ours."""

    source: Source
    problem: str | None
    weight: float | None


def read_tour(path: FilePath, graph: Vertices) -> list[Hashable]:
    """The labels of a tour or path. One that `graph` lacks is left for the verifier to report."""
    return tour_labels(open_tour(path), graph)


def open_tour(path: FilePath) -> TourFile:
    source = answers.as_results(open_source(path, Reading()))
    named, weighed = _PROBLEM.search(source.data, 0, 4096), _WEIGHT.search(source.data)
    problem = named[1].decode() if named else None
    if problem not in PROBLEMS:
        return TourFile(source, None, None)
    return TourFile(source, problem, float(weighed[1]) if weighed else None)


def tour_terms(file: TourFile, instance: str | None) -> dict[str, Any]:
    """The terms that one of our files names for this instance, or for any one if it is None."""
    if file.problem is None:
        return {}
    if _JSON.match(file.source.data):
        record = _json_record(file.source, instance)
        return {key: record.get(key) for key in TERMS} if isinstance(record, dict) else {}
    text, terms = file.source.data.decode(), dict[str, Any]()
    if _SECTION.search(text):
        header = _tsplib_section(text, instance)[0]
        for key, words in re.findall(rf"(?m)^COMMENT : ({'|'.join(TERMS)}) +(\S.*)", header):
            try:
                terms[key] = TERMS[key].from_words(_unquoted(_WORD.findall(words)))
            except (ValueError, RecursionError):
                raise file.source.fault(f"the comment on {key} is damaged") from None
    return terms


def tour_labels(file: TourFile, graph: Vertices) -> list[Hashable]:
    source = file.source
    if _JSON.match(source.data):
        words = _from_json(source, graph)
    elif re.search(rb"(?im)^[ \t]*TOUR_SECTION", source.data):
        words = _from_tsplib(source, graph)
        order = label_order(graph, 1) if file.problem is None else None
        if order is not None and sorted(words) == sorted(map(str, graph.labels)):
            numbers = np.array(list(map(int, words))) - 1
            return _likelier(
                source, graph, order[numbers], numbers, "the file, not as labels", _CLEARLY
            )
    else:
        lines = [line for line in source.data.decode().split("\n") if not line.startswith("# ")]
        positions = _from_concorde(source, [line.split() for line in lines if line.strip()], graph)
        if positions is not None and sorted(positions) == list(range(graph.n)):
            for first in (0, 1):
                if (order := label_order(graph, first)) is not None:
                    return _likelier(
                        source, graph, np.array(positions), order[positions], "the labels", 1
                    )
        if positions is not None:
            return [graph.labels[v] if v < graph.n else f"{v} (from 0)" for v in positions]
        words = _from_list(lines, graph)
    if not any(words):
        raise source.fault("there is no tour in the file")
    labels = [label_of(word, graph) for word in words]
    counting = len(words) == graph.n and set(words) == set(map(str, range(1, graph.n + 1)))
    if counting and file.problem is None and set(labels) != set(graph.labels):
        source.warn("the tour's numbers are taken as positions from 1, as in a TSPLIB copy")
        return [graph.labels[int(word) - 1] for word in words]
    if not any(_known(word, graph) or word.isdigit() for word in words[:100]):
        raise source.fault(f"this is not a tour of {graph.name}: it starts with {shown(words[0])}")
    return labels


def _likelier(
    source: Source, graph: Vertices, usual: Array, other: Array, by: str, share: float
) -> list[Hashable]:
    """The labels of a tour whose numbers may be labels or positions, as the labels are shuffled.

    A copy of the graph may number its vertices either way, and its tours do not say which. The
    `usual` reading holds unless only the `other` is a cycle, or it has under `share` of the length.
    """
    contrast = _contrast(graph, usual, other, share)
    if contrast:
        source.warn(f"the tour's numbers are taken in the order of {by}; otherwise {contrast}")
    return [graph.labels[v] for v in (other if contrast else usual).tolist()]


def _contrast(graph: Vertices, usual: Array, other: Array, share: float) -> str:
    """Say why the `usual` reading of a tour is not the one meant, or return "" if it is."""
    if isinstance(graph, Cities):
        long, short = (graph.between(tour, np.roll(tour, -1)).sum() for tour in (usual, other))
        return f"it would weigh {long:.10g}" if 0 <= short < share * long else ""
    if not isinstance(graph, Graph):
        return ""
    arcs = both_ways(graph).edges @ (graph.n, 1)
    broken, whole = (np.isin(tour * graph.n + np.roll(tour, -1), arcs) for tour in (usual, other))
    return "it would lack an edge" if whole.all() and not broken[:-1].all() else ""


def _known(word: str, graph: Vertices) -> bool:
    try:
        graph.index(label_of(word, graph))
    except InputError:
        return False
    return True


def label_of(word: str, graph: Vertices) -> Hashable:
    """The label that a word spells, if the graph has one."""
    number = int(word) if re.fullmatch(r"-?[0-9]{1,18}", word) else word
    if isinstance(graph.labels, range):
        return number
    try:
        return graph.labels[graph.index(word)]
    except InputError:
        return number


def _unquoted(words: list[str]) -> list[str]:
    for i, word in enumerate(words):
        if word.startswith('"'):
            with suppress(ValueError):
                words[i] = json.loads(word)
    return words


def _is_heading(line: str, graph: Vertices) -> bool:
    openings = [line, *_unquoted(_WORD.findall(line)[:1] + _CELL.findall(line)[:1])]
    return any(map(str.isalpha, line)) and not any(_known(word, graph) for word in openings)


def _from_list(lines: list[str], graph: Vertices) -> list[str]:
    """Labels one a line, or between spaces or commas, perhaps under a heading or our summary."""
    lines = [line.strip() for line in lines if line.strip()]
    if len(lines) > 1 and _is_heading(lines[0], graph):
        lines = lines[1:]
    if all(_known(line, graph) for line in lines):
        return lines
    text = "\n".join(lines).replace(" -> ", " ")
    words = _unquoted(_WORD.findall(text))
    if not any("," in word and _known(word, graph) for word in words[:100]):
        words = _unquoted(_CELL.findall(text))
    return words[:-1] if words[-1:] == ["-1"] and not _known("-1", graph) else words


def _json_record(source: Source, instance: str | None) -> Any:
    """The only value in the file, or else the last result for this graph."""
    try:
        records = [json.loads(source.data)]
    except (ValueError, RecursionError):
        records = []
        for offset, line in source.lines():
            try:
                records.append(json.loads(line))
            except (ValueError, RecursionError):
                raise source.fault_at("this is not valid JSON", offset) from None
    if len(records) > 1 and instance is not None:
        records = [r for r in records if isinstance(r, dict) and r.get("instance") == instance]
    return records[-1] if records else None


def _from_json(source: Source, graph: Vertices) -> list[str]:
    record = _json_record(source, graph.name)
    vertices = record.get("vertices") if isinstance(record, dict) else record
    if not isinstance(vertices, list):
        raise source.fault(f"there is no list of vertices for {graph.name}")
    return [str(as_tuples(vertex)) for vertex in vertices]


def _tsplib_section(text: str, instance: str | None) -> tuple[str, int, bool]:
    """The header and the start of the tour named after the graph, or else of the first.

    The flag says that there are others, which might have been meant.
    """
    sections = list(_SECTION.finditer(text))
    named = re.search(rf"(?m)^NAME : {re.escape(instance or '')}\.tour$", text)
    start = named.start() if named else 0
    section = next((match for match in sections if match.start() > start), sections[0])
    return text[start : section.start()], section.end(), len(sections) > 1 and not named


def _from_tsplib(source: Source, graph: Vertices) -> list[str]:
    """The labels in a TOUR_SECTION. They may be words, which `tsplib.documents` would refuse."""
    text = source.data.decode()
    header, start, others = _tsplib_section(text, graph.name)
    words = _WORD.findall(text, start)
    end = next((i for i, word in enumerate(words) if word.upper() in ("-1", "EOF")), len(words))
    size = re.search(r"(?im)^[ \t]*DIMENSION[ \t:=]*(\d{1,18})", header)
    if end == len(words) and size and end < int(size[1]):
        cause = f"the header promises {size[1]} vertices but there are {end}; is the file cut off?"
        raise source.fault_at(cause, len(source.data) - 1)
    following = next((word for word in words[end:] if word != "-1"), "EOF")
    if following.isdigit() or others:
        source.warn("it holds several tours, and only the first is read")
    words = words[:end]
    return _unquoted(words[:-1] if words[-1:] == ["-1"] else words)


def _from_concorde(source: Source, rows: list[list[str]], graph: Vertices) -> list[int] | None:
    """Positions from Concorde's count and cities, or from linkern's two counts and edges."""
    if len(rows) < 2 or not re.fullmatch(rb"[\d\s-]*", source.data) or len(rows[0]) > 2:
        return None
    try:
        head, *body = [[int(word[:19]) for word in row] for row in rows]
    except ValueError:
        return None
    cities = [city for row in body for city in row]
    if len(head) == 2 and head[0] == head[1] and all(len(row) == 3 for row in body):
        if len(body) != head[1]:
            raise source.fault(f"the header promises {head[1]} edges but there are {len(body)}", 1)
        for i, row in enumerate(body):
            if row[1] != body[(i + 1) % len(body)][0] or row[0] < 0:
                raise source.fault("the next edge does not start where this one ends", i + 2)
        return [row[0] for row in body]
    # A plain list that repeats its first vertex at the end has as many numbers as a .sol file.
    ours = source.suffix == ".sol" and len(body) == 1 and len(cities) == head[0]
    counted = len(head) == 1 and min(cities) >= 0 and (ours or head[0] not in cities)
    if counted and (source.suffix == ".sol" or (head[0] == graph.n == len(cities))):
        if head[0] != len(cities):
            raise source.fault(
                f"the header promises {head[0]} cities but there are {len(cities)}", 1
            )
        if 0 in cities or (graph.n not in cities and source.suffix == ".sol"):
            return cities
    return None


def word_for(label: Hashable) -> str:
    """A label as one word: in JSON's quotes if it has spaces or could be taken for a keyword.

    >>> word_for(7), word_for("New York")
    ('7', '"New York"')
    """
    text = str(label)
    plain = text.isprintable() and text.upper() not in ("", "-1", "EOF", "#", "TOUR_SECTION")
    return text if plain and not {*text} & {*' "'} else json.dumps(text, ensure_ascii=False)


def tour_text(graph: Vertices | None, result: Result) -> str:
    """A result as a TSPLIB tour, laid out like the FHCP Challenge Set's."""
    if result.vertices is None:
        raise InputError(f"the result is {result.status}, and has no tour", result.instance)
    lines = [
        f"NAME : {' '.join(result.instance.split())}.tour",
        f"COMMENT : problem {result.problem}, {result.status}, weight {result.weight}",
        *(
            f"COMMENT : {key} {' '.join(map(word_for, TERMS[key].words(value)))}"
            for key, value in result.terms.items()
        ),
        "TYPE : TOUR",
        f"DIMENSION : {len(result.vertices)}",
        "TOUR_SECTION",
    ]
    return "\n".join([*lines, *map(word_for, result.vertices), "-1", "EOF", ""])


def result_text(graph: Vertices | None, result: Result, path: FilePath) -> str:
    """A result in the form that the file's suffix asks for: JSON, Concorde's or TSPLIB's."""
    suffix = split_name(str(path))[1]
    if suffix in (".json", ".jsonl"):
        return json.dumps(result.to_dict(), default=str) + "\n"
    if suffix == ".sol" and graph is not None and result.vertices is not None:
        positions = [str(graph.index(label)) for label in result.vertices]
        return f"{len(positions)}\n{' '.join(positions)}\n"
    return tour_text(graph, result)


def write_tour(path: FilePath, graph: Vertices | None, result: Result) -> None:
    text = result_text(graph, result, path)
    with atomic_write(path) as file:
        file.write(text)
