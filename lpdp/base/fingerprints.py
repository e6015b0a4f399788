"""Digests of all that goes into a compiled function: its code, its callees and its constants."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from lpdp.base.cache import digest

_LIBRARIES = ("numba", "numpy", "llvmlite", "math")  # their versions stand for their code


def fingerprint(value: Any) -> object:
    """Plain data that changes whenever compiled code would see this value or type differently."""
    if isinstance(value, numba.types.BaseNamedTuple):
        return fingerprint((value.instance_class, *value))
    if isinstance(value, tuple):
        return [fingerprint(item) for item in value]
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, digest(value.tobytes())
    if isinstance(value, type) and issubclass(value, tuple):
        names = vars(value)
        return repr(value), names.get("_fields"), fingerprint(value.__new__.__defaults__)
    source = getattr(value, "py_func", None) or getattr(value, "_defn", None) or value
    if isinstance(source, FunctionType) and source.__module__.split(".")[0] not in _LIBRARIES:
        return _of_function(source), getattr(value, "targetoptions", None)
    return getattr(value, "__name__", None) or repr(value)


@cache
def _of_function(function: FunctionType) -> str:
    """A digest of the code and of every global that it names. Docstrings and lines do not count.

    The module does, since compiled code imports it when it is loaded.
    """
    codes = list(_codes(function.__code__))
    names = sorted({name for code in codes for name in code.co_names})
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    for module in used:
        if isinstance(module, ModuleType) and module.__name__.split(".")[0] not in _LIBRARIES:
            used += [vars(module)[name] for name in names if name in vars(module)]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    parts = [function.__module__, fingerprint((function.__defaults__, *used))]
    for code in codes:
        constants = ["" if c and c is function.__doc__ else c for c in code.co_consts]
        constants = [c for c in constants if not isinstance(c, CodeType)]
        parts.append((code.co_code, code.co_names, code.co_argcount, constants))
    return digest(repr(parts).encode())


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)
