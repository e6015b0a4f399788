"""Matching today's inputs with a folder's results: what is kept, dropped and still to solve."""

from __future__ import annotations

import logging
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from itertools import count

from hcp.tools.batch.folder import Writer
from hcp.tools.batch.inputs import Input
from hcp.tools.batch.names import Origin
from hcp.tools.batch.records import Record

log = logging.getLogger(__name__)


def plan(
    folder: Writer, instances: list[Input], again: Callable[[Record], bool]
) -> dict[str, Input]:
    """The instances to solve, by name: new ones, changed ones, and those picked by `again`.

    An instance keeps its name for ever. Results of inputs that are not given today stay.
    """
    known = _match(folder, instances)
    taken = {_key(name) for name in folder.records}
    numbers: dict[str, int] = {}
    pending, changed = {}, 0
    for instance in instances:
        record = known.get(instance.origin)
        if record is None:
            pending[_free_name(instance.origin.name(), taken, numbers)] = instance
        elif instance.fault is not None and record.result.status != "error":
            log.warning("%s: %s; its earlier result is kept", record.name, instance.fault)
        elif record.sha256 != instance.sha256:
            folder.forget(record.name)
            pending[record.name] = instance
            changed += 1
        elif again(record):
            pending[record.name] = instance
    if changed:
        log.warning("inputs that have changed, and are solved again: %d", changed)
    return pending


def _match(folder: Writer, instances: list[Input]) -> dict[Origin, Record]:
    """The records of the instances. Inputs that moved are followed, and vanished ones dropped."""
    origins = {instance.origin for instance in instances}
    known = {r.origin: r for r in folder.records.values() if r.origin in origins}
    absent = [r for r in folder.records.values() if r.origin not in origins]
    by_content: dict[tuple[str, str], list[Record]] = {}
    for old in reversed(absent):
        by_content.setdefault((old.origin.name(), old.sha256), []).append(old)
    for instance in instances if by_content else ():
        key = instance.origin.name(), instance.sha256
        if instance.origin not in known and by_content.get(key):
            moved = replace(by_content[key].pop(), origin=instance.origin)
            known[instance.origin] = folder.records[moved.name] = moved
    damaged = {instance.origin.file for instance in instances if instance.fault is not None}
    listed = {origin.file for origin in origins} - damaged
    for old in absent:
        if old.origin.file in listed and folder.records[old.name] is old:
            folder.forget(old.name)
    return known


def _key(name: str) -> str:
    """A name without its case, since two names that a file system confuses would share a tour."""
    return unicodedata.normalize("NFC", name).casefold()


def _free_name(plain: str, taken: set[str], numbers: dict[str, int]) -> str:
    """Take the name `plain` if it is free, or else `plain~2` and so on.

    `numbers` remembers the last number that each name got.
    """
    for number in count(numbers.get(plain, 1)):
        name = plain if number == 1 else f"{plain}~{number}"
        if _key(name) not in taken:
            break
    numbers[plain] = number
    taken.add(_key(name))
    return name
