"""Solve a steady, linear problem, and refuse one that has no single solution."""

import warnings
from contextlib import suppress

import numpy as np

from drbfpu.drivers.freedom import require_held
from drbfpu.drivers.result import Result
from drbfpu.errors import InputError, InputWarning, NumericalError
from drbfpu.linalg.floating import (
    FloatingSolver,
    SteadySolver,
    floating_pieces,
    floating_solver,
    regular_solver,
    steady_solver,
)
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.model.conditions import is_exact
from drbfpu.schemes.interface import Scheme, State

# Imbalances, relative to the data's size: below the first is noise, above the last is no noise.
_NEGLIGIBLE, _NOTABLE, _GROSS = 1e-4, 1e-3, 0.2


def solve_steady(scheme: Scheme, system: System, solver: Solver) -> Result:
    rate, floating, pieces = scheme.feedback(None), None, []
    if scheme.width > 1:
        require_held(scheme.problem, system)
    elif pieces := floating_pieces(system):
        floating = floating_solver(system, pieces, solver)
    if floating is not None:
        values, inverse = floating.solve(system.rhs), floating.inner
        _require_compatible(scheme, system, floating)
        scheme.centre(values, pieces)
    else:
        inverse = regular_solver(system.matrix, system, solver)
        values = inverse.solve(system.rhs)
    worst = inverse.residual, inverse.iterations, inverse.name
    if rate and scheme.width == 1:
        _require_off_resonance(scheme, system, floating or inverse, rate)
    return Result(values, *worst, inverse.seconds, floating or inverse, floating=tuple(pieces))


def _second_system(scheme: Scheme) -> System | None:
    """The system at another degree: a higher one if the nodes can carry it."""
    degree = scheme.settings.degree
    for other in (degree + 2, degree - 1) if degree <= 6 else (degree - 1,):
        with suppress(InputError, NumericalError):
            return scheme.at_degree(other).system(State(), mass=False)
    return None


def _least_eigenvalue(system: System, inverse: SteadySolver) -> float:
    """About the least magnitude of an eigenvalue, by inverse iteration from a fixed start."""
    mode = np.random.default_rng(0).normal(size=len(system.points))
    for _ in range(3):
        mode = (
            inverse.roughly(system.mass @ mode, 1e-4)
            if system.low_order
            else inverse.solve(system.mass @ mode)
        )
        size = float(np.linalg.norm(mode[: system.node_count]))
        mode /= size
    return 1 / size


def _require_off_resonance(
    scheme: Scheme, system: System, inverse: SteadySolver, rate: float
) -> None:
    """Refuse a problem whose matrix is regular only by its discretisation error.

    Its residual is as small as any. But its least eigenvalue changes with the degree.
    """
    least, margin = _least_eigenvalue(system, inverse), scheme.resonance_margin * rate
    if least > margin or (second := _second_system(scheme)) is None:
        return
    # A solve that fails on the finer system confirms the suspicion.
    with suppress(NumericalError):
        other = _least_eigenvalue(second, steady_solver(second, Solver(tolerance=1e-6), 3))
        if abs(other - least) < 0.2 * least or (system.low_order and other > margin):
            return
    raise NumericalError(
        f"The problem is singular, or too nearly so for these nodes: an eigenvalue of size "
        f"{least:.1e} cannot be told from zero. Move the reaction or Robin coefficient away from "
        "resonance, or use more nodes."
    )


def _require_compatible(scheme: Scheme, system: System, floating: FloatingSolver) -> None:
    """Refuse pure Neumann data whose source and flux do not balance.

    Discretisation leaves a small imbalance even in sound data. That one changes with the degree,
    and a real one does not.
    """
    problem = scheme.problem
    data = [problem.source, *(rule.value for rules in problem.rules for rule in rules.values())]
    if problem.exact is not None and all(item is None or is_exact(item) for item in data):
        return
    defects, scale = floating.defects.copy(), 1e-300
    # The imbalance of data that all push one way is the scale to compare with.
    for rows in (system.rows.of_equation, ~system.rows.of_equation):
        floating.solve(np.abs(system.rhs) * rows)
        scale = scale + np.abs(floating.defects)  # type: ignore[assignment]
    shares = np.abs(defects) / scale
    piece = int(shares.argmax())
    share, defect = shares[piece], defects[piece]
    real = share > _GROSS or (share > _NEGLIGIBLE and _confirmed(scheme, defect))
    imbalance = f"the source and the boundary flux are out of balance by {100 * share:.3g} %"
    added = -defect * getattr(scheme, "sign", 1)
    if real and (share > _NOTABLE or not system.low_order):
        raise InputError(
            f"The pure Neumann data are incompatible: {imbalance}, so there is no steady solution. "
            f"Add {added:.6g} to the source, or give a Dirichlet or Robin condition somewhere."
        )
    if real or share > _NOTABLE:
        message = f"On these nodes {imbalance}; {added:.3g} was added to the source."
        warnings.warn(f"{message} Check the data, or use more nodes.", InputWarning, stacklevel=5)


def _confirmed(scheme: Scheme, defect: float) -> bool:
    system = _second_system(scheme)
    if system is None or not (pieces := floating_pieces(system)):
        return False
    try:
        floating = floating_solver(system, pieces, Solver())
        floating.solve(system.rhs)
    except NumericalError:
        return False
    return bool(np.abs(floating.defects - defect).min() < 0.1 * abs(defect))
