"""Multigrid for elasticity: smoothed aggregation that is given the rigid motions."""

from itertools import combinations

import numpy as np
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Mask


def rigid_motions(points: Floats) -> Floats:
    """The translations, then the rotations: (points, axes, motions)."""
    count, dim = points.shape
    offsets = (points - points.mean(axis=0)) / np.ptp(points, axis=0).max()
    motions = np.zeros((count, dim, dim * (dim + 1) // 2))
    motions[:, :, :dim] = np.eye(dim)
    for column, (i, j) in enumerate(combinations(range(dim), 2), dim):
        motions[:, i, column], motions[:, j, column] = -offsets[:, j], offsets[:, i]
    return motions


class RigidCycle:
    """Of the `width` unknowns at a point, `dim` are displacements and any others pressures.

    The pressures' Schur complement is taken as diagonal, which is right for an incompressible body.
    """

    def __init__(self, matrix: csr_array, points: Floats, free: Mask, width: int, dim: int) -> None:
        from pyamg import smoothed_aggregation_solver

        self._moving = np.arange(matrix.shape[0]) % width < dim
        stiffness = matrix if width == dim else matrix[self._moving][:, self._moving]
        motions = rigid_motions(points[::width]).reshape(stiffness.shape[0], -1)
        state = np.random.get_state()  # PyAMG draws from the global generator
        np.random.seed(0)
        try:
            self._hierarchy = smoothed_aggregation_solver(
                stiffness.tobsr((dim, dim)),
                motions * free[self._moving, None],
                smooth=("energy", {"maxiter": 2}),
                improve_candidates=None,
                max_coarse=300,
                coarse_solver="pinv",
            ).aspreconditioner()
        finally:
            np.random.set_state(state)
        self._pushing, squeezing = (
            matrix[self._moving][:, ~self._moving] if width > dim else None,
            matrix[~self._moving],
        )
        if self._pushing is not None:
            through = squeezing[:, self._moving].multiply(self._pushing.T) @ (
                1 / stiffness.diagonal()
            )
            self._schur = matrix.diagonal()[~self._moving] - through

    def __call__(self, rhs: Floats, transposed: bool = False) -> Floats:
        if self._pushing is None:
            return self._hierarchy @ rhs
        x = np.empty_like(rhs)
        x[~self._moving] = pressures = rhs[~self._moving] / self._schur
        x[self._moving] = self._hierarchy @ (rhs[self._moving] - self._pushing @ pressures)
        return x
