"""The roles that `--column ROLE=NAME`, or `columns={...}` in Python, gives to a table's columns."""

from __future__ import annotations

import json
from collections.abc import Hashable, Mapping
from contextlib import suppress

from hcp.errors import InputError

EDGE_ROLES = ("source", "target", "weight", "oneway", "reverse_cost")
POINT_ROLES = ("label", "x", "y", "z", "latitude", "longitude")
ROLES = (*EDGE_ROLES, *POINT_ROLES)

#: A column for each role. The command line passes it as JSON text, which a batch folder can store.
Columns = Mapping[str, Hashable] | str

_SHORT = {"lat": "latitude", "lon": "longitude", "lng": "longitude"}
_PARTNERS = [("source", "target"), ("x", "y"), ("latitude", "longitude")]


def checked_roles(columns: Columns | None) -> dict[str, str]:
    """The name or number of each role's column, as text.

    >>> checked_roles({"lat": "north", "lon": 3})
    {'latitude': 'north', 'longitude': '3'}
    """
    if isinstance(columns, str):
        with suppress(ValueError):
            columns = json.loads(columns)
    if not isinstance(columns, Mapping | None):
        raise InputError('columns must give each role a column, like {"source": "a", "target": 2}')
    roles: dict[str, str] = {}
    for given, name in (columns or {}).items():
        role = _SHORT.get(str(given).lower(), str(given).lower())
        if role not in ROLES:
            raise InputError(f"a column has no role {given!r}; choose from {', '.join(ROLES)}")
        if role in roles:
            raise InputError(f"the role {role} is given twice")
        roles[role] = str(name).strip()
    for one, other in [*_PARTNERS, *(pair[::-1] for pair in _PARTNERS), ("z", "x")]:
        if one in roles and other not in roles:
            raise InputError(f"--column {one}=NAME needs --column {other}=NAME too")
    for group, others in ((EDGE_ROLES, POINT_ROLES), (["x"], ["latitude"])):
        if clash := [(one, other) for one in group for other in others if {one, other} <= {*roles}]:
            raise InputError("no table has both of the roles {} and {}".format(*clash[0]))
    return roles
