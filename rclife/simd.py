"""A numba type that holds one number for each of `LANES` samples.

Kernels written with it read like code for one sample, and compile to vector instructions on any
processor. Arithmetic and comparisons work lane by lane; `where` takes the place of `if`.
"""

import functools
import inspect
import operator
from collections import ChainMap
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from rclife.arrays import Floats
from rclife.compiled import inline

LANES = 8
_BYTES = 8 * LANES
_CACHE_LINE = 64

# For annotations: these exist only in compiled code.
Lanes: TypeAlias = Any
Mask: TypeAlias = Any

_NUMBERS = ir.VectorType(ir.DoubleType(), LANES)
_FLAGS = ir.VectorType(ir.IntType(64), LANES)
_FUSED = ("contract",)

# Callers do not pass the typing context that an intrinsic takes first.
_intrinsic: Callable[[Any], Callable[..., Any]] = intrinsic


class _LanesType(types.Type):
    pass


class _MaskType(types.Type):
    pass


class _RecordType(types.Record):
    @property
    def dtype(self) -> np.dtype[np.void]:
        return np.dtype((np.void, self.size))


_lanes, _mask = _LanesType("Lanes"), _MaskType("Mask")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _NUMBERS))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLAGS))
register_model(_RecordType)(models.RecordModel)


def _spread(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind in (_lanes, _mask):
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_NUMBERS(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _define(function: Any, operand: Any, arity: int, result: Any, emit: Callable[..., Any]) -> None:
    """Teach numba an operation; a plain number among lanes stands for itself in each."""

    def typer(*kinds: Any) -> Any:
        plain = [kind for kind in kinds if kind != operand]
        fits = len(plain) < arity and all(isinstance(kind, types.Number) for kind in plain)
        return result if fits else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return emit(builder, *(_spread(context, builder, *pair) for pair in pairs))

    vector = type(operand)
    if arity == 1:
        type_callable(function)(lambda _: lambda a: typer(a))
        lower_builtin(function, vector)(lower)
    else:
        type_callable(function)(lambda _: lambda a, b: typer(a, b))
        for kinds in (vector, vector), (vector, types.Number), (types.Number, vector):
            lower_builtin(function, *kinds)(lower)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_NUMBERS, [_NUMBERS])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, [value])

    return emit


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FUSED)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.sext(builder.fcmp_ordered(symbol, a, b), _FLAGS)


def _choice(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _bits(builder: Any, mask: Any) -> Any:
    return builder.icmp_signed("<", mask, _FLAGS(None))


for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _lanes, 2, _lanes, _arithmetic(_code))
    _define(getattr(operator, f"i{_name}"), _lanes, 2, _lanes, _arithmetic(_code))
for _name, _code in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define(getattr(operator, _name), _lanes, 2, _mask, _comparison(_code))
for _function in operator.and_, operator.iand:
    _define(_function, _mask, 2, _mask, ir.IRBuilder.and_)
for _function in operator.or_, operator.ior:
    _define(_function, _mask, 2, _mask, ir.IRBuilder.or_)
_define(operator.invert, _mask, 1, _mask, ir.IRBuilder.not_)
_define(operator.neg, _lanes, 1, _lanes, ir.IRBuilder.fneg)
_define(abs, _lanes, 1, _lanes, _llvm("fabs"))


def _operation(arity: int, emit: Callable[..., Any]) -> Callable[..., Lanes]:
    def placeholder(*_: Lanes) -> Lanes:
        raise TypeError("lanes exist only in compiled code")

    _define(placeholder, _lanes, arity, _lanes, emit)
    return placeholder


sqrt = _operation(1, _llvm("sqrt"))
# Both give their second argument where either is NaN.
larger = _operation(2, _choice(">"))
smaller = _operation(2, _choice("<"))


@_intrinsic
def every(_: Any, number: Any) -> Any:
    """The same number in every lane."""
    return _lanes(number), lambda context, builder, _, a: _spread(context, builder, number, a[0])


@_intrinsic
def where(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes of the mask, and `other` in the rest."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        flags, first, second = (_spread(context, builder, *pair) for pair in pairs)
        return builder.select(_bits(builder, flags), first, second)

    return (_mask if chosen == _mask else _lanes)(mask, chosen, other), lower


@_intrinsic
def some(_: Any, mask: Any) -> Any:
    """Whether any lane of a mask is set."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        packed = builder.bitcast(_bits(builder, values[0]), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", packed, packed.type(0))

    return types.boolean(mask), lower


@_intrinsic
def first_lane(_: Any, lanes: Any) -> Any:
    """The number of the block's first sample."""
    zero = ir.IntType(32)(0)
    return types.float64(lanes), lambda _, builder, __, a: builder.extract_element(a[0], zero)


@_intrinsic
def least_lane(_: Any, lanes: Any) -> Any:
    """The least number of all lanes, of which none is NaN."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        least = values[0]
        for shift in (LANES >> halving for halving in range(1, LANES.bit_length())):
            partners = ir.VectorType(ir.IntType(32), LANES)([lane ^ shift for lane in range(LANES)])
            least = _choice("<")(builder, least, builder.shuffle_vector(least, least, partners))
        return builder.extract_element(least, ir.IntType(32)(0))

    return types.float64(lanes), lower


@_intrinsic
def lane_bits(_: Any, mask: Any) -> Any:
    """A mask as a whole number, with the first lane in its lowest bit."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        packed = builder.bitcast(_bits(builder, values[0]), ir.IntType(LANES))
        return builder.zext(packed, ir.IntType(64))

    return types.int64(mask), lower


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    index = cgutils.unpack_tuple(builder, values[1])
    pointer = cgutils.get_item_pointer(context, builder, signature.args[0], array, index)
    return builder.bitcast(pointer, _NUMBERS.as_pointer())


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The lanes that start at an index of a contiguous array."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return _lanes(array, types.UniTuple(types.intp, array.ndim)), lower


@_intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Write lanes from an index of a contiguous array."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=8)
        return context.get_dummy_value()

    return types.void(array, types.UniTuple(types.intp, array.ndim), lanes), lower


@inline
def nowhere() -> Mask:
    """The mask with no lane set."""
    return every(0.0) > 0.0


@functools.cache
def _annotations(fields: type) -> dict[str, str]:
    return dict(ChainMap(*map(inspect.get_annotations, fields.__mro__)))


def record_type(fields: type) -> Any:
    """Make a numba record from a class whose annotations are the strings `Lanes` and `Mask`."""
    kinds = {"Lanes": _lanes, "Mask": _mask}
    members: list[Any] = [
        (name, {"type": kinds[kind], "offset": number * _BYTES})
        for number, (name, kind) in enumerate(_annotations(fields).items())
    ]
    return _RecordType(members, len(members) * _BYTES, aligned=False)


def record_memory(fields: type, count: int) -> Floats:
    """Return zeroed memory for records, aligned to a cache line."""
    width = len(_annotations(fields)) * LANES
    memory = np.zeros(count * width + _CACHE_LINE // 8)
    skip = -memory.ctypes.data % _CACHE_LINE // 8
    return memory[skip : skip + count * width].reshape(count, width)


@_intrinsic
def as_records(_: Any, memory: Any, record: Any) -> Any:
    """View the memory from `record_memory` as an array of records."""
    kind = types.Array(record.instance_type, 1, "C")

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = context.make_array(memory)(context, builder, values[0])
        view = context.make_array(kind)(context, builder)
        size = context.get_constant(types.intp, kind.dtype.size)
        context.populate_array(
            view,
            data=builder.bitcast(source.data, view.data.type),
            shape=[builder.extract_value(source.shape, 0)],
            strides=[size],
            itemsize=size,
            meminfo=None,
        )
        return view._getvalue()

    return kind(memory, record), lower


def field_bits(fields: type, names: str = "") -> int:
    """Return the named fields of a record, or all, as `prefetch` takes them."""
    order = list(_annotations(fields))
    return sum(1 << order.index(name) for name in names.split() or order)


def _ask_for(builder: Any, address: Any, offset: int, nearness: int) -> None:
    """Prefetch data to be read; a `nearness` of 3 is the first cache, and 2 the second."""
    byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    line = builder.gep(builder.bitcast(address, byte), [word(offset)])
    builder.call(function, [line, *map(word, (0, nearness, 1))])


def _prefetch(_: Any, records: Any, index: Any, bits: Any) -> Any:
    """Ask the processor for some fields of a record, which need not exist."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(records)(context, builder, values[0]).data
        for offset in range(0, bits.literal_value.bit_length() * _BYTES, _CACHE_LINE):
            if bits.literal_value >> offset // _BYTES & 1:
                _ask_for(builder, builder.gep(data, [values[1]]), offset, 3)
        return context.get_dummy_value()

    return types.void(records, types.intp, bits), lower


prefetch: Callable[..., Any] = intrinsic(prefer_literal=True)(_prefetch)


@_intrinsic
def look_ahead(_: Any, array: Any, index: Any) -> Any:
    """Ask the processor for the lanes after those at an index. It foresees a few rows of samples
    by itself, but not the hundreds that a frame has."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _ask_for(builder, _address(context, builder, signature, values), 2 * _BYTES - 8, 2)
        return context.get_dummy_value()

    return types.void(array, types.UniTuple(types.intp, array.ndim)), lower


@inline
def read_block(array: Floats, index: tuple[int, ...]) -> Lanes:
    """`load`, in a walk through the blocks of a batch."""
    look_ahead(array, index)
    return load(array, index)


@inline
def write_block(array: Floats, index: tuple[int, ...], lanes: Lanes) -> None:
    """`store`, in such a walk."""
    look_ahead(array, index)
    store(array, index, lanes)
