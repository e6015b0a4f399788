"""All that leans on numba's private classes: a quicker way to compile, and our own cache.

Numba optimises each function together with all that it calls, twice, and makes machine code of it.
A helper six calls deep is thus compiled six times. Here helpers, and numba's own versions of `min`
or `np.empty`, stay LLVM modules until a kernel links them.

Any release of numba may change these classes, so `jit.py` calls `check` before it relies on them.
"""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler as NumbaCompiler
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from lpdp.base import cache
from lpdp.base.fingerprints import fingerprint

_VERSIONS = numba.__version__, np.__version__


class _Unlinked(JITCodeLibrary):
    codegen = SimpleNamespace(set_env=lambda *_: None)  # only code that Python calls has one

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        return 0


class _Compiler(NumbaCompiler):
    def compile_extra(self, function: Any) -> Any:
        """Numba's compiler lock is held, so no one else's code is compiled meanwhile."""
        self.state.targetctx.refresh()
        codegen = self.state.targetctx.codegen()
        if not self.state.flags.no_cpython_wrapper:
            self.state.library = JITCodeLibrary(codegen, function.__qualname__)
            self.state.library.enable_object_caching()
        usual, codegen._library_class = codegen._library_class, _Unlinked
        try:
            return super().compile_extra(function)
        finally:
            codegen._library_class = usual


class _Cache(NullCache):
    """Takes the place of a dispatcher's cache. `store` has the `read` and `write` of `cache.py`."""

    def __init__(self, function: Any, store: Any = cache) -> None:
        self._function, self._store = function, store

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (data := self._store.read(self._name(signature, context))) is None:
            return None
        rtsys.initialize(context)  # the rest of numba is needed only for compiling
        return CompileResult._rebuild(context, *pickle.loads(data))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        name = self._name(signature, compiled.target_context)
        assert not compiled.library.has_dynamic_globals, f"{name} holds addresses"
        self._store.write(name, dumps(compiled._reduce()))

    def _name(self, signature: Any, context: Any) -> str:
        machine = sys.version_info[:2], context.codegen().magic_tuple()
        tools = *_VERSIONS, numba.config.BOUNDSCHECK, int(numba.config.OPT)
        return _named(self._function, machine, tools, fingerprint((self._function, *signature)))


def _named(function: Any, *ingredients: object) -> str:
    key = cache.digest(repr(ingredients).encode())
    return f"{function.__module__}.{function.__qualname__}-{key}"


def kernel(function: Callable[..., Any], counts_references: bool) -> Any:
    compiled = _compile(function, nogil=True, **({} if counts_references else {"_nrt": False}))
    compiled._cache = _Cache(compiled.py_func)
    # A first call also types its arguments and loads parts of numba; time that as compiling.
    compiled._compile_for_args = global_compiler_lock(compiled._compile_for_args)
    return compiled


def helper(function: Callable[..., Any], **options: bool) -> Any:
    return _compile(function, **options, no_cpython_wrapper=True, _nrt=False)


def _compile(function: Callable[..., Any], **options: bool) -> Any:
    compiled = numba.njit(
        error_model="numpy", no_cfunc_wrapper=True, pipeline_class=_Compiler, **options
    )(function)
    template = compiled.get_call_template
    # Left alone, numba compiles a function again for each constant that it is called with.
    compiled.get_call_template = lambda args, names: template(
        tuple(map(numba.types.unliteral, args)), names
    )
    return compiled


def check() -> None:
    """Raise an exception unless a small kernel can be compiled, saved, loaded and run our way.

    Success is noted in the cache, so the trial is made again only when numba or this file changes.
    """
    library, result = JITCodeLibrary, CompileResult
    methods = [
        *(library._optimize_final_module, library._finalize_final_module),
        *(library.get_pointer_to_function, library.enable_object_caching),
        *(NumbaCompiler.compile_extra, result._rebuild, result._reduce, rtsys.initialize),
    ]
    code = [Path(__file__).read_bytes(), *(method.__code__.co_code for method in methods)]
    passed = _named(check, sys.version_info[:2], _VERSIONS, llvmlite.__version__, code)

    @helper
    def least(values: Any, limit: int) -> int:
        return min(values[0], limit)

    def sample(value: int) -> int:
        values = np.empty(1, np.int64)
        values[0] = value
        return least(values, 7)

    first, second = kernel(sample, True), kernel(sample, True)
    if cache.read(passed) is not None:
        return
    saved: dict[str, bytes] = {}
    store = SimpleNamespace(read=saved.get, write=saved.__setitem__)
    first._cache = second._cache = _Cache(sample, store)
    if (first(9), second(5)) != (7, 5):
        raise RuntimeError("a kernel gave a wrong value")
    if not second.stats.cache_hits:
        raise RuntimeError("a kernel was not loaded from the cache")
    cache.write(passed, b"")
