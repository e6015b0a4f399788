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


def _view(columns: tuple[int, ...]) -> Any:
    """Like `numba.carray`, which functions without reference counting cannot call."""
    kind = types.Array(types.int64, 1 + len(columns), "C")

    def build(context: Any, builder: Any, _s: Any, args: Any) -> Any:
        def word(value: int) -> Any:
            return context.get_constant(types.intp, value)

        array = context.make_array(kind)(context, builder)
        context.populate_array(
            array,
            data=builder.inttoptr(args[0], array.data.type),
            shape=[args[1], *map(word, columns)],
            strides=[*(word(8 * width) for width in columns), word(8)],
            itemsize=word(8),
            meminfo=None,
        )
        return array._getvalue()

    return kind(types.int64, types.int64), build


@intrinsic
def words_at(_: Any, address: Any, count: Any) -> Any:
    """The int64 array of this length at an address."""
    return _view(())


@intrinsic
def rows_at(_: Any, address: Any, count: Any) -> Any:
    """The (count, 3) int64 array at an address."""
    return _view((3,))


@intrinsic
def stopped(_: Any, flag: Any, ticks: Any) -> Any:
    """Count `ticks` of work, about a nanosecond each, and say whether the kernel must end.

    `Limits.flag` holds the address of the word that stops a run, that of this thread's meter, and
    the reading at which the work is used up. A plain read of the word could be hoisted from a loop.
    """

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        word, meter, due = (builder.load(builder.gep(data, [args[1].type(i)])) for i in range(3))
        word, meter = builder.inttoptr(word, data.type), builder.inttoptr(meter, data.type)
        reading = builder.add(builder.load(meter), args[1])
        builder.store(reading, meter)
        raised = builder.icmp_unsigned("!=", builder.load_atomic(word, "monotonic", 8), due.type(0))
        return builder.or_(raised, builder.icmp_signed(">=", reading, due))

    return types.boolean(flag, types.int64), build
