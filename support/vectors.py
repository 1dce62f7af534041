"""Short vectors of floats for compiled loops.

Left to itself, LLVM runs a loop over 4 or 16 neighbouring floats one at a time. These vectors
become its own vector type, which it maps to the widest instructions that the processor has. They
support +, −, · and /, with each other and with numbers.
"""

import operator
import zlib
from collections.abc import Callable, Iterable
from math import prod
from pathlib import Path
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

from .compiled import Function, lean_kernel
from .errors import InputError

intrinsic: Callable[[Any], Any] = extending.intrinsic

Width = tuple[int, ...]
"""A tuple as long as a vector, since a tuple's length is known when compiling."""

ACROSS = 4
_FAST = ("fast",)
_CACHE_LINE = 64
_EDITION = zlib.crc32(Path(__file__).read_bytes())


def vector_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and has no meaning as plain Python.

    numba would not see a change in this file, so the name that it is kept under changes with it.
    """
    function.__name__ = function.__qualname__ = f"{function.__name__}_{_EDITION:x}"
    compiled = lean_kernel(function)
    return cast(Function, _refuse) if compiled is function else compiled


def _refuse(*arguments: object) -> None:
    raise InputError("a game this large needs compiled code; unset NUMBA_DISABLE_JIT")


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """They start at a cache line, so that no vector lies across two."""
    size = prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + _CACHE_LINE, np.uint8)
    return room[-room.ctypes.data % _CACHE_LINE :][:size].view(dtype).reshape(shape)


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
def _store(_: Any, array: Any, place: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _pointer(context, builder, signature, arguments, vector), 4)

    return types.void(array, place, vector), build


@intrinsic
def _prefetch(_: Any, array: Any, place: Any, width: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        first = _pointer(context, builder, signature, arguments, Vector(array.dtype, 1))
        first, flags = (
            builder.bitcast(first, cgutils.voidptr_t),
            list(map(cgutils.int32_t, (0, 3, 1))),
        )
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in (first, *flags)])
        function = builder.module.declare_intrinsic("llvm.prefetch", [first.type], kind)
        for byte in range(0, len(width) * array.dtype.bitwidth // 8, _CACHE_LINE):
            builder.call(function, [builder.gep(first, [cgutils.intp_t(byte)]), *flags])

    return types.void(array, place, width), build


def _shuffle(builder: Any, left: Any, right: Any, lanes: Iterable[int]) -> Any:
    mask = [cgutils.int32_t(lane) for lane in lanes]
    return builder.shuffle_vector(left, right, ir.VectorType(cgutils.int32_t, len(mask))(mask))


def _joined(builder: Any, vectors: list[Any]) -> Any:
    """Two, four, eight, ... vectors end to end."""
    while len(vectors) > 1:
        lanes = range(2 * vectors[0].type.count)
        pairs = zip(vectors[::2], vectors[1::2], strict=True)
        vectors = [_shuffle(builder, left, right, lanes) for left, right in pairs]
    return vectors[0]


def _row_pointers(context: Any, builder: Any, signature: Any, arguments: Any, rows: int) -> Any:
    kind, (array, place, stride) = Vector(signature.args[0].dtype, ACROSS), arguments[:3]
    for row in range(rows):
        start = builder.add(place, builder.mul(stride, stride.type(row)))
        yield _pointer(context, builder, signature, (array, start), kind)


@intrinsic
def _load_across(_: Any, array: Any, place: Any, stride: Any, width: Any) -> Any:
    kind = types.UniTuple(Vector(array.dtype, len(width)), ACROSS)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = _row_pointers(context, builder, signature, arguments, len(width))
        rows = _joined(builder, [builder.load(pointer, align=4) for pointer in pointers])
        columns = (range(column, ACROSS * len(width), ACROSS) for column in range(ACROSS))
        return context.make_tuple(
            builder, kind, [_shuffle(builder, rows, rows, c) for c in columns]
        )

    return kind(array, types.intp, types.intp, width), build


@intrinsic
def _store_across(_: Any, array: Any, place: Any, stride: Any, vectors: Any) -> Any:
    rows = vectors.dtype.lanes

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        columns = _joined(builder, cgutils.unpack_tuple(builder, arguments[3]))
        order = (column * rows + row for row in range(rows) for column in range(ACROSS))
        by_rows = _shuffle(builder, columns, columns, order)
        for row, pointer in enumerate(_row_pointers(context, builder, signature, arguments, rows)):
            lanes = range(row * ACROSS, (row + 1) * ACROSS)
            builder.store(_shuffle(builder, by_rows, by_rows, lanes), pointer, 4)

    return types.void(array, types.intp, types.intp, vectors), build


@intrinsic
def _zeros(_: Any, array: Any, width: Any) -> Any:
    kind = Vector(array.dtype, len(width))
    return kind(array, width), lambda context, *_: ir.Constant(context.get_value_type(kind), None)


@intrinsic
def _lane(_: Any, vector: Any, number: Any) -> Any:
    return vector.dtype(vector, number), lambda _, builder, __, of: builder.extract_element(*of)


@intrinsic
def _total(_: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (left,), half = arguments, vector.lanes
        while half := half // 2:
            halves = (_shuffle(builder, left, left, range(i, i + half)) for i in (0, half))
            left = builder.fadd(*halves)
        return builder.extract_element(left, cgutils.int32_t(0))

    return vector.dtype(vector), build


def _lowering(instruction: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs, kind = zip(arguments, signature.args, strict=True), signature.return_type
        return instruction(builder, *(_as_vector(context, builder, *p, kind) for p in pairs))

    return build


def _vector_among(left: Any, right: Any) -> Any:
    return next((kind for kind in (left, right) if isinstance(kind, Vector)), None)


def _by_lanes(instruction: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(_: Any, left: Any, right: Any) -> Any:
        return _vector_among(left, right)(left, right), _lowering(instruction)

    return intrinsic(typed)


def _define(symbols: tuple[Any, ...], instruction: str) -> None:
    """`overload` would be shorter, but compiles a function for each pair of types."""
    build = _lowering(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FAST))
    for symbol in symbols:
        type_callable(symbol)(lambda context: _vector_among)
        for pair in (Vector, Vector), (Vector, types.Number), (types.Number, Vector):
            lower_builtin(symbol, *pair)(build)


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub,), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv,), "fdiv")

load: Callable[[Any, Any, Width], Any] = _load
"""load(array, place, width): the entries of a flat array from a place on."""
load_across: Callable[[Any, Any, Any, Width], Any] = _load_across
"""load_across(array, place, stride, width): four neighbouring columns, of rows a stride apart."""
prefetch: Callable[[Any, Any, Width], None] = _prefetch
"""prefetch(array, place, width): begin to read into the cache what `load` will want."""
store: Callable[[Any, Any, Any], None] = _store
store_across: Callable[[Any, Any, Any, Any], None] = _store_across
zeros: Callable[[Any, Width], Any] = _zeros
"""zeros(array, width): a vector of the array's type."""
lane: Callable[[Any, int], float] = _lane
total: Callable[[Any], float] = _total
"""total(vector): the sum of its lanes, whose number is a power of 2."""
larger = _by_lanes(lambda ir, a, b: ir.select(ir.fcmp_ordered(">", a, b), a, b))
smaller = _by_lanes(lambda ir, a, b: ir.select(ir.fcmp_ordered("<", a, b), a, b))
where_positive = _by_lanes(
    lambda ir, a, b: ir.select(ir.fcmp_ordered(">", a, a.type(None)), b, a.type(None))
)
"""where_positive(a, b): b in the lanes where a > 0, and 0 in the others."""
