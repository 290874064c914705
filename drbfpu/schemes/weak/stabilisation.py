"""The integrand of a material, with the terms that keep it stable.

Each is a multiple of the strong residual, so it vanishes for the true solution and costs no order.
"""

import numpy as np

from drbfpu.formula.algebra import add, call, divide, multiply, subtract, total
from drbfpu.formula.calculus import partial, symbol
from drbfpu.formula.program import Program
from drbfpu.formula.tree import Node
from drbfpu.model.elasticity import CELL_SIZE
from drbfpu.model.law import Law
from drbfpu.schemes.interface import State
from drbfpu.schemes.weak.integrand import Integrand, values_at, varies_in_time
from drbfpu.schemes.weak.space import Samples

_UPWIND = 0.5  # the share of the classical τ = h/2|b| that a trial function of high order needs


def _upwinding(law: Law, name: str, centres: Samples) -> list[Node] | None:
    """τb of Brooks and Hughes (1982), or None if diffusion dominates in every cell."""
    calculus, flux = law.calculus, law.fluxes[name]
    keys = [symbol(name, axis) for axis in calculus.axes]
    velocity = [
        subtract(partial(law.rests[name], key), partial(law.without_gradients(part), name))
        for key, part in zip(keys, flux, strict=True)
    ]
    if all(part.head == 0 for part in velocity):
        return None
    squared = add(total([multiply(b, b) for b in velocity]), 1e-150)
    pairs = [
        (b, c, partial(f, k))
        for b, f in zip(velocity, flux, strict=True)
        for c, k in zip(velocity, keys, strict=True)
    ]
    diffusion = divide(total([multiply(multiply(b, c), k) for b, c, k in pairs]), squared)
    speed = call("sqrt", squared)
    excess = call("max", subtract(multiply(0.5, multiply(Node(CELL_SIZE), speed)), diffusion), 0)
    if not calculus.symbols(excess) and not varies_in_time(law, [excess]):
        largest = values_at(law, Program([excess]), centres, State()).max()
        if not largest > np.sqrt(1e-140):
            return None
    return [multiply(divide(multiply(_UPWIND, excess), squared), b) for b in velocity]


def volume_integrand(law: Law, centres: Samples) -> Integrand:
    """∫ S φ + F·∇φ."""
    trees: dict[tuple[int, int], Node] = {}
    for a, name in enumerate(law.calculus.unknowns):
        terms = law.stabilisers.get(name, [])
        if name in law.problem.equations and (along := _upwinding(law, name, centres)):
            terms = [(factor, name) for factor in along]
        trees[a, 0] = law.rests[name]
        trees |= {(a, 1 + axis): part for axis, part in enumerate(law.fluxes[name])}
        strong = {equation: law.strong(equation) for _, equation in terms}
        for axis, (factor, equation) in enumerate(terms):
            trees[a, 1 + axis] = add(trees[a, 1 + axis], multiply(factor, strong[equation]))
    return Integrand(law, trees)
