"""What GeoJSON, GPX and KML share: named places on the Earth, which become cities."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hcp.cities import Cities
from hcp.formats.building import as_labels
from hcp.formats.extras import GLOBE, names_in
from hcp.formats.ledger import VERTEX_ATTRIBUTE, listed
from hcp.formats.numbers import parse_number
from hcp.formats.source import Source, shown

#: The attributes that may name a place, in any case. The first that some place has counts.
_LABELS = ("name", "title", "label", "id")
#: The metrics that take a latitude, then a longitude. The others take the longitude as x.
_SPHERICAL = ("HAVERSINE", "GEO", "GEOM")


@dataclass
class Places:
    """Places as a parser collects them, and the things beside them that are no points."""

    source: Source
    _points: list[list[float]] = field(default_factory=list)
    _data: list[dict[str, Any]] = field(default_factory=list)
    _offsets: list[int | None] = field(default_factory=list)
    _others: Counter[str] = field(default_factory=Counter)
    _other_names: list[str] = field(default_factory=list)

    def add(self, position: Sequence[Any], data: dict[str, Any], offset: int | None) -> None:
        """Add a place. Its position is a longitude, a latitude and perhaps an altitude."""
        self.source.tick()
        try:
            numbers = [parse_number(str(part).strip()) for part in position]
        except ValueError as error:
            raise self._fault(f"has a broken position: {error}", data, offset) from None
        if len(numbers) < 2:
            raise self._fault("needs a longitude and a latitude", data, offset)
        self._points.append(numbers[:2])
        self._data.append({"altitude": numbers[2]} | data if any(numbers[2:]) else data)
        self._offsets.append(offset)

    def leave_out(self, kind: str, data: dict[str, Any]) -> None:
        """Record a line, an area or whatever else is no point, for the warning."""
        self._others[kind] += 1
        if name := _name(data):
            self._other_names.append(name)

    def _fault(self, cause: str, data: dict[str, Any], offset: int | None) -> Exception:
        place = f"the place {shown(name)}" if (name := _name(data)) else "a place"
        return self.source.fault_at(f"{place} {cause}", offset)

    def cities(self, projected: bool = False) -> Cities:
        """The places as cities, at great-circle distances, or at flat ones if `projected`."""
        source, data = self.source, self._data
        self._tell_of_others()
        source.vertex_count(len(data), 0)
        if source.reading.weight not in (None, "weight"):
            raise source.fault("--weight applies to edges; between places, --metric gives weights")
        points = np.array(self._points, np.float64)
        metric = (source.reading.metric or ("EUCLIDEAN" if projected else "HAVERSINE")).upper()
        degrees = points[:, ::-1].copy()
        outside = np.flatnonzero((np.abs(degrees) > GLOBE).any(axis=1))
        for at in outside[:1] if metric in _SPHERICAL else ():
            cause = "at latitude {:g} and longitude {:g} is not on the globe".format(*degrees[at])
            hint = "longitudes come first, and --metric EUCLIDEAN takes points in a plane"
            raise self._fault(f"{cause}; {hint}", data[at], self._offsets[at])
        if metric == "GEO":
            source.warn("GEO reads 48.30 as 48 degrees and 30 minutes; HAVERSINE as 48.3 degrees")
        names = names_in(data)
        key = _chosen_label(source, names) if source.reading.roles else _label_key(names)
        source.ledger.use(VERTEX_ATTRIBUTE, [key] if key else [])
        source.choices["kind"] = "places" if metric in _SPHERICAL else "points"
        return Cities(
            labels=distinct_labels(source, [_text(one.get(key or "")) for one in data]),
            name=source.name,
            metric=metric,
            coordinates=degrees if metric in _SPHERICAL else points,
            degrees=None if metric in _SPHERICAL or projected or len(outside) else degrees,
            vertex_data=source.ledger.vertex_data(
                source.reading.wanted, names, lambda name: (one.get(name) for one in data)
            ),
        )

    def _tell_of_others(self) -> None:
        kinds = [f"{count:,} × {shown(kind)}" for kind, count in self._others.most_common(10)]
        others = ", ".join(kinds) + f" ({listed(self._other_names, 5)})" * bool(self._other_names)
        if not self._data:
            raise self.source.fault("there are no points in it" + f", only {others}" * bool(others))
        if others:
            self.source.warn(f"only points are visited, so these are left out: {others}")


def _chosen_label(source: Source, names: list[str]) -> str:
    """The attribute that the user names with `--column label=NAME`."""
    roles, source.ledger.is_table = source.reading.roles, True
    if roles.keys() != {"label"}:
        raise source.fault("places have their own coordinates; --column can only name their label")
    if roles["label"] not in names:
        known = listed([str(name) for name in names]) or "none"
        raise source.fault(f"no place has the attribute {shown(roles['label'])}; they have {known}")
    return roles["label"]


def _label_key(names: list[str]) -> str | None:
    return next((name for word in _LABELS for name in names if str(name).lower() == word), None)


def _name(data: dict[str, Any]) -> str:
    return _text(data.get(_label_key([*data]) or ""))


def _text(name: object) -> str:
    return "" if name is None else " ".join(str(name).split())


def distinct_labels(source: Source, names: Sequence[str]) -> Sequence[Hashable]:
    """A label for each place. Repeated and missing names get numbers, so that no places merge."""
    if not any(names):
        return range(len(names))
    taken, uses, labels = {*names}, Counter[str](), []
    for name in names:
        uses[name] += 1
        label = name
        while not label or (uses[name] > 1 and label in taken):
            label = f"{name} ({uses[name]})".lstrip()
            uses[name] += label in taken
        taken.add(label)
        labels.append(label)
    if changed := [label for name, label in zip(names, labels, strict=True) if name != label]:
        source.warn(f"some names are repeated or missing; those places are {listed(changed, 5)}")
    return as_labels(labels, source)
