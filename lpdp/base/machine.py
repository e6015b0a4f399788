"""The cores and memory that this process may use: the machine's, or less in a control group."""

from __future__ import annotations

import ctypes
import gc
import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_MEMBERSHIP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")

#: For versions 2 and 1: the files of the limit and the use, and the prefix in `memory.stat`.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


def available_threads() -> int:
    """The cores that this process may run on, or its CPU quota, rounded up, if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_quotas(_MEMBERSHIP, _GROUPS)])


def available_memory() -> int:
    """The bytes that can still be had. Cached files do not count as in use."""
    import psutil

    free = psutil.virtual_memory().available
    for group, limit, use, prefix in _memory_limits(_MEMBERSHIP, _GROUPS):
        left = limit - sum(map(int, _words(group / use)))
        if left < free:
            stat = _words(group / "memory.stat")
            cached = (f"{prefix}active_file", f"{prefix}inactive_file")
            left += sum(int(stat[at + 1]) for at, key in enumerate(stat) if key in cached)
        free = min(free, left, limit)
    return max(free, 0)


def return_memory() -> None:
    """Give what is no longer used back to the system. glibc would keep it for the same thread."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


@cache  # a file of small graphs asks thousands of times a second
def _quotas(membership: Path, root: Path) -> list[int]:
    quotas = []
    for group in _groups("cpu", membership, root):
        names = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        words = [word for name in names for word in _words(group / name)]
        if len(words) == 2 and words[0].isdigit():  # no quota is "max", or -1
            quotas.append(math.ceil(int(words[0]) / int(words[1])))
    return quotas


@cache
def _memory_limits(membership: Path, root: Path) -> list[tuple[Path, int, str, str]]:
    return [
        (group, int(word), use, prefix)
        for group in _groups("memory", membership, root)
        for limit, use, prefix in _MEMORY_FILES
        for word in _words(group / limit)
        if word.isdigit()
    ]


def _groups(controller: str, membership: Path, root: Path) -> Iterator[Path]:
    """This process's groups and their parents. A container may see its own as the root."""
    for line in _text(membership).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top, inner = root / controller if controllers else root, Path(group.lstrip("/"))
            yield from (top / path for path in (inner, *inner.parents))


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    with suppress(OSError):
        return os.fsdecode(path.read_bytes())
    return ""
