"""Decides whether graphs have a property, fast enough for millions of them.

Small graphs are searched in batches, on bit sets. Importing this package loads no numpy, so that
the command line can list the properties quickly.
"""

from __future__ import annotations

from hcp.errors import InputError

PROPERTIES = (
    "hamiltonian",
    "traceable",
    "hamiltonian-connected",
    "hypohamiltonian",
    "hypotraceable",
)
HAMILTONIAN, TRACEABLE, CONNECTED, HYPOHAMILTONIAN, HYPOTRACEABLE = range(len(PROPERTIES))

#: What a user can ask to keep.
CHOICES = tuple(prefix + name for name in PROPERTIES for prefix in ("", "non-"))


def parse_property(keep: str) -> tuple[int, bool]:
    """The number of a property, and whether the graphs that have it are the ones to keep.

    >>> parse_property("non-traceable") == (TRACEABLE, False)
    True
    """
    name = str(keep).lower()
    if name not in CHOICES:
        known = ", ".join(PROPERTIES)
        raise InputError(f"unknown property {keep!r}; choose from {known}, or put non- in front")
    return PROPERTIES.index(name.removeprefix("non-")), not name.startswith("non-")
