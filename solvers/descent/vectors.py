"""Short vectors of floats, for use inside kernels.

Left to itself, LLVM runs a loop over 4 or 16 neighbouring floats one at a time. These vectors
become its own vector type, which it maps to the widest instructions that the processor has. They
support +, −, · and /, with each other and with numbers.
"""

import operator
from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from ...support.compiled import Function, kernel
from .lanes import Width

intrinsic: Callable[[Any], Any] = extending.intrinsic

_FAST = ("fast",)


def vector_kernel(function: Function) -> Function:
    """A kernel that allocates nothing. Counting references would take most of its time."""
    compiled: Any = kernel(function)
    compiled.targetoptions["_nrt"] = False
    return cast(Function, compiled)


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Vector) -> None:
        lane = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(lane, kind.lanes))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, wanted: Vector) -> Any:
    """A vector as it is, or a number in every lane."""
    if isinstance(kind, Vector):
        return value
    empty = ir.Constant(context.get_value_type(wanted), None)
    number = context.cast(builder, value, kind, wanted.dtype)
    first = builder.insert_element(empty, number, cgutils.int32_t(0))
    every_lane = ir.Constant(ir.VectorType(cgutils.int32_t, wanted.lanes), None)
    return builder.shuffle_vector(first, empty, every_lane)


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any, kind: Vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    place = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [place]), context.get_value_type(kind).as_pointer())


@intrinsic
def _load(_: Any, array: Any, place: Any, width: Any) -> Any:
    kind = Vector(array.dtype, len(width))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, arguments, kind), align=4)

    return kind(array, place, width), build


@intrinsic
def _load_apart(_: Any, array: Any, place: Any, stride: Any, width: Any) -> Any:
    kind = Vector(array.dtype, len(width))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        vector, place = ir.Constant(context.get_value_type(kind), None), arguments[1]
        for number in range(kind.lanes):
            entry = builder.load(builder.gep(data, [place]))
            vector = builder.insert_element(vector, entry, cgutils.int32_t(number))
            place = builder.add(place, arguments[2])
        return vector

    return kind(array, types.intp, types.intp, width), build


@intrinsic
def _store(_: Any, array: Any, place: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _pointer(context, builder, signature, arguments, vector), 4)

    return types.void(array, place, vector), build


@intrinsic
def _store_apart(_: Any, array: Any, place: Any, stride: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data, place = context.make_array(array)(context, builder, arguments[0]).data, arguments[1]
        for number in range(vector.lanes):
            entry = builder.extract_element(arguments[3], cgutils.int32_t(number))
            builder.store(entry, builder.gep(data, [place]))
            place = builder.add(place, arguments[2])

    return types.void(array, types.intp, types.intp, vector), build


@intrinsic
def _zeros(_: Any, array: Any, width: Any) -> Any:
    kind = Vector(array.dtype, len(width))
    return kind(array, width), lambda context, *_: ir.Constant(context.get_value_type(kind), None)


@intrinsic
def _lane(_: Any, vector: Any, number: Any) -> Any:
    return vector.dtype(vector, number), lambda _, builder, __, of: builder.extract_element(*of)


def _by_lanes(instruction: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        kind = left if isinstance(left, Vector) else right

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(arguments, signature.args, strict=True)
            return instruction(builder, *(_as_vector(context, builder, *p, kind) for p in pairs))

        return kind(left, right), build

    return apply


def _define(symbols: tuple[Any, ...], instruction: str) -> None:
    apply = _by_lanes(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FAST))

    def for_vectors(a, b):  # type: ignore[no-untyped-def]  # numba compares the signatures.
        if isinstance(a, Vector) or isinstance(b, Vector):
            return lambda a, b: apply(a, b)

    for symbol in symbols:
        overload(symbol)(for_vectors)


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub,), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv,), "fdiv")

load: Callable[[Any, Any, Width], Any] = _load
"""load(array, place, width): the entries of a flat array from a place on."""
load_apart: Callable[[Any, Any, Any, Width], Any] = _load_apart
"""load_apart(array, place, stride, width): the same, with the entries a stride apart."""
store: Callable[[Any, Any, Any], None] = _store
store_apart: Callable[[Any, Any, Any, Any], None] = _store_apart
zeros: Callable[[Any, Width], Any] = _zeros
"""zeros(array, width): a vector of the array's type."""
lane: Callable[[Any, int], float] = _lane
larger = _by_lanes(lambda ir, a, b: ir.select(ir.fcmp_ordered(">", a, b), a, b))
smaller = _by_lanes(lambda ir, a, b: ir.select(ir.fcmp_ordered("<", a, b), a, b))
where_positive = _by_lanes(
    lambda ir, a, b: ir.select(ir.fcmp_ordered(">", a, a.type(None)), b, a.type(None))
)
"""where_positive(a, b): b in the lanes where a > 0, and 0 in the others."""
