"""A loop over the bits that are set in an integer, for compiled code."""

from __future__ import annotations

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import lower_builtin, models, register_model

from geoschema.pairs.ball.kernel.dialect.jit import intrinsic


class _BitsType(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Bits", types.int64)


@register_model(_BitsType)
class _Remaining(models.PrimitiveModel):  # type: ignore[misc]
    """A pointer to the bits that the loop has yet to visit."""

    def __init__(self, manager: Any, kind: _BitsType) -> None:
        super().__init__(manager, kind, manager.lookup(types.int64).get_value_type().as_pointer())


@intrinsic
def each_bit(_: Any, number: Any) -> Any:
    """The places of the set bits, lowest first: `each_bit(0b1010)` yields 1 and 3."""
    return _BitsType()(types.int64), lambda _, builder, __, values: cgutils.alloca_once_value(
        builder, values[0]
    )


@lower_builtin("iternext", _BitsType)  # type: ignore[untyped-decorator]
@iternext_impl(RefType.UNTRACKED)  # type: ignore[untyped-decorator]
def _next_bit(_: Any, builder: Any, __: Any, values: Any, result: Any) -> None:
    left = builder.load(values[0])
    result.set_valid(cgutils.is_true(builder, left))
    result.yield_(builder.cttz(left, cgutils.false_bit))
    builder.store(builder.and_(left, builder.sub(left, left.type(1))), values[0])
