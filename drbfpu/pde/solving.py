"""Solve an assembled problem, and measure the result."""

import warnings
from dataclasses import dataclass

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputError, InputWarning, NumericalError
from drbfpu.linalg.floating import FloatingSolver, floating_pieces, regular_solver
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.methods.settings import Method
from drbfpu.pde.data import exact_values
from drbfpu.pde.problem import Problem, is_exact

# Imbalances, relative to the data's size: below the first is noise, above the last is no noise.
_NEGLIGIBLE, _NOTABLE, _GROSS = 1e-4, 1e-3, 0.2


@dataclass(frozen=True)
class Result:
    """The values of all unknowns, at the final time if there is one, and how they were reached."""

    values: Floats
    residual: float
    iterations: int
    solver: str
    seconds: dict[str, float]
    times: Floats | None = None
    frames: Floats | None = None
    # The unknowns of each piece of the domain on which the solution was given zero mean.
    floating: tuple[Indices, ...] = ()


def solve_system(
    problem: Problem, system: System, solver: Solver, method: Method | None = None
) -> Result:
    """The steady solution, or the run to the final time."""
    method = method or _method_of(system)
    if problem.time:
        from drbfpu.pde.stepping import Stepper

        stepper = Stepper(problem, system, solver, method)
        times, frames, values = stepper.run()
        worst = stepper.residual, stepper.iterations, stepper.solver.name
        return Result(values, *worst, stepper.seconds, times, frames)
    if pieces := floating_pieces(system):
        floating = FloatingSolver(system, pieces, solver)
        values, inverse = floating.solve(system.rhs), floating.inner
        _require_compatible(problem, system, method, floating)
    else:
        inverse = regular_solver(system.matrix, system, solver)
        values = inverse.solve(system.rhs)
    worst = inverse.residual, inverse.iterations, inverse.name
    return Result(values, *worst, inverse.seconds, floating=tuple(pieces))


def _method_of(system: System) -> Method | None:
    try:
        return Method(**system.method)
    except InputError:
        return None  # a custom method's code is not stored with its system


def _require_compatible(
    problem: Problem, system: System, method: Method | None, floating: FloatingSolver
) -> None:
    """Refuse pure Neumann data whose source and flux do not balance.

    Discretisation leaves a small imbalance even in sound data. That one changes with the degree,
    and a real one does not.
    """
    data = [problem.source, *(condition.value for condition in problem.boundary)]
    if problem.exact is not None and all(item is None or is_exact(item) for item in data):
        return
    defects = floating.defects.copy()
    # The imbalance of data that all push one way is the scale to compare with.
    floating.solve(np.abs(system.rhs) * system.rows.of_equation)
    scale = np.abs(floating.defects)
    floating.solve(np.abs(system.rhs) * ~system.rows.of_equation)
    shares = np.abs(defects) / (scale + np.abs(floating.defects) + 1e-300)
    piece = int(shares.argmax())
    share, defect = shares[piece], defects[piece]
    real = share > _GROSS
    if share > _NEGLIGIBLE and not real and method is not None:
        real = _confirmed(problem, method, defect)
    imbalance = f"the source and the boundary flux are out of balance by {100 * share:.2g} %"
    if real:
        raise InputError(
            f"The pure Neumann data are incompatible: {imbalance}, so there is no steady solution. "
            f"Add {-defect:.6g} to the source, or give a Dirichlet or Robin condition somewhere."
        )
    if share > _NOTABLE:
        message = f"On these nodes {imbalance}; {-defect:.3g} was added to the source."
        warnings.warn(f"{message} More nodes should reduce that.", InputWarning, stacklevel=4)


def _confirmed(problem: Problem, method: Method, defect: float) -> bool:
    from drbfpu.pde.assembly import assemble

    assert method.degree is not None
    other = method.degree + (2 if method.degree + 2 <= 8 else -1)
    try:
        system = assemble(problem, Method(degree=other))
        floating = FloatingSolver(system, floating_pieces(system), Solver())
        floating.solve(system.rhs)
    except NumericalError:
        return False
    return bool(np.abs(floating.defects - defect).min() < 0.1 * abs(defect))


def absolute_error(
    problem: Problem, values: Floats, floating: tuple[Indices, ...] | None = None
) -> tuple[float, float]:
    """max |u - exact| and max |exact| over the nodes. A free constant is taken out first."""
    count = len(problem.nodes)
    exact = exact_values(problem, problem.nodes.points, problem.time and problem.time.end)
    error = values[:count] - exact
    if floating is None:
        floating = (np.arange(count),) if _floats(problem) else ()
    for piece in floating:
        error[piece[piece < count]] -= error[piece[piece < count]].mean()
    return float(np.abs(error).max()), float(np.abs(exact).max())


def _floats(problem: Problem) -> bool:
    """Whether nothing in the problem as written fixes a constant."""
    reaction = (0,) * problem.nodes.dim in problem.operator.terms
    valued = any(not (np.isscalar(c.a) and c.a in (0, "0")) for c in problem.boundary)
    return not (problem.time or reaction or valued)


def relative_error(
    problem: Problem, values: Floats, floating: tuple[Indices, ...] | None = None
) -> float:
    """max |u - exact| / max |exact| over the nodes; the absolute error if the exact is zero."""
    error, size = absolute_error(problem, values, floating)
    return error / (size or 1.0)


def consistency(problem: Problem, system: System) -> dict[str, float]:
    """max |A u_exact - b| on the rows of the equation and on those of the boundary conditions."""
    if problem.time:
        raise InputError("Consistency is measured on steady problems. Leave out 'time'.")
    defect = np.abs(system.matrix @ exact_values(problem, system.points, None) - system.rhs)
    inside = system.rows.of_equation
    return {"interior": float(defect[inside].max()), "boundary": float(defect[~inside].max())}
