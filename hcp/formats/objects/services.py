"""The layouts of OSRM, Valhalla, Google, VROOM and OR-Tools. A new one is a function and a line."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hcp.formats.extras import as_points, names_in, on_globe
from hcp.formats.json_text import are_records
from hcp.formats.ledger import KEY, VERTEX_ATTRIBUTE, Kind
from hcp.formats.numbers import NUMBER
from hcp.formats.source import Source, shown
from lpdp.base.arrays import Array

Record = Mapping[Any, Any]

_LISTED, _VEHICLE_KEY = Kind(KEY.noun, "vertices"), Kind("vehicle key", "input")
_TABLE = re.compile(r"durations|distances|times|weights|costs|(\w+_)?matrix")
_BARE = {"durations", "distances", "matrix"}  # these alone do not tell of any service
_METRES = {"kilometers": 1000.0, "km": 1000.0, "miles": 1609.344, "mi": 1609.344}
_OTHER_PLACES = "the routes start at other places than they end at; ask for those from all to all"


@dataclass
class Travel:
    """The matrices of one input, by name, and what it tells of their places."""

    service: str  # empty for a bare matrix
    tables: dict[str, Any]
    count: int | None = None  # of the places, if they are listed
    names: list[str] | None = None
    visited: list[int] | None = None  # the rows that count, if not all do
    metres: dict[str, float] = field(default_factory=dict)  # in the unit of each table of lengths
    degrees: Array | None = None
    vertex_data: dict[str, list[Any]] | None = None


def travel_in(value: Any, source: Source) -> Travel | None:
    """What a value tells of travel, or None if it is laid out like no routing matrix."""
    if isinstance(value, list):
        opening = [record for record in value[:2] if isinstance(record, Mapping)]
        indexed = {"originIndex", "destinationIndex"} & {*names_in(opening)}
        return _google_routes(value, source) if indexed and are_records(value) else None
    for fits, layout in _LAYOUTS if isinstance(value, Mapping) else ():
        if fits(value):
            listed = _listed_keys(value) if layout is _plain else []
            source.ledger.meet(KEY, [key for key in value if key not in listed])
            return layout(value, source)
    return None


def _tables(value: Record) -> dict[str, Any]:
    """The matrices among a record's values."""
    return {key: x for key, x in value.items() if _is_matrix(x) and _TABLE.fullmatch(str(key))}


def _is_matrix(rows: Any) -> bool:
    """Pairs of a name and a number are none: they are the neighbours of a vertex."""
    if isinstance(rows, np.ndarray):
        return rows.ndim == 2 and rows.size > 0
    if not (isinstance(rows, list) and rows and isinstance(rows[0], list) and rows[0]):
        return False
    return not isinstance(rows[0][0], str) or len(rows[0]) == len(rows)


def _listed_keys(value: Record) -> list[Any]:
    """The keys beside a matrix that have an entry for each of its rows, like OR-Tools' demands."""
    tables = _tables(value)
    sizes = {len(rows) for rows in tables.values()}
    lists = [key for key, x in value.items() if isinstance(x, list) and {len(x)} == sizes]
    return [key for key in lists if key not in tables and not are_records(value[key])]


def _records(value: Any, what: str, source: Source) -> list[Any]:
    if not are_records(value):
        raise source.fault(f"{what!r} must be a list of objects, not {shown(value)}")
    return list(value)


def _require_success(value: Record, key: str, source: Source) -> None:
    if str(status := value.get(key, "ok")).lower() != "ok":
        raise source.fault(f"the service reports {shown(status)}, and no matrix")
    source.ledger.use(KEY, [key])


def _describe(travel: Travel, places: list[Record], source: Source) -> None:
    """Take the degrees and the data that is wanted from a record for each place."""
    ledger = source.ledger
    travel.vertex_data = ledger.vertex_data(
        source.reading.wanted, names_in(places), lambda name: (one.get(name) for one in places)
    )
    points = as_points(_degrees(place) for place in places)
    travel.degrees = on_globe(points) if points is not None and points.shape[1] == 2 else None
    if travel.degrees is not None:
        ledger.use(VERTEX_ATTRIBUTE, ["location", "lat", "lon"])


def _degrees(place: Record) -> Any:
    return place["location"][::-1] if "location" in place else (place["lat"], place["lon"])


def _locate(travel: Travel, value: Record, ends: str, source: Source) -> None:
    """Read the places under "sources", which must be those under `ends` too."""
    given = [value[key] for key in ("sources", ends) if key in value]
    given = [
        x[0] if isinstance(x, list) and len(x) == 1 and are_records(x[0]) else x for x in given
    ]
    if not given or not all(map(are_records, given)):
        return
    first, last = (as_points(map(_degrees, places)) for places in (given[0], given[-1]))
    if first is not None and last is not None and not np.array_equal(first, last):
        raise source.fault(_OTHER_PLACES)
    travel.count = len(given[0])
    _describe(travel, given[0], source)
    source.ledger.meet(VERTEX_ATTRIBUTE, names_in(given[-1]))
    source.ledger.use(KEY, ["sources", ends])


def _tell_of_ends(source: Source, starts: list[Any], ends: list[Any], first: int) -> None:
    """Warn unless there is one vehicle, which makes a round trip from the vertex `first`."""
    if len(starts) > 1:
        source.warn(f"the {len(starts):,} vehicles are ignored: one tour visits every place")
    elif starts and (starts[0], ends[0]) != (first, first):
        given = {"--source": starts[0], "--target": ends[0]}
        options = " ".join(f"{flag} {at}" for flag, at in given.items() if at is not None)
        if starts == ends and options:
            source.warn(f"the tour is not listed from the vehicle's depot, {shown(starts[0])}")
        elif options:
            source.warn(f"the vehicle's start and end are not used, unless you give {options[:80]}")


def _plain(value: Record, source: Source) -> Travel:
    """Matrices at the top: from OSRM and those that copy it, or OR-Tools' data model."""
    tables, ledger = _tables(value), source.ledger
    bare = tables.keys() <= _BARE and not {"code", "sources", "destinations"} & value.keys()
    travel = Travel("" if bare else "routing", tables)
    if "code" in value or "sources" in value:
        _require_success(value, "code", source)
        _locate(travel, value, "destinations", source)
    data = ledger.vertex_data(
        source.reading.wanted, _listed_keys(value), value.__getitem__, _LISTED
    )
    travel.vertex_data = {**(travel.vertex_data or {}), **(data or {})} or None
    ledger.use(KEY, [key for key, x in (("num_vehicles", 1), ("depot", 0)) if _is(value, key, x)])
    starts, ends = value.get("starts"), value.get("ends")
    if isinstance(starts, list) and isinstance(ends, list) and len(starts) == len(ends):
        _tell_of_ends(source, starts, ends, 0)
        for kind in (KEY, _LISTED):
            ledger.use(kind, ["starts", "ends"])
    return travel


def _is(value: Record, key: str, number: int) -> bool:
    return isinstance(value.get(key), int) and value[key] == number


def _grid(cells: list[Any], origin: str, destination: str, source: Source) -> list[list[Record]]:
    """Rows of cells, from a list in which each says where it belongs. An index of 0 may lack."""
    n = math.isqrt(len(cells))
    found = {
        (
            _index(cell.get(origin, 0), origin, source),
            _index(cell.get(destination, 0), destination, source),
        ): cell
        for cell in source.paced(cells)
    }
    source.ledger.use(KEY, [origin, destination])
    try:
        rows = [[found[u, v] for v in range(n)] for u in source.paced(range(n))]
    except KeyError:
        rows = []
    if not rows or n * n != len(cells):
        raise source.fault(f"there must be one route from each {origin} to each {destination}")
    return rows


def _from_cells(
    rows: list[list[Record]],
    keys: tuple[str, ...],
    entry: Callable[[Record, str], Any],
    source: Source,
) -> dict[str, Any]:
    """A matrix for each of `keys` that the cells have. `entry` takes a number from a cell."""
    names = names_in(cell for row in rows for cell in row)
    source.ledger.meet(KEY, names)
    present = [key for key in keys if key in names]
    return {
        key: [[entry(cell, key) for cell in row] for row in source.paced(rows)] for key in present
    }


def _valhalla(value: Record, source: Source) -> Travel:
    """The verbose form has an object for each pair of places, and the concise one matrices."""
    body, units = value["sources_to_targets"], value.get("units", "kilometers")
    if isinstance(body, Mapping):
        source.ledger.meet(KEY, body)
        tables = _tables(body)
    else:
        rows = [body] if are_records(body) else body
        rows = [_records(row, "sources_to_targets", source) for row in rows]
        if any("from_index" in cell for row in rows for cell in row):
            rows = _grid([cell for row in rows for cell in row], "from_index", "to_index", source)
        tables = _from_cells(rows, ("time", "distance"), lambda cell, key: cell.get(key), source)
    if str(units) not in _METRES:
        raise source.fault(f"the units must be kilometers or miles, not {shown(units)}")
    travel = Travel(
        "Valhalla", tables, metres=dict.fromkeys(("distance", "distances"), _METRES[units])
    )
    _locate(travel, value, "targets", source)
    source.ledger.use(KEY, ["sources_to_targets", "units"])
    return travel


def _google(value: Record, source: Source) -> Travel:
    """The Distance Matrix API's answer. Its values are in seconds and metres."""

    def entry(cell: Record, key: str) -> Any:
        if cell.get("status", "OK") != "OK":
            return None
        return cell[key].get("value") if isinstance(cell.get(key), Mapping) else cell.get(key)

    _require_success(value, "status", source)
    records = _records(value["rows"], "rows", source)
    source.ledger.meet(KEY, names_in(records))
    rows = [_records(row.get("elements"), "elements", source) for row in records]
    tables = _from_cells(rows, ("duration", "distance", "duration_in_traffic"), entry, source)
    parts = (x for row in rows for cell in row for x in cell.values() if isinstance(x, dict))
    source.ledger.meet(KEY, [key for key in names_in(parts) if key not in ("value", "text")])
    keys = [key for key in value if re.fullmatch("(origin|destination)(_a|A)ddresses", str(key))]
    lists = [value[key] for key in keys if isinstance(value[key], list)]
    if lists and lists[0] != lists[-1]:
        raise source.fault(_OTHER_PLACES)
    source.ledger.use(KEY, ["rows", "elements", *keys * bool(lists)])
    names = [str(address or "") for address in lists[0]] if lists else None
    return Travel("Google", tables, None if names is None else len(names), names)


def _google_routes(cells: list[Any], source: Source) -> Travel:
    """The Routes API's answer, which leaves out what is 0, and has durations like "160s"."""

    def entry(cell: Record, key: str) -> Any:
        if cell.get("status") or cell.get("condition", "ROUTE_EXISTS") != "ROUTE_EXISTS":
            return None
        seconds = str(cell.get(key, 0)).removesuffix("s")
        return float(seconds) if NUMBER.fullmatch(seconds) else seconds

    rows = _grid(cells, "originIndex", "destinationIndex", source)
    source.ledger.use(KEY, ["status", "condition"])
    keys = ("duration", "distanceMeters", "staticDuration")
    return Travel("Google", _from_cells(rows, keys, entry, source))


def _vroom(value: Record, source: Source) -> Travel:
    """VROOM's input. The places to visit are the rows at which a job or a vehicle is."""
    ledger = source.ledger
    jobs, vehicles = (_records(value.get(key, []), key, source) for key in ("jobs", "vehicles"))
    tables = _tables(value)
    if isinstance(profiles := value.get("matrices"), Mapping):
        profile = str(vehicles[0].get("profile", "car")) if vehicles else "car"
        if not isinstance(profiles.get(profile), Mapping):
            raise source.fault(f"there are no matrices for the vehicle's profile {shown(profile)}")
        ledger.meet(KEY, [*profiles, *profiles[profile]])
        ledger.use(KEY, ["matrices", profile])
        ledger.use(_VEHICLE_KEY, ["profile"])
        tables = _tables(profiles[profile])
    if not tables:
        raise source.fault("this is input for VROOM, but it has no matrix of times or distances")
    places: dict[int, Record] = {}
    for job in jobs:
        at = _index(job.get("location_index"), "location_index", source)
        if at in places and source.reading.wanted:
            raise source.fault(f"several jobs are at the location {at}, so its data is not clear")
        places[at] = {**job, **places.get(at, {})}
    ends: dict[str, list[Any]] = {"start": [], "end": []}
    for vehicle in vehicles:
        for end, indices in ends.items():
            indices.append(vehicle.get(f"{end}_index"))
            if indices[-1] is not None:
                at = indices[-1] = _index(indices[-1], f"{end}_index", source)
                place = {"location": vehicle[end]} if end in vehicle else {}
                places[at] = {**place, **places.get(at, {})}
                ledger.use(_VEHICLE_KEY, [end, f"{end}_index"])
    every = not jobs or value.get("shipments")  # whose places are then visited in any order
    visited = sorted({*places, *range(len(next(iter(tables.values()))) if every else 0)})
    travel = Travel("VROOM", tables, visited=visited)
    _describe(travel, [places.get(at, {}) for at in visited], source)
    _tell_of_ends(source, ends["start"], ends["end"], visited[0])
    ledger.meet(_VEHICLE_KEY, [key for key in names_in(vehicles) if key != "id"])
    ledger.use(VERTEX_ATTRIBUTE, ["location_index"])
    ledger.use(KEY, ["jobs", "vehicles"])
    return travel


def _index(given: Any, key: str, source: Source) -> int:
    """A row of the matrix. To JSON, 1.0 and 1 are one number."""
    text = str(given).removesuffix(".0")
    if not (text.isdecimal() and len(text) < 19):
        raise source.fault(f"each {key} must be a row of the matrix, from 0, not {shown(given)}")
    return int(text)


def _has_records(value: Record, key: str, having: set[str]) -> bool:
    """Whether a key holds a list whose first item is an object with one of the keys `having`."""
    items = value.get(key)
    first = items[0] if isinstance(items, list) and items else None
    return isinstance(first, Mapping) and bool(having & first.keys())


def _is_valhalla(value: Record) -> bool:
    body = value.get("sources_to_targets")
    return isinstance(body, Mapping | list) and bool(body)


def _is_google(value: Record) -> bool:
    failed = {"rows", "status", "origin_addresses"} <= value.keys()
    return failed or _has_records(value, "rows", {"elements"})


def _is_vroom(value: Record) -> bool:
    return _has_records(value, "jobs", {"location", "location_index"}) or _has_records(
        value, "vehicles", {"start", "start_index", "end", "end_index"}
    )


_LAYOUTS: list[tuple[Callable[[Record], object], Callable[[Record, Source], Travel]]] = [
    (_is_valhalla, _valhalla),
    (_is_google, _google),
    (_is_vroom, _vroom),
    (_tables, _plain),
]
