"""The placemarks of KML that are points, and of KMZ, which is KML in a zip archive."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace

from hcp.cities import Cities
from hcp.formats.markup import ELEMENT, Element, tree
from hcp.formats.places import Places
from hcp.formats.source import Source, shown

_GEOMETRIES = ("Point", "LineString", "LinearRing", "Polygon", "Model", "Track", "MultiTrack")
_SWELL = 10  # the elements take this many times the memory of their text


def read(source: Source) -> Iterator[Cities]:
    places = Places(source)
    _collect(places, tree(source, "kml"))
    yield places.cities()


def _collect(places: Places, container: Element) -> None:
    for element in container.children:
        if element.tag in ("Document", "Folder"):
            _collect(places, element)
        elif element.tag == "Placemark":
            _placemark(places, element)
        else:
            places.source.ledger.meet(ELEMENT, [element.tag])


def _placemark(places: Places, placemark: Element) -> None:
    data = {key: text for key, text in placemark.keys.items() if not key.startswith("xmlns")}
    for extended in placemark.all("ExtendedData"):
        data |= _extended(extended)
    apart = (*_GEOMETRIES, "MultiGeometry", "ExtendedData")
    data |= {child.tag: child.text for child in placemark.children if child.tag not in apart}
    geometries = list(_geometries(placemark))
    if not geometries:
        places.leave_out("no geometry", data)
    for geometry in geometries:
        if geometry.tag != "Point":
            places.leave_out(geometry.tag, data)
            continue
        others = [child.tag for child in geometry.children if child.tag != "coordinates"]
        places.source.ledger.meet(ELEMENT, others)
        text = " ".join(child.text for child in geometry.all("coordinates"))
        position = text.split(",")
        if len(position) > 3:
            cause = f"a point has one longitude, latitude and altitude, not {shown(text)}"
            raise places.source.fault_at(cause, geometry.offset)
        places.add(position, data, geometry.offset)


def _geometries(element: Element) -> Iterator[Element]:
    for child in element.children:
        if child.tag == "MultiGeometry":
            yield from _geometries(child)
        elif child.tag in _GEOMETRIES or element.tag == "MultiGeometry":
            yield child


def _extended(element: Element) -> dict[str, str]:
    """The fields of `ExtendedData`: untyped ones, those of a schema, or another program's XML."""
    data = {}
    for child in element.children:
        if child.tag == "Data":
            data[child.keys.get("name", "Data")] = "".join(one.text for one in child.all("value"))
        else:
            data |= {leaf.keys.get("name", leaf.tag): leaf.text for leaf in child.leaves()}
    return data


def read_zipped(source: Source) -> Iterator[Cities]:
    """Read a KMZ archive by its first KML file, preferring one that is in no folder."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            members = [one for one in archive.infolist() if one.filename.lower().endswith(".kml")]
            if not members:
                raise source.fault("the archive holds no .kml file")
            first = min(members, key=lambda member: "/" in member.filename)
            _require_size(source, first)
            text = archive.open(first).read(first.file_size)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        damaged = f"this is not a KMZ archive, or it is damaged ({shown(error)})"
        raise source.fault(getattr(error, "cause", damaged)) from None
    for other in [member for member in members if member is not first][:5]:
        source.warn(f"only {shown(first.filename)} is read, and not {shown(other.filename)}")
    inner = Source(text, source.file, replace(source.reading, format="kml"))
    inner.choices = source.choices
    return read(inner)


def _require_size(source: Source, member: zipfile.ZipInfo) -> None:
    """Refuse a member that is too large, or packed in a way whose growth cannot be bounded."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise source.fault("the archive is not packed as KMZ must be; unpack it")
    source.require_unpacked(member.file_size)
    source.reserve(_SWELL * member.file_size, "reading the places")
