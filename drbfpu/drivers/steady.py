"""Solve an assembled problem, and measure the result."""

import warnings
from contextlib import suppress
from dataclasses import dataclass, fields

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.drivers.transient import Stepper
from drbfpu.errors import InputError, InputWarning, NumericalError, place
from drbfpu.linalg.floating import (
    FloatingSolver,
    SteadySolver,
    floating_pieces,
    floating_solver,
    regular_solver,
    steady_solver,
)
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import Rows, System
from drbfpu.local.terms import second_order_terms
from drbfpu.methods.settings import Settings
from drbfpu.model.method import Method
from drbfpu.model.problem import Statement, is_exact
from drbfpu.model.resolution import resolve
from drbfpu.schemes.collocation.assembly import assemble
from drbfpu.schemes.collocation.data import exact_values, row_coefficients

# Imbalances, relative to the data's size: below the first is noise, above the last is no noise.
_NEGLIGIBLE, _NOTABLE, _GROSS = 1e-4, 1e-3, 0.2
_SAMPLES = 2000  # rows of the equation whose coefficients are inspected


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


def solve_system(problem: Statement, system: System, solver: Solver, method: Settings) -> Result:
    """The steady solution, or the run to the final time."""
    if problem.time:
        stepper = Stepper(problem, system, solver, method)
        times, frames, values = stepper.run()
        worst = stepper.residual, stepper.iterations, stepper.solver.name
        return Result(values, *worst, stepper.seconds, times, frames)
    rows = _sample(system.rows)
    table = row_coefficients(problem, rows, None)
    _require_elliptic(rows, table)
    floating = None
    if pieces := floating_pieces(system):
        floating = floating_solver(system, pieces, solver)
        values, inverse = floating.solve(system.rhs), floating.inner
        _require_compatible(problem, system, method, floating)
    else:
        inverse = regular_solver(system.matrix, system, solver)
        values = inverse.solve(system.rhs)
    worst = inverse.residual, inverse.iterations, inverse.name
    if rate := _resonant_rate(rows, table):
        _require_off_resonance(problem, system, method, floating or inverse, rate)
    return Result(values, *worst, inverse.seconds, floating=tuple(pieces))


def _second_system(problem: Statement, method: Settings) -> System | None:
    """The system at another degree: a higher one if the nodes can carry it."""
    degree = method.degree
    for other in (degree + 2, degree - 1) if degree <= 6 else (degree - 1,):
        with suppress(InputError, NumericalError):
            return assemble(problem, resolve(problem, Method(recipe="robust", degree=other)))
    return None


def _sample(rows: Rows) -> Rows:
    chosen = ~rows.of_equation
    chosen[:: max(1, len(chosen) // _SAMPLES)] = True
    return Rows(*(getattr(rows, field.name)[chosen] for field in fields(Rows)))


def _principal_parts(table: Floats, dim: int) -> Floats:
    """The symmetric matrix of each row's second-order coefficients."""
    parts = np.empty((len(table), dim, dim))
    for column, i, j in second_order_terms(dim):
        parts[:, i, j] = parts[:, j, i] = table[:, column] / (1 + (i != j))
    return parts


def _require_elliptic(rows: Rows, table: Floats) -> None:
    """Collocation gives other operators a regular matrix too, and a meaningless solution."""
    interior = rows.of_equation & ~rows.normals.any(axis=1)
    parts = _principal_parts(table[interior], rows.points.shape[1])
    # Most operators have the same principal part everywhere.
    values = np.linalg.eigvalsh(parts[:1] if (parts == parts[:1]).all() else parts)
    rounding = 1e-14 * np.abs(values).max(axis=1)
    bad = (values[:, 0] < -rounding) & (values[:, -1] > rounding)
    # Diffusion may vanish at a point or on a line, but not in a region.
    degenerate = np.abs(values).min(axis=1) <= rounding
    if degenerate.sum() > 0.2 * len(values):
        bad |= degenerate
    if bad.any():
        raise InputError(
            f"The operator is not elliptic at {place(rows.points[interior][bad.argmax()])}, so "
            "conditions on the whole boundary do not determine a solution. Give it diffusion of "
            "one sign in every direction."
        )


def _resonant_rate(rows: Rows, table: Floats) -> float:
    """The size of the terms that could cancel diffusion; zero if the maximum principle holds."""
    inside, dim = rows.of_equation, rows.points.shape[1]
    diffusivity = -np.einsum("nii->n", _principal_parts(table[inside], dim)) / dim
    rate = (-np.sign(diffusivity) * table[inside, 0]).max(initial=0.0)
    rim = table[~inside]
    a, b = rim[:, 0], (rim[:, 1 : 1 + dim] * rows.normals[~inside]).sum(axis=1)
    feeding = a * b < 0
    if feeding.any() or rim[:, 1 + dim :].any():
        gain = np.abs(a[feeding] / b[feeding]).max(initial=0.0)
        wavenumber = gain + np.pi / np.ptp(rows.points, axis=0).max()
        rate += np.abs(diffusivity).max() * wavenumber**2
    return float(rate)


def _least_eigenvalue(system: System, inverse: SteadySolver) -> float:
    """About the least magnitude of an eigenvalue, by inverse iteration from a fixed start."""
    mode = np.random.default_rng(0).normal(size=len(system.points))
    for _ in range(3):
        mode = inverse.solve(system.mass @ mode)
        size = float(np.linalg.norm(mode[: system.node_count]))
        mode /= size
    return 1 / size


def _require_off_resonance(
    problem: Statement, system: System, method: Settings, inverse: SteadySolver, rate: float
) -> None:
    """Refuse a problem whose matrix is regular only by its discretisation error.

    Its residual is as small as any. But its least eigenvalue changes with the degree.
    """
    least = _least_eigenvalue(system, inverse)
    if least > 0.05 * rate or (second := _second_system(problem, method)) is None:
        return
    # A solve that fails on the finer system confirms the suspicion.
    with suppress(NumericalError):
        other = _least_eigenvalue(second, steady_solver(second, Solver(tolerance=1e-6), 3))
        if abs(other - least) < 0.2 * least:
            return
    raise NumericalError(
        f"The problem is singular, or too nearly so for these nodes: an eigenvalue of size "
        f"{least:.1e} cannot be told from zero. Move the reaction or Robin coefficient away from "
        "resonance, or use more nodes."
    )


def _require_compatible(
    problem: Statement, system: System, method: Settings, floating: FloatingSolver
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
    if share > _NEGLIGIBLE and not real:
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


def _confirmed(problem: Statement, method: Settings, defect: float) -> bool:
    system = _second_system(problem, method)
    if system is None or not (pieces := floating_pieces(system)):
        return False
    try:
        floating = floating_solver(system, pieces, Solver())
        floating.solve(system.rhs)
    except NumericalError:
        return False
    return bool(np.abs(floating.defects - defect).min() < 0.1 * abs(defect))


def absolute_error(
    problem: Statement, values: Floats, floating: tuple[Indices, ...] | None = None
) -> tuple[float, float]:
    """max |u - exact| and max |exact| over the nodes. A free constant is taken out first."""
    count = len(problem.nodes)
    exact = exact_values(problem, problem.nodes.points, problem.time.end if problem.time else None)
    error = values[:count] - exact
    if floating is None:
        floating = (np.arange(count),) if _floats(problem) else ()
    for piece in floating:
        error[piece[piece < count]] -= error[piece[piece < count]].mean()
    return float(np.abs(error).max()), float(np.abs(exact).max())


def _floats(problem: Statement) -> bool:
    """Whether nothing in the problem as written fixes a constant."""
    reaction = (0,) * problem.nodes.dim in problem.operator.terms
    valued = any(not (np.isscalar(c.a) and c.a in (0, "0")) for c in problem.boundary)
    return not (problem.time or reaction or valued)


def relative_error(
    problem: Statement, values: Floats, floating: tuple[Indices, ...] | None = None
) -> float:
    """max |u - exact| / max |exact| over the nodes; the absolute error if the exact is zero."""
    error, size = absolute_error(problem, values, floating)
    return error / (size or 1.0)


def consistency(problem: Statement, system: System) -> dict[str, float]:
    """max |A u_exact - b| on the rows of the equation and on those of the boundary conditions."""
    if problem.time:
        raise InputError("Consistency is measured on steady problems. Leave out 'time'.")
    defect = np.abs(system.matrix @ exact_values(problem, system.points, None) - system.rhs)
    inside = system.rows.of_equation
    return {"interior": float(defect[inside].max()), "boundary": float(defect[~inside].max())}
