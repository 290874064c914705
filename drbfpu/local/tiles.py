"""Products, triangular solves and Cholesky factors of small matrices.

At the size of a patch, OpenBLAS spends most of its time packing. Here one tile of eight rows stays
in vector registers while a product is subtracted from it. So every array needs seven spare rows
after its last. Addresses and steps are in bytes. Swapped steps transpose; negative ones reverse.
"""

from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from drbfpu.arrays import Floats
from drbfpu.compiling import njit
from drbfpu.local.basis import compiled
from drbfpu.local.lapack import potrf

LANES = 8
# Columns of a tile. With narrower vectors than AVX-512's, eight would not fit into the registers.
_WIDTH = 8 if binding.get_host_cpu_features().get("avx512f") else 4
_LARGEST_TILED = 400  # beyond this the factor leaves the cache, and LAPACK's blocking wins


def _tile(width: int, substitute: bool) -> Any:
    """Code for C[:, :width] -= A[:, :d] @ T[:d, :width], with d = depth, on eight rows.

    With `substitute` the tile is then solved with the triangle T[d:d + width, :width], whose
    inverse diagonal is at `inverse`. Column p of A is at a + p·dx, and likewise for C. T[p, c] is
    at t + p·dp + c·dc.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, a, dx, t, dp, dc, depth, inverse = arguments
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

        targets = [pointer(shifted(first, dx, c)) for c in range(width)]
        totals = [cgutils.alloca_once_value(builder, builder.load(p, align=8)) for p in targets]
        with cgutils.for_range(builder, depth) as loop:
            column = builder.load(pointer(shifted(a, dx, loop.index)), align=8)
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
    def tile(
        context: Any, c: Any, a: Any, dx: Any, t: Any, dp: Any, dc: Any, d: Any, inverse: Any
    ) -> Any:
        return types.void(*[types.intp] * 8), generate

    return tile


def _sweep(substitute: bool) -> Any:
    """Those tiles over all rows and n columns. A substitution goes deeper with each column."""
    one, two, three, four, whole = (_tile(n, substitute) for n in (1, 2, 3, 4, _WIDTH))

    def sweep(
        rows: int, n: int, c: int, a: int, dx: int, t: int, dp: int, dc: int, depth: int,
        inverse: int,
    ) -> None:  # fmt: skip
        j = 0
        while j < n:
            # Narrow tiles are slow, so they come first, where a substitution is shallow.
            width = min((n - j) % _WIDTH, 4) or _WIDTH
            rest = (dx, t + j * dc, dp, dc, depth + j * substitute, inverse + 8 * j)
            for row in range(0, 8 * rows, 8 * LANES):
                if width == _WIDTH:
                    whole(c + j * dx + row, a + row, *rest)
                elif width == 1:
                    one(c + j * dx + row, a + row, *rest)
                elif width == 2:
                    two(c + j * dx + row, a + row, *rest)
                elif width == 3:
                    three(c + j * dx + row, a + row, *rest)
                else:
                    four(c + j * dx + row, a + row, *rest)
            j += width

    sweep.__qualname__ = "solve_tiles" if substitute else "update_tiles"
    return njit(f"void({', '.join(['intp'] * 10)})", cache=True, nogil=True)(sweep)


_solve_tiles, _update_tiles = _sweep(True), _sweep(False)


@compiled
def subtract_product(
    rows: int, n: int, depth: int, c: int, a: int, dx: int, t: int, dp: int, dc: int
) -> None:
    """C -= A T, where C has n columns and A has `depth`."""
    _update_tiles(rows, n, c, a, dx, t, dp, dc, depth, 0)


@compiled
def substitute(rows: int, n: int, x: int, dx: int, t: int, dp: int, dc: int, inverse: int) -> None:
    """X = X T⁻¹ for an upper triangular T of order n, given the inverses of its diagonal."""
    _solve_tiles(rows, n, x, x, dx, t, dp, dc, 0, inverse)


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
        rows, block = corner + 8 * j, corner + 8 * j + j * step
        _update_tiles(8, min(8, n - j), block, rows, step, rows, step, 8, j, 0)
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
        pivots = np.intp(inverse.ctypes.data) + 8 * j
        _solve_tiles(n - j - 8, 8, block + 64, rows + 64, step, rows, step, 8, j, pivots)
    return True
