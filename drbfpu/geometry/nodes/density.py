"""From a spacing to a number of nodes, and back."""

from collections.abc import Callable
from itertools import product
from numbers import Real

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.errors import InputError, place
from drbfpu.formula.field import Field, evaluate
from drbfpu.formula.parser import parse_formula
from drbfpu.geometry.boundary import Spacing
from drbfpu.geometry.shapes.domain import Domain


def checked_spacing(spacing: Field) -> Spacing:
    """A positive number, or a function of points that refuses to give anything else."""
    if isinstance(spacing, str) and not parse_formula(spacing).variables:
        spacing = float(evaluate(spacing, np.zeros((1, 2)), name="spacing")[0])
    if not isinstance(spacing, str) and not callable(spacing):
        if not isinstance(spacing, Real) or spacing is True or not 0 < float(spacing) < np.inf:
            raise InputError(
                f"The spacing is {spacing!r:.60}. Give a positive number, a formula or a function."
            )
        return float(spacing)

    def positive(points: Floats) -> Floats:
        if not len(points):
            return np.zeros(0)
        values = evaluate(spacing, points, name="spacing")
        if values.min() <= 0:
            raise InputError(
                f"The spacing is {values.min():.3g} at {place(points[values.argmin()])}. "
                "Make it positive on the whole domain and its boundary."
            )
        return values

    return positive


def expected_count(domain: Domain, spacing: Spacing) -> float:
    """∫ h^-d, and half of the boundary nodes, since only half of their cells is inside."""
    with np.errstate(over="ignore", divide="ignore"):
        if callable(spacing):
            return _integral(domain, spacing)
        inverse = 1 / np.float64(spacing)
        surface = domain.boundary_measure * inverse ** (domain.dim - 1)
        return float(max(domain.volume * inverse**domain.dim + surface / 2, surface))


def spacing_for(domain: Domain, count: float) -> float:
    """The constant spacing at which `count` nodes are expected."""
    low, high = 1e-12 * domain.size, 1e3 * domain.size
    for _ in range(48):
        middle = float(np.sqrt(low) * np.sqrt(high))
        low, high = (middle, high) if expected_count(domain, middle) > count else (low, middle)
    return high


def _integral(domain: Domain, spacing: Callable[[Floats], Floats]) -> float:
    """The midpoint rule on cells that are halved wherever they hold a large share."""
    extent, dim = domain.bounds[1] - domain.bounds[0], domain.dim
    across = np.ceil(extent / domain.size * 10_000 ** (1 / dim)).astype(int)
    width = extent / across
    centres = domain.bounds[0] + width * (np.indices(across).reshape(dim, -1).T + 0.5)
    centres = centres[domain.contains(centres)]
    if len(centres) < 50:  # a thin domain: its boundary is all there is to go by
        edge = domain.boundary(spacing_for(domain, 2000)).points
        return float(np.mean([expected_count(domain, h) for h in spacing(edge)]))
    quarters = np.array(list(product((-0.25, 0.25), repeat=dim)))
    cell, total = domain.volume / len(centres), 0.0
    rim = domain.boundary_measure / domain.volume / 2
    for _ in range(40):
        local = spacing(centres)
        shares = cell / local**dim * (1 + rim * np.minimum(local, domain.size))
        heavy = shares > max(1.0, (total + shares.sum()) / 4000)
        total += shares[~heavy].sum()
        if not heavy.any():
            break
        centres = (centres[heavy, None] + width * quarters).reshape(-1, dim)
        centres, width, cell = centres[domain.contains(centres)], width / 2, cell / 2**dim
    return float(total + shares[heavy].sum())
