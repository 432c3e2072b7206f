"""Compile functions with Numba, and let them call SciPy's BLAS."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.extending import get_cython_function_address, intrinsic

from ..arrays import Floats
from .kernel_cache import sealed_cache

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"fastmath": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
"""Without Numba's runtime a kernel cannot allocate, but it counts no references either."""
_LOWER, _PLAIN = map(ord, "LN")


def helper(function: _Function) -> _Function:
    """Return the function compiled for kernels to call. It is cached as part of each of them."""
    return cast(_Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def kernel(function: _Function) -> _Function:
    """Return the function compiled and cached, for Python to call.

    It is compiled with fast math, so its arithmetic may be reordered and must meet no infinity.
    """
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # No folder is writable, so each process compiles for itself.
        compiled._cache = sealed_cache(function)
    return cast(_Function, compiled)


def _typed_larger(_: Any, first: Any, second: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        signature = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * 2)
        maximum = cgutils.get_or_insert_function(builder.module, signature, "llvm.maxnum.f64")
        return builder.call(maximum, arguments, fastmath=["fast"])

    return types.float64(types.float64, types.float64), generate


larger = cast(Callable[[float, float], float], intrinsic(_typed_larger))
"""Return the larger of two numbers. With Python's `max`, a loop is not vectorised."""


def _blas(name: str) -> Callable[..., None]:
    """Return a BLAS routine for kernels, which takes one tuple, with letters as their codes.

    It is found by a symbol, since code that holds an address could not be cached.
    """
    symbol = f"ldes_sweep_{name}"
    binding.add_symbol(symbol, get_cython_function_address("scipy.linalg.cython_blas", name))

    def typed(_: Any, kinds: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
            pointers = []
            for kind, value in zip(kinds, cgutils.unpack_tuple(builder, *arguments), strict=True):
                if isinstance(kind, types.Array):
                    pointer = context.make_array(kind)(context, builder, value).data
                else:
                    wanted = types.int32 if isinstance(kind, types.Integer) else types.float64
                    converted = context.cast(builder, value, kind, wanted)
                    pointer = cgutils.alloca_once_value(builder, converted)
                pointers.append(builder.bitcast(pointer, cgutils.voidptr_t))
            signature = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(pointers))
            builder.call(
                cgutils.get_or_insert_function(builder.module, signature, symbol), pointers
            )

        return types.void(kinds), generate

    return cast(Callable[..., None], intrinsic(typed))


_dsyrk = _blas("dsyrk")


@helper
def add_gram(matrix: Floats, rows: int, out: Floats) -> None:
    """Add X'X to the upper triangle of `out`, where X is the first `rows` rows of `matrix`.

    X has as many of the matrix's first columns as `out` has.
    """
    if len(out):  # BLAS sees both arrays transposed.
        _dsyrk((_LOWER, _PLAIN, len(out), rows, 1.0, matrix, matrix.shape[-1], 1.0, out, len(out)))
