"""Hamiltonian cycles, longest paths and tours: exact, fast and verified.

The names in `__all__` are the whole public interface. They load on first use, which keeps
`hcp --help` quick.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "Graph": "hcp.graph",
    "InputError": "hcp.errors",
    "Result": "hcp.result",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hcp' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
