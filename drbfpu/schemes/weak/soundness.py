"""Refuse coefficients that no material has, and find the sign in which an equation is written."""

from collections.abc import Mapping

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.errors import InputError, place
from drbfpu.formula.calculus import partial, symbol
from drbfpu.formula.constants import written_out
from drbfpu.formula.field import evaluate
from drbfpu.formula.program import Program
from drbfpu.model.conditions import Flux
from drbfpu.model.law import Law
from drbfpu.schemes.interface import State
from drbfpu.schemes.weak.integrand import values_at
from drbfpu.schemes.weak.space import Samples


def require_moduli(law: Law, centres: Samples) -> None:
    young, poisson = values_at(law, Program(law.moduli), centres, State())
    if young.min() <= 0:
        message = f"Young's modulus{law.label} is {young.min():g}. Make it positive."
        raise law.problem.fault("Young's modulus", message)
    if len(bad := poisson[(poisson > 0.5) | (poisson <= -1)]):
        message = f"Poisson's ratio{law.label} is {bad[0]:g}. It must be above -1, and at most 0.5."
        raise law.problem.fault("Poisson's ratio", message)


def require_capacity(law: Law, centres: Samples, state: State) -> None:
    least = values_at(law, Program(list(law.capacities.values())), centres, state).min(axis=0)
    if least.min() < 0:
        where = place(centres.points[least.argmin()])
        message = f"The capacity{law.label} is {least.min():g} at {where}. Make it positive."
        raise law.problem.fault("capacity", message)


def _conductivities(law: Law, name: str, centres: Samples, state: State) -> Floats:
    """The eigenvalues of the tensor at each centre, with rounding errors set to zero."""
    axes = law.calculus.axes
    program = Program([partial(part, symbol(name, a)) for part in law.fluxes[name] for a in axes])
    tensors = values_at(law, program, centres, state).T.reshape(-1, len(axes), len(axes))
    if (tensors == tensors[:1]).all():
        tensors = tensors[:1]
    values = np.linalg.eigvalsh(tensors + tensors.transpose(0, 2, 1)) / 2
    values[np.abs(values) <= 1e-14 * np.abs(values).max(axis=1, keepdims=True)] = 0
    return np.broadcast_to(values, (len(centres.points), len(axes)))


def _negative_constant(law: Law, name: str, centres: Samples, state: State) -> str | None:
    """A constant below zero whose opposite would make the conductivity positive."""
    for key, text in law.constants.items():
        try:
            value = evaluate(written_out(text, law.constants), centres.points, name=key)
        except InputError:
            continue
        if value.max() < 0:
            other = Law(law.problem, law.region, constants=law.constants | {key: f"-({text})"})
            if _conductivities(other, name, centres, state).min() >= 0:
                return key
    return None


def sign_of(
    name: str, laws: Mapping[int, Law], centres: Mapping[int, Samples], state: State, linear: bool
) -> float:
    """1 for -div(k*grad(u)) with a positive k, -1 for a steady equation with the other sign.

    It is 0 if a nonlinear one does not conduct at all in this state.
    """
    problem = next(iter(laws.values())).problem
    if all(part.head == 0 for law in laws.values() for part in law.fluxes[name]):
        return 1.0  # an unknown that does not move, beside others that do
    found = {
        region: _conductivities(law, name, centres[region], state) for region, law in laws.items()
    }
    positive = any(values.max() > 0 for values in found.values())
    # With a flux the sign has a meaning, and the leading minus says which is meant.
    signed = problem.equations[name].lstrip().startswith("-") and any(
        isinstance(c, Flux) for c in problem.boundary
    )
    for region, values in found.items():
        law, points = laws[region], centres[region].points
        if values.min() < 0:
            worst = values[:, 0].argmin()
            where, key = place(points[worst]), _negative_constant(law, name, centres[region], state)
            if key is not None:
                line = f"constant {region} {key}"
                raise problem.fault(
                    line if line in problem.places else f"constant -1 {key}",
                    f"The conductivity{law.label} is negative, since '{key}' is "
                    f"{law.constants[key]}. Make it positive.",
                )
            if values[worst, -1] > 0:
                raise problem.fault(
                    "operator",
                    f"The operator is not elliptic at {where}: its conductivity tensor is "
                    "indefinite. Give it diffusion of one sign in every direction.",
                )
            if (positive or signed or problem.time) and (linear or not positive):
                raise problem.fault(
                    "operator",
                    f"The conductivity{law.label} is negative at {where}, so the operator is not "
                    "elliptic, or heat flows backwards. Check the sign: heat is -div(k*grad(u)).",
                )
        # Diffusion may vanish at a point or on a line, but not in a region.
        flat = (values == 0).any(axis=1)
        if linear and not problem.time and flat.mean() > 0.2:
            raise problem.fault(
                "operator",
                f"The operator{law.label} is not elliptic at {place(points[flat.argmax()])}, so "
                "no condition determines a solution. Give it diffusion in every direction.",
            )
    return 1.0 if positive else -1.0 * any(values.min() < 0 for values in found.values())
