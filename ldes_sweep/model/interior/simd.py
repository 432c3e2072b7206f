"""SIMD intrinsics on four doubles, for dense products so small that a BLAS call would dominate."""

from collections.abc import Callable
from typing import Any, NewType, cast

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

from ..arrays import Floats

LANES = 4
Lanes = NewType("Lanes", object)
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("ldes_sweep_lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Return the address in the first argument, an array, of the second, a flat index."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(data, [arguments[1]], inbounds=True)


def _spread(builder: Any, number: Any) -> Any:
    """Return a vector with this number in every lane."""
    first = builder.insert_element(ir.Constant(_VECTOR, None), number, cgutils.int32_t(0))
    return builder.shuffle_vector(
        first, first, ir.Constant(ir.VectorType(cgutils.int32_t, LANES), None)
    )


def _load(_: Any, array: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, signature, arguments)
        return builder.load(builder.bitcast(pointer, _VECTOR.as_pointer()), align=8)

    return _LANES(array, types.intp), generate


def _load_one(_: Any, array: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _spread(builder, builder.load(_pointer(context, builder, signature, arguments)))

    return _LANES(array, types.intp), generate


def _store(_: Any, array: Any, place: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = _pointer(context, builder, signature, arguments)
        builder.store(arguments[2], builder.bitcast(pointer, _VECTOR.as_pointer()), align=8)

    return types.void(array, types.intp, _LANES), generate


def _repeated(_: Any, number: Any) -> Any:
    return _LANES(types.float64), lambda _c, builder, _s, arguments: _spread(builder, *arguments)


def _add_product(_: Any, total: Any, first: Any, second: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        product = builder.fmul(*arguments[1:], flags=["contract"])
        return builder.fadd(arguments[0], product, flags=["contract"])

    return _LANES(_LANES, _LANES, _LANES), generate


def _total(_: Any, lanes: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        a, b, c, d = (builder.extract_element(*arguments, cgutils.int32_t(n)) for n in range(LANES))
        return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))

    return types.float64(_LANES), generate


load = cast(Callable[[Floats, int], Lanes], intrinsic(_load))
"""Return the four numbers of an array that start at a flat index."""
load_one = cast(Callable[[Floats, int], Lanes], intrinsic(_load_one))
"""Return the number at a flat index, in every lane."""
store = cast(Callable[[Floats, int, Lanes], None], intrinsic(_store))
"""Write four numbers to an array, from a flat index on."""
repeated = cast(Callable[[float], Lanes], intrinsic(_repeated))
"""Return a number in every lane."""
add_product = cast(Callable[[Lanes, Lanes, Lanes], Lanes], intrinsic(_add_product))
"""Return a + b * c in each lane, fused where the processor can."""
total = cast(Callable[[Lanes], float], intrinsic(_total))
"""Return the sum of the four lanes."""
