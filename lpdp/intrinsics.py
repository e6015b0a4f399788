"""Machine operations that numba does not expose. Only kernels can call them."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_FALSE = ir.Constant(ir.IntType(1), 0)


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest set bit, or 64 where there is none."""
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.cttz(args[0], _FALSE)


@intrinsic
def count_bits(_: Any, word: Any) -> Any:
    """The number of set bits."""
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@intrinsic
def pointer(_: Any, address: Any) -> Any:
    """An address as a pointer to int64, for `numba.carray`."""
    target = types.CPointer(types.int64)

    def build(context: Any, builder: Any, _s: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(target))

    return target(types.int64), build


@intrinsic
def stopped(_: Any, flag: Any) -> Any:
    """Whether `Limits.flag` is raised. A plain read could be hoisted out of its loop."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        value = builder.load_atomic(data, "monotonic", 8)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return types.boolean(flag), build
