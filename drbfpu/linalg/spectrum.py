"""The spectrum of a discrete operator."""

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from drbfpu.errors import NumericalError
from drbfpu.limits import require_memory
from drbfpu.linalg.checked import row_scales
from drbfpu.linalg.system import System


def spectrum(system: System) -> NDArray[np.complex128]:
    """The growth rates of du/dt + operator(u) = 0 under the boundary conditions, rightmost first.

    The boundary rows give the boundary unknowns in terms of the others. With overtesting that
    step, and the one from the equation's rows to du/dt, are least-squares fits.
    """
    rows, size = system.matrix.shape
    require_memory(40.0 * rows * size, "A dense eigenvalue problem", "Use fewer nodes.")
    equation = system.rows.of_equation
    free, bound = np.flatnonzero(equation[:size]), np.flatnonzero(~equation[:size])
    conditions = system.matrix[~equation].toarray()
    conditions *= row_scales(system.matrix, system)[~equation, None]
    try:
        fit = linalg.solve if rows == size else lambda a, b: linalg.solve(a.T @ a, a.T @ b)
        extension = -fit(conditions[:, bound], conditions[:, free])
        operator = system.matrix[equation].toarray()
        operator = operator[:, free] + operator[:, bound] @ extension
        if rows > size or system.low_order:
            mass = system.mass[equation].toarray()
            operator = fit(mass[:, free] + mass[:, bound] @ extension, operator)
        values = -linalg.eigvals(operator, overwrite_a=True)
    except linalg.LinAlgError as error:
        raise NumericalError(
            "The boundary rows do not determine the boundary values. Use the robust recipe."
        ) from error
    return values[np.argsort(-values.real, kind="stable")]
