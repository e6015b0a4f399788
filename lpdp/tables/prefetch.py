"""A hint to the processor, for tables that are read in the order of a hash."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def prefetch(_: Any, address: Any) -> Any:
    """Start to load the cache line at an address, which need not be valid."""

    def build(context: Any, builder: Any, _s: Any, args: Any) -> Any:
        pointer, word = builder.inttoptr(args[0], ir.IntType(8).as_pointer()), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer.type], kind)
        builder.call(function, [pointer, word(0), word(3), word(1)])  # to read, near, as data
        return context.get_dummy_value()

    return types.void(types.int64), build
