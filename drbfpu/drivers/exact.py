"""Errors against a known solution."""

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputError
from drbfpu.linalg.system import System
from drbfpu.model.problem import Statement
from drbfpu.schemes.collocation.data import exact_values


def largest_error(
    values: Floats, exact: Floats, floating: tuple[Indices, ...]
) -> tuple[float, float]:
    """max |u - exact| and max |exact|. The free constant of each floating piece is taken out."""
    error = values - exact
    for piece in floating:
        error[piece[piece < len(error)]] -= error[piece[piece < len(error)]].mean()
    return float(np.abs(error).max()), float(np.abs(exact).max())


def absolute_error(
    problem: Statement, values: Floats, floating: tuple[Indices, ...]
) -> tuple[float, float]:
    """The same at the nodes of a scalar problem."""
    exact = exact_values(
        problem.plain, problem.nodes.points, problem.time.end if problem.time else None
    )
    return largest_error(values[: len(exact)], exact, floating)


def relative_error(problem: Statement, values: Floats, floating: tuple[Indices, ...]) -> float:
    """max |u - exact| / max |exact| over the nodes; the absolute error if the exact is zero."""
    error, size = absolute_error(problem, values, floating)
    return error / (size or 1.0)


def consistency(problem: Statement, system: System) -> dict[str, float]:
    """max |A u_exact - b| on the rows of the equation and on those of the boundary conditions."""
    if problem.time:
        raise InputError("Consistency is measured on steady problems. Leave out 'time'.")
    defect = np.abs(system.matrix @ exact_values(problem.plain, system.points, None) - system.rhs)
    inside = system.rows.of_equation
    return {"interior": float(defect[inside].max()), "boundary": float(defect[~inside].max())}
