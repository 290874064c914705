"""The floor under any setup: LAPACK's dgesv alone, in a compiled loop."""

import ctypes
from collections import Counter
from time import perf_counter
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address
from scipy.spatial.distance import cdist

from drbfpu.arrays import Floats, Indices
from drbfpu.compiling import njit
from drbfpu.errors import NumericalError

_DGESV = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 8)(
    get_cython_function_address("scipy.linalg.cython_lapack", "dgesv")
)


@njit(cache=True)
def _loop(dgesv: Any, matrix: Floats, rhs: Floats, count: int, solve: bool) -> tuple[Floats, int]:
    size = len(matrix)
    a, b, pivots = np.empty(matrix.size), np.empty(rhs.size), np.empty(size, np.int32)
    n, nrhs, info = (
        np.full(1, size, np.int32),
        np.full(1, len(rhs), np.int32),
        np.zeros(1, np.int32),
    )
    flat_matrix, flat_rhs = matrix.ravel(), rhs.ravel()
    for _ in range(count):
        for i in range(a.size):
            a[i] = flat_matrix[i]
        for i in range(b.size):
            b[i] = flat_rhs[i]
        if solve:
            dgesv(
                n.ctypes, nrhs.ctypes, a.ctypes, n.ctypes,
                pivots.ctypes, b.ctypes, n.ctypes, info.ctypes,
            )  # fmt: skip
    return b.reshape(rhs.shape), info[0]


def saddle_point_system(nodes: int, polynomials: int) -> Floats:
    """A cubic kernel's matrix on random points, bordered by a random block of full rank."""
    random = np.random.default_rng(0)
    points, border = random.random((nodes, 3)), random.random((nodes, polynomials))
    corner = np.zeros((polynomials, polynomials))
    return np.block([[cdist(points, points) ** 3, border], [border.T, corner]])


def solve_repeatedly(matrix: Floats, rhs: Floats, count: int) -> tuple[Floats, float]:
    """The solutions for the rows of `rhs`, and the seconds that `count` solves spent in dgesv."""
    _loop(_DGESV, matrix, rhs, 1, True)
    start = perf_counter()
    solutions, info = _loop(_DGESV, matrix, rhs, count, True)
    middle = perf_counter()
    _loop(
        _DGESV, matrix, rhs, count, False
    )  # dgesv overwrites its input; refilling is not its work
    if info:
        raise NumericalError(f"dgesv returned {info}.")
    return solutions, (middle - start) - (perf_counter() - middle)


def dgesv_seconds(sizes: Indices, polynomials: int, right_hand_sides: Indices) -> float:
    """The time to factor and solve one system for each entry."""
    total = 0.0
    for (size, sides), count in Counter(zip(sizes, right_hand_sides, strict=True)).items():
        matrix = saddle_point_system(int(size), int(polynomials))
        total += solve_repeatedly(matrix, np.ones((sides, len(matrix))), count)[1]
    return total
