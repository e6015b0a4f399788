"""The decorators of compiled functions, and the account of the time that compiling takes."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba.core import event

from lpdp.base import cache
from lpdp.base.limits import COMPILER

log = logging.getLogger(__name__)

F = TypeVar("F", bound=Callable[..., Any])

KERNELS: dict[str, Any] = {}  # those of the modules imported so far


def kernel(function: F, counts_references: bool = True) -> F:
    """Compile a function that Python calls: cached on disk, and free of the GIL."""
    compiled = _OURS.kernel(function, counts_references) if _OURS else _public_kernel(function)
    KERNELS[_name(function)] = compiled
    return compiled


def _name(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}"


def lean_kernel(function: F) -> F:
    """Compile a kernel that, like a helper, does without reference counting."""
    return kernel(function, counts_references=False)


def helper(function: F) -> F:
    """Compile a function that only kernels call, and that neither allocates nor returns arrays.

    It is built without reference counting, which would otherwise cost two atomic operations for
    each array argument of each call.
    """
    return (_OURS.helper if _OURS else _public)(function)


def inlined(function: F) -> F:
    """Compile a helper into its callers: passing a tuple of arrays can cost more than its work."""
    return (_OURS.helper if _OURS else _public)(function, forceinline=True)


def _public(function: Callable[..., Any], **options: bool) -> Any:
    """Compile with nothing but numba's documented options."""
    return numba.njit(error_model="numpy", **options)(function)


def _public_kernel(function: Callable[..., Any]) -> Any:
    """Numba's own cache would lie in the package, so it is given a folder in ours."""
    folder = cache.folder_for_numba()
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return _public(function, nogil=True, cache=folder is not None)
    finally:
        numba.config.CACHE_DIR = usual


def _our_compiler() -> ModuleType | None:
    """The module that uses numba's private classes, if they are what it expects."""
    try:
        from lpdp.base import compiler

        compiler.check()
    except Exception as error:
        log.warning(
            "the private classes of numba %s are not as expected (%s: %s), so its public interface "
            "is used. Answers are the same, but compiling and solving are slower; a newer hcp or "
            "an older numba may cure that",
            numba.__version__,
            type(error).__name__,
            str(error).strip().partition("\n")[0],
        )
        return None
    return compiler


def signature(annotated: Any) -> tuple[Any, ...]:
    """The numba types of a function's parameters, or of a named tuple's fields."""
    hints = get_type_hints(annotated, include_extras=True)
    return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")


def _numba_type(hint: Any) -> Any:
    if hint in (int, float, bool):
        return numba.typeof(hint())
    if get_origin(hint) is tuple:
        return numba.types.Tuple([_numba_type(item) for item in get_args(hint)])
    if hasattr(hint, "_fields"):
        return numba.types.BaseTuple.from_types(signature(hint), hint)
    dtype, axes = hint.__metadata__
    return numba.types.Array(numba.from_dtype(np.dtype(dtype)), axes, "C")


class _Stopwatch(event.Listener):
    """Adds up the time under numba's compiler lock: compiling, and loading from the cache."""

    depth = 0

    def on_start(self, _: event.Event) -> None:
        self.depth += 1
        if self.depth == 1:
            COMPILER.started = time.perf_counter()

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1
        if self.depth == 0:
            COMPILER.finished, COMPILER.started = COMPILER.seconds(), None


class _Announcer(event.Listener):
    """Announces the first real compilation, and logs that of each kernel."""

    def on_start(self, compiling: event.Event) -> None:
        announce, COMPILER.announce = COMPILER.announce, None
        if announce is not None:
            announce()
        if (name := _name(compiling.data["dispatcher"].py_func)) in KERNELS:
            log.info("compiling %s", name)

    def on_end(self, _: event.Event) -> None:
        pass


if numba.config.DISABLE_JIT:
    raise OSError("NUMBA_DISABLE_JIT is set, but hcp's solvers run only when compiled; unset it")
event.register("numba:compiler_lock", _Stopwatch())
event.register("numba:compile", _Announcer())
_OURS = _our_compiler()
