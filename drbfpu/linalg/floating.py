"""Systems that fix the solution only up to a constant, as pure Neumann problems do.

We solve the bordered system A u + λ e = b, mean(u) = 0, where e marks the equation's rows and λ is
the source that would make the data compatible; one λ for each floating piece of the domain.
A dense border would spoil sparse factors and multigrid, so it is eliminated: a reaction term at one
node makes A regular, and the solution of that system which vanishes at the node solves ours.
"""

import numpy as np
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Indices
from drbfpu.linalg.checked import CheckedSolver
from drbfpu.linalg.least_squares import LeastSquares
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System


def regular_solver(
    matrix: csr_array, system: System, solver: Solver, solves: int = 1
) -> CheckedSolver | LeastSquares:
    """The solver for a matrix of full rank."""
    kind = CheckedSolver if matrix.shape[0] == matrix.shape[1] else LeastSquares
    return kind(matrix, system, solver, solves)


def floating_pieces(system: System) -> list[Indices]:
    """The unknowns of each connected piece whose rows all annihilate constants."""
    size = system.matrix.shape[1]
    if system.work.get("value_rows") == np.count_nonzero(~system.rows.of_equation):
        return []
    from scipy.sparse.csgraph import connected_components

    matrix = system.matrix if system.matrix.shape[0] == size else system.matrix[:size]
    labels = connected_components(matrix, connection="strong")[1]
    magnitude = np.maximum.reduceat(matrix.data, matrix.indptr[:-1])
    magnitude = np.maximum(magnitude, -np.minimum.reduceat(matrix.data, matrix.indptr[:-1]))
    pieces = []
    for label in np.flatnonzero(np.bincount(labels) > 1):
        inside = labels == label
        if (np.abs(matrix @ inside.astype(float)) <= 1e-12 * magnitude)[inside].all():
            pieces.append(np.flatnonzero(inside))
    return pieces


class FloatingSolver:
    """Gives the solution with zero mean over the nodes of each piece, and keeps λ in `defects`."""

    def __init__(
        self, system: System, pieces: list[Indices], solver: Solver, solves: int = 1
    ) -> None:
        self._pieces, self._node_count = pieces, system.node_count
        matrix, equation = system.matrix, system.rows.of_equation
        self._pins = [self._central(system, piece[equation[piece]]) for piece in pieces]
        if matrix.shape[0] == matrix.shape[1]:
            matrix = matrix.copy()
            for pin in self._pins:
                span = slice(matrix.indptr[pin], matrix.indptr[pin + 1])
                row = matrix.data[span]
                row[matrix.indices[span] == pin] *= 2
            self._border = equation.astype(float)
        else:
            from scipy.sparse import eye_array, vstack

            # In least squares one more row fixes each constant, and costs no residual.
            pinned = eye_array(matrix.shape[1], format="csr")[self._pins]
            matrix = vstack([matrix, pinned], format="csr")
            self._border = np.r_[equation, np.zeros(len(pieces))]
        self.inner = regular_solver(matrix, system, solver, solves + 1)
        self._extra = matrix.shape[0] - len(equation)
        self._response = self.inner.solve(self._border)
        self._duals = (
            [self._dual(system, piece, pin) for piece, pin in zip(pieces, self._pins, strict=True)]
            if self._extra
            else []
        )
        self.defects = np.zeros(len(pieces))

    @staticmethod
    def _central(system: System, nodes: Indices) -> int:
        """Of the nodes nearest the middle, the one with the weakest diagonal: none that is crowded."""
        offsets = system.points[nodes] - system.points[nodes].mean(axis=0)
        near = nodes[np.argsort((offsets**2).sum(axis=1))[:9]]
        diagonal = np.abs([system.matrix[node, node] for node in near])
        return int(near[np.argsort(diagonal)[len(near) // 2]])

    def _dual(self, system: System, piece: Indices, pin: int) -> Floats:
        """In least squares, λ is this vector's product with the data."""
        border = (
            self._border
            * np.r_[
                system.mass @ np.isin(np.arange(len(system.points)), piece), np.zeros(self._extra)
            ]
        )
        scale = self.inner.scale[: len(system.rhs)]
        misfit = scale * (border[: len(scale)] - system.matrix @ self.inner.solve(border))
        return scale * misfit / (misfit @ misfit)

    def solve(self, rhs: Floats, guess: Floats | None = None, transposed: bool = False) -> Floats:
        return self._solve_transposed(rhs) if transposed else self._solve(rhs)

    def _solve(self, rhs: Floats) -> Floats:
        x = self.inner.solve(np.r_[rhs, np.zeros(self._extra)])
        for n, (piece, pin) in enumerate(zip(self._pieces, self._pins, strict=True)):
            self.defects[n] = self._duals[n] @ rhs if self._extra else x[pin] / self._response[pin]
            x[piece] -= self.defects[n] * self._response[piece]
            x[piece] -= x[piece[piece < self._node_count]].mean()
        return x

    def _solve_transposed(self, rhs: Floats) -> Floats:
        rhs, shift = rhs.copy(), 0.0
        for n, (piece, pin) in enumerate(zip(self._pieces, self._pins, strict=True)):
            nodes = piece[piece < self._node_count]
            rhs[nodes] -= rhs[piece].sum() / len(nodes)
            load = rhs[piece] @ self._response[piece]
            if self._extra:
                shift = shift + load * self._duals[n]
            else:
                rhs[pin] -= load / self._response[pin]
        y = self.inner.solve(rhs, transposed=True)
        return y[: len(y) - self._extra] - shift


def steady_solver(
    system: System, solver: Solver, solves: int = 1
) -> CheckedSolver | LeastSquares | FloatingSolver:
    """The solver for the system's own matrix."""
    if pieces := floating_pieces(system):
        return FloatingSolver(system, pieces, solver, solves)
    return regular_solver(system.matrix, system, solver, solves)
