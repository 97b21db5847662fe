"""What the kernel adds to numba's Python: how to compile, loops over bits, and vectors.

`Lanes` is a type that holds one number for each point of a leaf, in vector registers. Arithmetic
and comparisons work lane by lane, as on a NumPy array, and a plain number stands for itself in
every lane. LLVM fits the lanes to whatever registers the processor has.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numba
import numba.extending
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import lower_builtin, models, register_model, type_callable

from geoschema.pairs.ball.kernel.arrays import LANES

Function = TypeVar("Function", bound=Callable[..., Any])

Lanes = Any
"""In annotations."""

_LANE = ir.IntType(32)

# No fast-math: NaN marks a pair that does not count. NumPy's error model drops the test for
# division by zero.
OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function, **options: Any) -> Function:
    """Compile a function that only compiled code calls."""
    dispatcher: Function = numba.njit(function, no_cpython_wrapper=True, **OPTIONS, **options)
    return dispatcher


def inlined(function: Function) -> Function:
    """For a function whose call would cost as much as its work."""
    return compiled(function, forceinline=True)


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """numba's decorator for a function that emits instructions, with a type for mypy."""
    defined: Callable[..., Any] = numba.extending.intrinsic(function)
    return defined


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


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_LanesType)
class _Vector(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        number = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(number, LANES))


_FLOATS, _INTEGERS, _FLAGS = map(_LanesType, (types.float64, types.int32, types.boolean))


def _spread(context: Any, builder: Any, value: Any, given: Any, wanted: _LanesType) -> Any:
    """A plain number in every lane."""
    if given == wanted:
        return value
    empty = context.get_value_type(wanted)(ir.Undefined)
    first = builder.insert_element(
        empty, context.cast(builder, value, given, wanted.dtype), _LANE(0)
    )
    return builder.shuffle_vector(first, empty, ir.VectorType(_LANE, LANES)(None))


def _define(operation: Any, emit: Callable[..., Any], result: _LanesType | None = None) -> None:
    """Teach numba an operator. `emit` gets the builder, whether they are floats, and operands."""

    def kind_of(*operands: Any) -> _LanesType | None:
        return next((kind for kind in operands if isinstance(kind, _LanesType)), None)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = kind_of(*signature.args)
        assert kind is not None
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, kind == _FLOATS, *(_spread(context, builder, *p, kind) for p in pairs))

    if operation in (abs, math.sqrt):
        type_callable(operation)(lambda _: lambda a: kind_of(a))
        lower_builtin(operation, _LanesType)(lower)
        return
    type_callable(operation)(lambda _: lambda a, b: kind_of(a, b) and (result or kind_of(a, b)))
    for other in (_LanesType, types.Number):
        for operands in {(_LanesType, other), (other, _LanesType)}:
            lower_builtin(operation, *operands)(lower)


def _call(builder: Any, name: str, floats: Any, result: Any = None) -> Any:
    kind = ir.FunctionType(result or floats.type, [floats.type])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    _check_intrinsic(str(function))
    return builder.call(function, [floats])


@cache
def _check_intrinsic(declaration: str) -> None:
    """LLVM takes one that it does not know for a missing symbol, and then aborts the process."""
    # It gives attributes only to those that it knows.
    if not any(list(each.attributes) for each in binding.parse_assembly(declaration).functions):
        raise NotImplementedError(f"LLVM lacks {declaration.strip().removeprefix('declare ')}")


def _instruction(of_floats: str, of_others: str, *sign: str) -> Callable[..., Any]:
    def emit(builder: Any, floats: bool, a: Any, b: Any) -> Any:
        if floats:  # A product and a sum may be fused, which only spares a rounding.
            return getattr(builder, of_floats)(*sign, a, b, flags=["contract"])
        return getattr(builder, of_others)(*sign, a, b)

    return emit


_define(operator.add, _instruction("fadd", "add"))
_define(operator.sub, _instruction("fsub", "sub"))
_define(operator.mul, _instruction("fmul", "mul"))
_define(operator.truediv, _instruction("fdiv", ""))
_define(operator.rshift, _instruction("", "ashr"))
_define(operator.and_, _instruction("", "and_"))
_define(operator.or_, _instruction("", "or_"))
_define(abs, lambda builder, _, a: _call(builder, "fabs", a))
_define(math.sqrt, lambda builder, _, a: _call(builder, "sqrt", a))
for _name, _sign in {"lt": "<", "le": "<=", "eq": "==", "ge": ">=", "gt": ">"}.items():
    _define(getattr(operator, _name), _instruction("fcmp_ordered", "icmp_signed", _sign), _FLAGS)


@type_callable(operator.getitem)  # type: ignore[untyped-decorator]
def _type_of_a_lane(_: Any) -> Any:
    return lambda lanes, lane: lanes.dtype if isinstance(lanes, _LanesType) else None


@lower_builtin(operator.getitem, _LanesType, types.Integer)  # type: ignore[untyped-decorator]
def _lane(_: Any, builder: Any, __: Any, values: Any) -> Any:
    return builder.extract_element(*values)


@intrinsic
def where(_: Any, flags: Any, one: Any, other: Any) -> Any:
    """As NumPy's. Two plain numbers give floats."""
    kind = _INTEGERS if _INTEGERS in (one, other) else _FLOATS

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        choices = (_spread(context, builder, values[k], signature.args[k], kind) for k in (1, 2))
        return builder.select(values[0], *choices)

    return kind(flags, one, other), emit


@intrinsic
def repeat(_: Any, number: Any) -> Any:
    """A number in every lane."""
    kind = _FLOATS if isinstance(number, types.Float) else _INTEGERS
    return kind(number), lambda context, builder, _, values: _spread(
        context, builder, values[0], number, kind
    )


@intrinsic
def largest(_: Any, floats: Any) -> Any:
    """The largest number in any lane."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return _call(builder, "vector.reduce.fmax", values[0], ir.DoubleType())

    return types.float64(floats), emit


@intrinsic
def truncate(_: Any, floats: Any) -> Any:
    """To 32-bit integers, which must be able to hold them."""
    return _INTEGERS(floats), lambda _, builder, __, values: builder.fptosi(
        values[0], ir.VectorType(_LANE, LANES)
    )


@intrinsic
def bits(_: Any, flags: Any) -> Any:
    """An integer whose bit k is the flag of lane k."""
    return types.int64(flags), lambda _, builder, __, values: builder.zext(
        builder.bitcast(values[0], ir.IntType(LANES)), ir.IntType(64)
    )


def _row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """The address of `array[index]`, which are the first two arguments."""
    kind, index = signature.args[:2]
    array = context.make_array(kind)(context, builder, values[0])
    several = isinstance(index, types.BaseTuple)
    given = cgutils.unpack_tuple(builder, values[1]) if several else [values[1]]
    row, kinds = context.get_constant(types.intp, 0), index if several else [index]
    for size, *place in zip(cgutils.unpack_tuple(builder, array.shape), given, kinds, strict=False):
        row = builder.add(builder.mul(row, size), context.cast(builder, *place, types.intp))
    vector = context.get_value_type(_LanesType(kind.dtype))
    return builder.gep(builder.bitcast(array.data, vector.as_pointer()), [row])


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`array[index]`, of an array whose last axis has the length LANES."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, signature, values), align=4)

    return _LanesType(array.dtype)(array, index), emit


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """`array[index] = lanes`"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row(context, builder, signature, values), align=4)

    return types.void(array, index, lanes), emit


@intrinsic
def interleave(_: Any, a: Any, b: Any) -> Any:
    """a[0], b[0], a[1], b[1] and so on, in two halves."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        order = [k // 2 + k % 2 * LANES for k in range(2 * LANES)]
        masks = [ir.VectorType(_LANE, LANES)(part) for part in (order[:LANES], order[LANES:])]
        halves = [builder.shuffle_vector(*values, mask) for mask in masks]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(a, 2)(a, b), emit


@intrinsic
def add_at(_: Any, array: Any, start: Any, numbers: Any) -> Any:
    """`array.flat[start : start + len(numbers)] += numbers`, in one instruction."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        row = ir.VectorType(ir.DoubleType(), len(numbers))(ir.Undefined)
        for k, number in enumerate(cgutils.unpack_tuple(builder, values[2])):
            row = builder.insert_element(row, number, _LANE(k))
        data = context.make_array(array)(context, builder, values[0]).data
        place = builder.bitcast(builder.gep(data, [values[1]]), row.type.as_pointer())
        builder.store(builder.fadd(builder.load(place, align=8), row), place, align=8)

    return types.void(array, types.intp, numbers), emit
