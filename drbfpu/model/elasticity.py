"""Linear elasticity as a system in divergence form: the fluxes are the rows of the stress.

A nearly incompressible material gets its pressure as one more unknown, or it would lock. Equal
approximants for pressure and displacement need the stabilisation of Hughes, Franca and Balestra
(1986), which adds the residual of the momentum to the flux of the pressure's equation.
"""

from typing import NamedTuple

import numpy as np

from drbfpu.errors import InputError
from drbfpu.formula.algebra import ZERO, add, call, divide, multiply, power, subtract, total
from drbfpu.formula.calculus import Calculus, symbol
from drbfpu.formula.constants import written_out
from drbfpu.formula.field import evaluate
from drbfpu.formula.tree import Node
from drbfpu.model.materials import formula_text
from drbfpu.model.problem import Statement

CELL_SIZE = "$h"
_NEARLY_INCOMPRESSIBLE = 0.42
_STABILISATION = 0.02  # × h²/μ


class Body(NamedTuple):
    fluxes: dict[str, list[Node]]
    rests: dict[str, Node]
    stabilisers: dict[str, list[tuple[Node, str]]]
    stresses: dict[str, Node]
    pressures: dict[str, Node]  # in terms of the displacement


def pressures(problem: Statement) -> dict[str, int]:
    """The unknowns that are pressures, and their materials: a pressure jumps at an interface."""
    if problem.elasticity is None or problem.elasticity.plane == "stress":
        return {}
    found, text = {}, formula_text(problem.elasticity.poisson, "Poisson's ratio")
    points = problem.nodes.points[:: len(problem.nodes) // 500 + 1]
    for region in range(-1, len(problem.materials)):
        try:
            ratio = evaluate(written_out(text, problem.constants_in(region)), points, name="ratio")
        except InputError:  # if the material is used, its law will say what is wrong
            continue
        if ratio.max() > _NEARLY_INCOMPRESSIBLE:
            found[f"#p{region + 1}"] = region
    return found


def elastic_body(
    problem: Statement, region: int, calculus: Calculus, young: Node, poisson: Node
) -> Body:
    assert problem.elasticity is not None
    axes, thin = calculus.axes, problem.elasticity.plane == "stress"
    shear = divide(young, multiply(2, add(1, poisson)))
    # λ/μ, as a fraction, since it is infinite at a ratio of one half.
    above, below = multiply(2, poisson), subtract(1, poisson if thin else multiply(2, poisson))
    doubled = {
        a + b: add(Node(symbol(f"u{a}", b)), Node(symbol(f"u{b}", a))) for a in axes for b in axes
    }
    doubled.setdefault("zz", multiply(2, calculus.spread(Node("ux"), "x")))
    swelling = multiply(0.5, total([doubled[a + a] for a in "xyz"]))
    normal = divide(multiply(multiply(shear, above), swelling), below)

    body = Body({}, {}, {}, {}, {})
    for name, owner in pressures(problem).items():
        body.fluxes[name], body.rests[name] = [ZERO] * len(axes), ZERO
        if owner == region:
            # In these units a pressure is about as large as the displacement.
            size = float(np.ptp(problem.nodes.points, axis=0).max())
            unit = divide(shear, size)
            body.pressures[name] = divide(multiply(-1, normal), unit)
            normal = multiply(-1, multiply(unit, Node(name)))
            squeezed = divide(multiply(below, Node(name)), multiply(size, above))
            body.rests[name] = multiply(unit, add(swelling, squeezed))
            factor = multiply(_STABILISATION / size, power(Node(CELL_SIZE), 2))
            body.stabilisers[name] = [(factor, f"u{a}") for a in axes]

    stress = {key: multiply(shear, tree) for key, tree in doubled.items()}
    stress |= {a + a: add(stress[a + a], normal) for a in "xyz"} | ({"zz": ZERO} if thin else {})
    for a in axes:
        body.fluxes[f"u{a}"] = [stress[a + b] for b in axes]
        body.rests[f"u{a}"] = calculus.spread(stress["zz"], a)
    shown = ("xx", "yy", "xy", "zz", "xz", "yz")[
        : 3 if thin else 3 * len(axes) - 3 + (len(axes) == 2)
    ]
    body.stresses.update({f"s{key}": stress[key] for key in shown})
    squares = [power(subtract(stress[a + a], stress[b + b]), 2) for a, b in ("xy", "yz", "zx")]
    squares += [multiply(6, power(stress.get(key, ZERO), 2)) for key in ("xy", "xz", "yz")]
    body.stresses["von_mises"] = call("sqrt", multiply(0.5, total(squares)))
    return body
