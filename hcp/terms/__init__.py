"""The terms that a question may add to its problem, such as its ends or the vertices to avoid.

Each term is defined once, as the `TERM` of the module that has its name. The command line, the
functions, batches, results, tour files and the verifier all take it from there. No module here
imports numpy at its top, since `hcp --help` loads them all.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from importlib import import_module
from typing import TypedDict

from hcp.terms.ends import SOURCE, TARGET
from hcp.terms.term import Term


class Terms(TypedDict, total=False):
    """The table of terms besides the two ends. A new term is one module and one line here."""

    via: Iterable[Hashable] | None
    avoid: Iterable[Hashable] | None
    stops: Iterable[Hashable] | None


#: Every term by its key, in the order in which they are checked and reduced.
TERMS: dict[str, Term] = {"source": SOURCE, "target": TARGET} | {
    key: import_module(f"hcp.terms.{key}").TERM for key in Terms.__annotations__
}
