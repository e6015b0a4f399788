"""Hamiltonian cycles, longest paths and tours: exact, fast and verified.

The names in `__all__` are the whole public interface. They load on first use, which keeps
`hcp --help` quick.
"""

from __future__ import annotations

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from hcp import errors

__version__ = "0.1.0"

sys.modules["hcp.supervision"] = errors  # where stored pickles look for `Interrupted`

if TYPE_CHECKING:
    from hcp.all_pairs import AllPairs
    from hcp.api.checking import verify
    from hcp.api.counting import (
        count_hamiltonian_cycles,
        count_hamiltonian_paths,
        hamiltonian_cycles,
        sample_hamiltonian_cycles,
    )
    from hcp.api.files import read, read_all, write
    from hcp.api.filtering import filter_graphs
    from hcp.api.hamiltonian import hamiltonian_cycle, hamiltonian_path
    from hcp.api.longest import (
        all_pairs_longest_path,
        longest_cycle,
        longest_path,
        longest_trail,
        stream,
    )
    from hcp.api.reducing import reduce
    from hcp.api.tours import tsp
    from hcp.cities import Cities
    from hcp.errors import InputError, Interrupted
    from hcp.graph import Graph
    from hcp.reduced import Reduced
    from hcp.result import Result
    from hcp.tools.compiling import precompile
    from hcp.tools.generators import generate
    from hcp.verification import Verdict

__all__ = [
    "AllPairs",
    "Cities",
    "Graph",
    "InputError",
    "Interrupted",
    "Reduced",
    "Result",
    "Verdict",
    "all_pairs_longest_path",
    "count_hamiltonian_cycles",
    "count_hamiltonian_paths",
    "filter_graphs",
    "generate",
    "hamiltonian_cycle",
    "hamiltonian_cycles",
    "hamiltonian_path",
    "longest_cycle",
    "longest_path",
    "longest_trail",
    "precompile",
    "read",
    "read_all",
    "reduce",
    "sample_hamiltonian_cycles",
    "stream",
    "tsp",
    "verify",
    "write",
]

#: The names that each module is home to.
_HOMES = {
    "all_pairs": ["AllPairs"],
    "api.checking": ["verify"],
    "api.counting": [
        "count_hamiltonian_cycles",
        "count_hamiltonian_paths",
        "hamiltonian_cycles",
        "sample_hamiltonian_cycles",
    ],
    "api.files": ["read", "read_all", "write"],
    "api.filtering": ["filter_graphs"],
    "api.hamiltonian": ["hamiltonian_cycle", "hamiltonian_path"],
    "api.tours": ["tsp"],
    "api.longest": [
        "all_pairs_longest_path",
        "longest_cycle",
        "longest_path",
        "longest_trail",
        "stream",
    ],
    "api.reducing": ["reduce"],
    "reduced": ["Reduced"],
    "cities": ["Cities"],
    "errors": ["InputError", "Interrupted"],
    "graph": ["Graph"],
    "result": ["Result"],
    "tools.compiling": ["precompile"],
    "tools.generators": ["generate"],
    "verification": ["Verdict"],
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"hcp.{home}"), name)
    raise AttributeError(f"module 'hcp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
