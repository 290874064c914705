"""SciPy's LAPACK, callable from cached Numba code.

The routines are linked by name, since Numba cannot cache code that holds a function's address.
Matrices are passed as the address of their first entry, column-major, with a leading dimension.
"""

import ctypes
from typing import Any

from llvmlite import binding
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

from drbfpu.compiling import njit
from drbfpu.errors import InputError

LOWER = ord("L")


def _require_32_bit_integers() -> None:
    """With wider ones, LAPACK would read sizes from, and write pivots to, memory not its own."""
    address = get_cython_function_address("scipy.linalg.cython_lapack", "ilaver")
    version = [(ctypes.c_int32 * 2)(-1, -1) for _ in range(3)]
    ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3)(address)(*version)
    if version[0][1] != -1:
        raise InputError(
            "This SciPy uses a LAPACK with 64-bit integers (ILP64), which drbfpu cannot call. "
            "Install an ordinary build of SciPy, such as that of pip or conda-forge."
        )


def _link(name: str, arguments: int) -> Any:
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    binding.add_symbol(f"drbfpu_{name}", address)
    return types.ExternalFunction(f"drbfpu_{name}", types.void(*[types.intp] * arguments))


_require_32_bit_integers()
_dgetrf = _link("dgetrf", 6)
_dpotrf = _link("dpotrf", 5)


def _by_reference(kind: Any) -> Any:
    """A function that puts a value on the stack as `kind`, and returns its address."""

    @intrinsic
    def reference(typing_context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            slot = cgutils.alloca_once_value(builder, arguments[0])
            return builder.ptrtoint(slot, context.get_value_type(types.intp))

        return types.intp(kind), generate

    return reference


_char, _int = _by_reference(types.uint8), _by_reference(types.int32)


def _load_int(typing_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.inttoptr(arguments[0], cgutils.int32_t.as_pointer()))

    return types.int32(types.intp), generate


_read_int: Any = intrinsic(_load_int)


@njit(cache=True, nogil=True)
def getrf(m: int, n: int, a: int, lda: int, pivots: int) -> int:
    """LU with row pivoting, in place. Returns LAPACK's info."""
    info = _int(0)
    _dgetrf(_int(m), _int(n), a, _int(lda), pivots, info)
    return _read_int(info)


@njit(cache=True, nogil=True)
def potrf(n: int, a: int, lda: int) -> int:
    """The lower Cholesky factor, in place. Returns LAPACK's info."""
    info = _int(0)
    _dpotrf(_char(LOWER), _int(n), a, _int(lda), info)
    return _read_int(info)
