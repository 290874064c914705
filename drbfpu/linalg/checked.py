"""Solves whose true residual is checked, with other solvers to fall back on."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from drbfpu.arrays import Floats
from drbfpu.errors import NumericalError, place
from drbfpu.linalg.direct import LU, fill_estimate
from drbfpu.linalg.gmres import Correction, Goal
from drbfpu.linalg.ilu import IluGmres
from drbfpu.linalg.multigrid import MultigridGmres
from drbfpu.linalg.preconditioned import LowOrderGmres, times
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.runtime import clock

_MOST_CYCLES = 8


class Inverse(Protocol):
    """Approximately solves with the row-scaled matrix."""

    def correction(self, residual: Floats, goal: Goal, transposed: bool) -> Correction:
        """A step towards the goal from a solution that has this residual."""


def row_scales(matrix: csr_array, system: System) -> Floats:
    """The factors that give each row unit length."""
    lengths = np.zeros(matrix.shape[0])
    # In pieces, so that no copy of the whole matrix is made.
    step = max(1, 200_000 * matrix.shape[0] // max(matrix.nnz, 1))
    for start in range(0, len(lengths), step):
        bounds = matrix.indptr[start : start + step + 1]
        squares = np.append(np.square(matrix.data[bounds[0] : bounds[-1]]), 0.0)
        sums = np.add.reduceat(squares, bounds[:-1] - bounds[0])
        lengths[start : start + step] = np.sqrt(sums) * (np.diff(bounds) > 0)
    if len(bad := np.flatnonzero(~((lengths > 0) & (lengths < np.inf)))):
        raise NumericalError(
            f"{len(bad)} rows of the system are zero or not finite, the first at "
            f"{place(system.rows.points[bad[0]])}. Check the coefficients there."
        )
    return 1 / lengths


def _candidates(name: str, matrix: csr_array, system: System, solves: int) -> list[str]:
    """The solvers to try, in order."""
    direct = ["direct", "direct, pivoted"]
    if (low := system.low_order) and name not in ("direct", "ilu"):
        size, dim = system.points.shape
        # Few solves do not repay factors of the whole matrix, unless it is small.
        if name == "auto" and dim == 2 and size < min(400 + 20 * solves, 6000):
            return [*direct, "low-order LU"]
        plain = low.definite and (low.width == 1 or dim == 3)
        cycle_first = size > {2: 30_000 if plain else 1e6, 3: 2500 if plain else 15_000}[dim]
        order = ["multigrid", "low-order LU"][:: 1 if cycle_first else -1]
        return {"auto": [*order, *direct], "multigrid": [name]}.get(name, [*order, "ilu"])
    if name != "auto":
        return {"direct": direct, "iterative": ["multigrid", "ilu"]}.get(name, [name])
    size, dim = system.points.shape
    fill = fill_estimate(size, matrix.nnz, dim)
    # Rough nanoseconds. Multigrid has a start-up cost, and more work without ghosts.
    lu = min(0.15 * fill**2 / size + 25 * fill, 0.02 * size**3) + 2 * solves * fill
    one_sided = np.diff(matrix.indptr)[: system.node_count][
        ~system.rows.of_equation[: system.node_count]
    ]
    effort = 8 if (one_sided > 1).any() else 1
    multigrid = 3e7 + effort * (6000 * size + 20 * matrix.nnz) * (1 + solves / 2)
    return [*direct, "multigrid"] if lu < multigrid else ["multigrid", *direct]


class CheckedSolver:
    """One factorisation or preconditioner for any number of right-hand sides.

    `matrix` is square, with rows laid out as the system's. `solves` is about how many will come.
    """

    def __init__(self, matrix: csr_array, system: System, solver: Solver, solves: int = 1) -> None:
        self.matrix, self.tolerance = matrix, solver.tolerance
        self.seconds: dict[str, float] = {}
        self.iterations, self.residual = 0, 0.0  # the worst of all solves
        self._system, self._failures = system, list[str]()
        with clock(self.seconds, "reorder"):
            self.scale = row_scales(matrix, system)
        self._waiting = _candidates(solver.name, matrix, system, solves)
        self._advance()

    def _build(self, name: str) -> Inverse:
        dim = self._system.points.shape[1]
        if self._system.low_order and name in ("multigrid", "low-order LU"):
            factors = name != "multigrid"
            return LowOrderGmres(self.matrix, self.scale, self._system, factors, self.seconds)
        if name == "multigrid":
            return MultigridGmres(self.matrix, self.scale, self._system, self.seconds)
        with clock(self.seconds, "factor"):
            if name == "ilu":
                return IluGmres(self.matrix, self.scale, dim)
            return LU(self.matrix, self.scale, dim, pivoting=name != "direct")

    def _advance(self) -> None:
        while self._waiting:
            attempt = self._waiting.pop(0)
            self.name = attempt.split(",")[0]
            try:
                self._inverse = self._build(attempt)
                return
            except NumericalError as error:
                self._failures.append(str(error))
        raise NumericalError(" ".join(dict.fromkeys(self._failures)))

    def roughly(self, rhs: Floats, tolerance: float = 1e-2) -> Floats:
        """The solution to a few digits, unchecked and off the record."""
        rhs = self.scale * rhs
        if not (size := np.abs(rhs).max()):
            return rhs
        goal = Goal(tolerance, float(np.linalg.norm(rhs / size)))
        with np.errstate(all="ignore"):
            return size * self._inverse.correction(rhs / size, goal, False).change

    def solve(self, rhs: Floats, guess: Floats | None = None, transposed: bool = False) -> Floats:
        """The solution, to the tolerance; or a NumericalError."""
        product: Callable[[Floats], Floats]
        if transposed:
            product = lambda x: (self.scale * x) @ self.matrix  # noqa: E731
        else:
            product, rhs = lambda x: self.scale * times(self.matrix, x), self.scale * rhs
        # Data of any magnitude must not overflow or vanish in a norm.
        if not (size := np.abs(rhs).max()):
            return np.zeros(len(rhs))
        while True:
            start = None if guess is None else guess / size
            with clock(self.seconds, "iterate"), np.errstate(all="ignore"):
                x = self._refine(product, rhs / size, start, transposed)
            if x is not None:
                return size * (self.scale * x if transposed else x)
            self._advance()

    def _refine(
        self, product: Callable[[Floats], Floats], rhs: Floats, x: Floats | None, transposed: bool
    ) -> Floats | None:
        size, steps = float(np.linalg.norm(rhs)), 0
        residual = rhs if x is None else rhs - product(x)
        x = np.zeros(len(rhs)) if x is None else x
        norm, goal = np.inf, Goal(self.tolerance, size, float(np.linalg.norm(x)))
        for _ in range(_MOST_CYCLES):
            change, taken, settled = self._inverse.correction(residual, goal, transposed)
            x, steps, previous = x + change, steps + taken, norm
            residual = rhs - product(x)
            norm = float(np.linalg.norm(residual))
            goal = Goal(self.tolerance, size, float(np.linalg.norm(x)))
            if (converged := settled and norm <= goal.residual()) or not norm < 0.2 * previous:
                break
        if not converged:
            effort = f" after {steps} iterations" if steps else ""
            self._failures.append(
                f"The {self.name} solver did not converge to {self.tolerance:g}: its relative "
                f"residual is {norm / size:.1e}{effort}. Check that the problem has one solution, "
                "or try another solver or a lower degree."
            )
            return None
        self.iterations, self.residual = (
            max(self.iterations, steps),
            max(self.residual, norm / size),
        )
        return x
