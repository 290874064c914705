"""The eigenvalues of least magnitude, by ARPACK on the inverse."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from drbfpu.drivers.estimate import Estimate
from drbfpu.drivers.result import Result
from drbfpu.errors import InputError, InputWarning, NumericalError
from drbfpu.formula.calculus import Calculus
from drbfpu.linalg.checked import CheckedSolver
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.schemes.interface import State
from drbfpu.schemes.weak.field import WeakField
from drbfpu.schemes.weak.indicators import indicators, phase_load
from drbfpu.schemes.weak.scheme import Weak

_SAFETY = 2.0


def solve_eigen(scheme: Weak, system: System, solver: Solver) -> Result:
    """The frames of the result are the modes, each with the largest value 1."""
    wanted, free = scheme.problem.eigenvalues or 1, system.rows.of_equation
    if not scheme.linear or system.rhs.any():
        raise InputError(
            "An eigenproblem needs a linear operator, and conditions with the value 0. Give those."
        )
    if (asked := wanted + max(2, wanted // 4)) > free.sum() / 4:
        raise InputError(
            f"These nodes are too few for {wanted} eigenvalues. Use {12 * asked} or more."
        )
    # A small shift, since zero is an eigenvalue of an insulated or a free body.
    assert system.low_order is not None
    rates = (
        np.abs(system.low_order.matrix.diagonal()[free]).sum()
        / np.abs(system.low_order.mass.diagonal()[free]).sum()
    )
    spacing = scheme.space.simplices.sizes.mean() / np.ptp(system.points, axis=0).max()
    shift = 1e-3 * rates * spacing**2 * scheme.sign
    shifted = system.shifted(shift)
    inverse = CheckedSolver(shifted.matrix, shifted, solver, 20 + 4 * asked)
    operator = LinearOperator(
        system.matrix.shape, lambda x: inverse.solve(system.mass @ x.ravel()), dtype=float
    )
    start = operator @ np.random.default_rng(0).normal(size=len(free))
    try:
        inverses, vectors = eigs(operator, asked, v0=start, tol=max(10 * solver.tolerance, 1e-9))
    except ArpackError as error:
        raise NumericalError("The eigenvalues did not converge. Ask for fewer.") from error
    values = 1 / inverses - shift
    order = np.lexsort((values.imag, np.abs(values)))[:wanted]
    values, vectors = values[order], vectors[:, order].T
    # A pair that is complex but for the discretisation spans the plane of two real modes.
    modes = np.where((values.imag > 0)[:, None], vectors.imag, vectors.real)
    shown = modes.reshape(wanted, -1, scheme.width)[:, :, : len(scheme.problem.unknowns)].reshape(
        wanted, -1
    )
    modes /= shown[np.arange(wanted), np.abs(shown).argmax(axis=1)][:, None]
    statistics: dict[str, object] = {"eigenvalues": values.real.tolist()}
    if (np.abs(values.imag) > 1e-3 * np.maximum(np.abs(values), abs(shift))).any():
        statistics["eigenvalues_imaginary"] = values.imag.tolist()
        warnings.warn(
            "Some eigenvalues are complex; their imaginary parts are in 'eigenvalues_imaginary', "
            "and a pair's modes are the real and the imaginary part.", InputWarning, stacklevel=4,
        )  # fmt: skip
    worst = inverse.residual, inverse.iterations, inverse.name
    return Result(
        modes[0],
        *worst,
        inverse.seconds,
        inverse,
        frames=modes,
        statistics=statistics,
        bounds=np.array([1e3 * abs(shift)]),
    )


def estimate_eigen(scheme: Weak, system: System, result: Result) -> Estimate:
    """The relative error of the eigenvalues, by perturbation, spread over the points."""
    points, stiffness = scheme.space.simplices.points, scheme.stiffness.matrix.diagonal()
    assert result.frames is not None and result.bounds is not None
    worst, arising = 0.0, np.zeros(len(points))
    values: Any = result.statistics["eigenvalues"]
    for value, mode in zip(values, result.frames, strict=True):
        state = State(mode, -value * mode)
        local, load = indicators(scheme, state)
        shift = abs(mode @ load)
        # A smooth mode's error is largest for the last value, or as a share for the first.
        if value in (values[0], values[-1]):
            shift = max(shift, abs(mode @ phase_load(scheme, state)))
        energy = abs(mode @ (system.mass @ mode)) * max(abs(value), result.bounds[0])
        own = (np.abs(stiffness).reshape(local.shape) * local**2).sum(axis=1) / energy
        worst = max(worst, _SAFETY * (shift / energy + own.sum()))
        arising = np.maximum(arising, local.max(axis=1))
    errors = worst * arising / (arising.max() or 1)
    return Estimate(points, errors, errors)


def modes_field(scheme: Weak, result: Result) -> WeakField:
    """The modes as the unknowns u1, u2 and so on."""
    assert result.frames is not None
    unknowns, field = scheme.problem.unknowns, scheme.field(result.values)
    names = tuple(f"{name}{n + 1}" for n in range(len(result.frames)) for name in unknowns)
    values = np.hstack(
        [mode.reshape(-1, scheme.width)[:, : len(unknowns)] for mode in result.frames]
    )
    calculus: Calculus = replace(field.calculus, unknowns=names)
    formulas: dict[int, dict] = {region: {} for region in field.formulas}
    return WeakField(
        field.nodes,
        field.simplices,
        field.method,
        calculus,
        names,
        values,
        formulas,
        field.constants,
        scheme.space.approximant,
    )
