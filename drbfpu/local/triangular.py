"""Triangular solves and Cholesky factors for small matrices.

At the size of a patch, OpenBLAS's dtrsm and dpotrf spend most of their time packing. Here one
tile of 8 × 8 entries stays in vector registers while the columns before it are subtracted.
Rows are taken eight at a time, so every array needs seven spare rows after its last.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from drbfpu.arrays import Floats
from drbfpu.local.basis import compiled
from drbfpu.local.lapack import potrf

LANES = 8
_LARGEST_TILED = 400  # beyond this the factor leaves the cache, and LAPACK's blocking wins


def _tile(width: int, substitute: bool) -> Any:
    """Code for X[:, d:d + width] -= X[:, :d] @ T[:d, :width], with d = depth, on eight rows.

    With `substitute` the tile is then solved with the triangle T[d:d + width, :width], whose
    inverse diagonal is at `inverse`. Column p of X is at x + p·dx, and T[p, c] at t + p·dp + c·dc.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        x, dx, t, dp, dc, depth, inverse = arguments
        real, fused = ir.DoubleType(), ("contract",)
        vector = ir.VectorType(real, LANES)

        def shifted(address: Any, step: Any, count: Any) -> Any:
            count = step.type(count) if isinstance(count, int) else count
            return builder.add(address, builder.mul(step, count))

        def pointer(address: Any) -> Any:
            return builder.inttoptr(address, vector.as_pointer())

        def spread(address: Any) -> Any:
            value = builder.load(builder.inttoptr(address, real.as_pointer()))
            lane = builder.insert_element(vector(ir.Undefined), value, cgutils.int32_t(0))
            return builder.shuffle_vector(lane, lane, ir.VectorType(cgutils.int32_t, LANES)(None))

        def subtract(total: Any, column: Any, address: Any) -> None:
            product = builder.fmul(column, spread(address), flags=fused)
            builder.store(builder.fsub(builder.load(total), product, flags=fused), total)

        targets = [pointer(shifted(shifted(x, dx, depth), dx, c)) for c in range(width)]
        totals = [cgutils.alloca_once_value(builder, builder.load(p, align=8)) for p in targets]
        with cgutils.for_range(builder, depth) as loop:
            column = builder.load(pointer(shifted(x, dx, loop.index)), align=8)
            for c, total in enumerate(totals):
                subtract(total, column, shifted(shifted(t, dp, loop.index), dc, c))
        for p, target in enumerate(targets):
            column = builder.load(totals[p])
            if substitute:
                column = builder.fmul(column, spread(shifted(inverse, inverse.type(8), p)))
                for c in range(p + 1, width):
                    row = shifted(shifted(t, dp, depth), dp, p)
                    subtract(totals[c], column, shifted(row, dc, c))
            builder.store(column, target, align=8)
        return context.get_dummy_value()

    @intrinsic
    def tile(context: Any, x: Any, dx: Any, t: Any, dp: Any, dc: Any, d: Any, inverse: Any) -> Any:
        return types.void(*[types.intp] * 7), generate

    return tile


_solve_column, _solve_tile, _update_tile = _tile(1, True), _tile(8, True), _tile(8, False)


@compiled
def substitute(rows: int, n: int, x: int, dx: int, t: int, dp: int, dc: int, inverse: int) -> None:
    """X = X T⁻¹ for an upper triangular T of order n, given the inverses of its diagonal.

    Addresses and steps are in bytes. Swapped steps transpose T, and negative ones reverse it.
    """
    for j in range(n % 8):
        for row in range(0, rows, LANES):
            _solve_column(x + 8 * row, dx, t + j * dc, dp, dc, j, inverse + 8 * j)
    for j in range(n % 8, n, 8):
        for row in range(0, rows, LANES):
            _solve_tile(x + 8 * row, dx, t + j * dc, dp, dc, j, inverse + 8 * j)


@compiled
def cholesky(array: Floats, first: int, stop: int, inverse: Floats) -> bool:
    """Factor array[first:stop, first:stop] in place, if it is definite; fill `inverse`.

    `inverse` gets the inverses of the diagonal. The array needs seven spare columns too.
    """
    n, ld = stop - first, array.shape[1]
    corner, step = np.intp(array.ctypes.data) + 8 * first * (ld + 1), 8 * ld
    if n > _LARGEST_TILED:
        if potrf(n, corner, ld):
            return False
        for j in range(n):
            inverse[j] = 1.0 / array[first + j, first + j]
        return True
    for j in range(0, n, 8):
        rows = corner + 8 * j
        _update_tile(rows, step, rows, step, 8, j, 0)
        low, high = np.uint64(first + j), np.uint64(first + min(j + 8, n))
        for c in range(low, high):
            if not array[c, c] > 0.0:
                return False
            scale = inverse[c - np.uint64(first)] = 1.0 / np.sqrt(array[c, c])
            for r in range(c, high):
                array[c, r] *= scale
            for later in range(c + np.uint64(1), high):
                for r in range(later, high):
                    array[later, r] -= array[c, r] * array[c, later]
        for row in range(j + 8, n, LANES):
            _solve_tile(
                corner + 8 * row, step, rows, step, 8, j, np.intp(inverse.ctypes.data) + 8 * j
            )
    return True
