"""Systems that fix the solution only up to a constant, as pure Neumann problems do.

We solve the bordered system A u + λ e = b, mean(u) = 0, where e marks the equation's rows and λ is
the source that would make the data compatible; one λ for each floating piece of the domain.
A dense border would spoil sparse factors and multigrid, so it is eliminated: a reaction term at one
node makes A regular, and the solution of that system which vanishes at the node solves ours.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, vstack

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
    if system.work.get("value_rows") == np.count_nonzero(~system.rows.of_equation):
        return []  # every boundary row gives a value
    from scipy.sparse.csgraph import connected_components

    rows, size = system.matrix.shape
    matrix = system.matrix if rows == size else system.matrix[:size]
    if system.low_order:
        matrix = _with_given_values(system)
    labels = connected_components(matrix, connection="strong")[1]
    # The largest magnitude in each row, without a copy of the matrix.
    data, starts = matrix.data, matrix.indptr[:-1]
    largest = np.maximum(np.maximum.reduceat(data, starts), -np.minimum.reduceat(data, starts))
    pieces: list[Indices] = []
    for label in np.flatnonzero(np.bincount(labels) > 1):
        inside = labels == label
        annihilates = np.abs(matrix @ inside.astype(float)) <= 1e-12 * largest
        if annihilates[inside].all():
            pieces.append(np.flatnonzero(inside))
    return pieces


def _with_given_values(system: System) -> csr_array:
    """The low-order matrix, with unit rows where the system has them."""
    assert system.low_order is not None
    free = system.rows.of_equation
    return (diags_array(free * 1.0) @ system.low_order.matrix + diags_array(1.0 - free)).tocsr()


def unit_source(system: System) -> Floats:
    """What a source of 1 adds to each row."""
    return system.mass.sum(axis=1) if system.low_order else system.rows.of_equation.astype(float)


class _Piece(NamedTuple):
    unknowns: Indices
    nodes: Indices  # the unknowns that are not ghosts
    pin: int  # the node at which the regular system fixes the constant


def _piece(system: System, unknowns: Indices) -> _Piece:
    """The pin is near the middle and has a typical diagonal, so it is not a crowded node."""
    free = unknowns[system.rows.of_equation[unknowns]]
    offsets = system.points[free] - system.points[free].mean(axis=0)
    near = free[np.argsort((offsets**2).sum(axis=1))[:9]]
    diagonal = np.abs([system.matrix[node, node] for node in near])
    pin = int(near[np.argsort(diagonal)[len(near) // 2]])
    return _Piece(unknowns, unknowns[unknowns < system.node_count], pin)


class FloatingSolver(ABC):
    """Gives the solution with zero mean over the nodes of each piece, and keeps λ in `defects`."""

    def __init__(self, system: System, pieces: list[Indices], solver: Solver, solves: int) -> None:
        self._pieces = [_piece(system, unknowns) for unknowns in pieces]
        if low := system.low_order:
            system = replace(system, low_order=low._replace(matrix=self._pinned(low.matrix)))
        self.inner = regular_solver(self._pinned(system.matrix), system, solver, solves + 1)
        # What λ = 1 does to the solution. The pieces are apart, so one solve serves them all.
        self._response = self._solve_pinned(unit_source(system))
        self.defects = np.zeros(len(pieces))

    @abstractmethod
    def _pinned(self, matrix: csr_array) -> csr_array:
        """The matrix, made regular at the pins."""

    @abstractmethod
    def _solve_pinned(self, rhs: Floats) -> Floats:
        """The solution of the regular system."""

    @abstractmethod
    def _defects(self, rhs: Floats, x: Floats) -> Floats:
        """Each piece's λ, given the data and their solution of the regular system."""

    @abstractmethod
    def _solve_back(self, rhs: Floats, loads: Floats) -> Floats:
        """The transpose of `_solve_pinned` at `rhs`, less that of `_defects` at `loads`."""

    def solve(self, rhs: Floats, guess: Floats | None = None, transposed: bool = False) -> Floats:
        """The map from data to solution, or its transpose, times `rhs`."""
        if transposed:
            rhs = rhs.copy()
            for unknowns, nodes, _ in self._pieces:
                rhs[nodes] -= rhs[unknowns].sum() / len(nodes)
            loads = [rhs[piece.unknowns] @ self._response[piece.unknowns] for piece in self._pieces]
            return self._solve_back(rhs, np.array(loads))
        x = self._solve_pinned(rhs)
        self.defects = self._defects(rhs, x)
        for (unknowns, nodes, _), defect in zip(self._pieces, self.defects, strict=True):
            x[unknowns] -= defect * self._response[unknowns]
            x[unknowns] -= x[nodes].mean()
        return x

    def roughly(self, rhs: Floats, tolerance: float = 1e-2) -> Floats:
        return self.solve(rhs)

    @property
    def _pins(self) -> list[int]:
        return [piece.pin for piece in self._pieces]


class _Square(FloatingSolver):
    """Doubles the diagonal at the pins. λ is the source that makes the solution vanish there."""

    def _pinned(self, matrix: csr_array) -> csr_array:
        matrix = matrix.copy()
        for pin in self._pins:
            row = slice(matrix.indptr[pin], matrix.indptr[pin + 1])
            matrix.data[row][matrix.indices[row] == pin] *= 2
        return matrix

    def _solve_pinned(self, rhs: Floats) -> Floats:
        return self.inner.solve(rhs)

    def _defects(self, rhs: Floats, x: Floats) -> Floats:
        return x[self._pins] / self._response[self._pins]

    def _solve_back(self, rhs: Floats, loads: Floats) -> Floats:
        rhs[self._pins] -= loads / self._response[self._pins]
        return self.inner.solve(rhs, transposed=True)


class _Overtested(FloatingSolver):
    """Adds a row u = 0 for each pin, which costs no residual. λ is fitted by least squares."""

    def __init__(self, system: System, pieces: list[Indices], solver: Solver, solves: int) -> None:
        super().__init__(system, pieces, solver, solves)
        self._duals = np.array([self._dual(system, unknowns) for unknowns in pieces])

    def _dual(self, system: System, unknowns: Indices) -> Floats:
        """The vector whose product with the data is λ: what no u can fit of a unit source."""
        source = system.mass @ np.isin(np.arange(len(system.points)), unknowns)
        scale = self.inner.scale[: len(source)]
        misfit = scale * (source - system.matrix @ self._solve_pinned(source))
        return scale * misfit / (misfit @ misfit)

    def _pinned(self, matrix: csr_array) -> csr_array:
        return vstack([matrix, eye_array(matrix.shape[1], format="csr")[self._pins]], format="csr")

    def _solve_pinned(self, rhs: Floats) -> Floats:
        return self.inner.solve(np.pad(rhs, (0, len(self._pieces))))

    def _defects(self, rhs: Floats, x: Floats) -> Floats:
        return self._duals @ rhs

    def _solve_back(self, rhs: Floats, loads: Floats) -> Floats:
        return self.inner.solve(rhs, transposed=True)[: -len(loads)] - loads @ self._duals


SteadySolver = CheckedSolver | LeastSquares | FloatingSolver


def floating_solver(
    system: System, pieces: list[Indices], solver: Solver, solves: int = 1
) -> FloatingSolver:
    """The solver for a system with these floating pieces."""
    rows, size = system.matrix.shape
    return (_Square if rows == size else _Overtested)(system, pieces, solver, solves)


def steady_solver(system: System, solver: Solver, solves: int = 1) -> SteadySolver:
    """The solver for the system's own matrix."""
    if pieces := floating_pieces(system):
        return floating_solver(system, pieces, solver, solves)
    return regular_solver(system.matrix, system, solver, solves)
