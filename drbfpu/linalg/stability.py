"""The stability constant of a system."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, onenormest

from drbfpu.arrays import Floats
from drbfpu.linalg.floating import steady_solver, unit_source
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System


def stability_constant(system: System, seed: int = 0, solver: str = "auto") -> float:
    """The paper's condest(Aᵀ)/‖A‖∞: an estimate, from below, of ‖A⁻¹‖∞.

    It needs only solves with A and Aᵀ, so it works wherever the system can be solved. For an
    overtested or pure Neumann system, A⁻¹ is the map from data to solution that the solver applies.
    """
    inverse = steady_solver(system, Solver(solver, 1e-6), solves=10)
    rows, columns = system.matrix.shape

    # A row of the weak form is an integral. Its mean is what collocation's row stands for.
    sizes = np.where(system.rows.of_equation, unit_source(system), 1.0)

    def transposed(vector: Floats) -> Floats:
        return sizes * inverse.solve(vector.ravel()[:columns], transposed=True)

    def forward(vector: Floats) -> Floats:
        return np.pad(inverse.solve(sizes * vector.ravel()), (0, rows - columns))

    # The estimator draws from NumPy's global generator and takes no seed.
    state = np.random.get_state()
    try:
        np.random.seed(seed)
        return float(onenormest(LinearOperator((rows, rows), transposed, forward, dtype=float)))
    finally:
        np.random.set_state(state)
