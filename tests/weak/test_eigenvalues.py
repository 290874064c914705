"""Eigenvalues and modes of least magnitude."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import jn_zeros

from drbfpu import Box, Dirichlet, Disk, Elasticity, Flux, Material, Problem, Traction

SQUARE, HELD, PI2 = Box((0, 0), (1, 1)), {"boundary": Dirichlet(0)}, np.pi**2
ENDS = {"boundary": [Dirichlet(0, where="x == 0 or x == 1"), Flux(0)]}
KNOWN = {
    "drum": (Disk(), HELD, np.array([jn_zeros(n, 1)[0] for n in (0, 1, 1, 2, 2)]) ** 2),
    "insulated": (SQUARE, {"boundary": Flux(0)}, PI2 * np.array([0, 1, 1, 2])),
    "a micron wide": (Box((0, 0), (1e-6, 1e-6)), HELD, 1e12 * PI2 * np.array([2, 5])),
    "other sign": (SQUARE, HELD | {"operator": "laplacian(u)"}, -PI2 * np.array([2, 5])),
    "shifted": (SQUARE, HELD | {"operator": "-laplacian(u) - 45*u"}, PI2 * np.r_[5, 5, 2] - 45),
    "drift": (SQUARE, HELD | {"operator": "-laplacian(u) + 4*dx(u)"}, PI2 * np.r_[2, 5] + 4),
    "cooled": (SQUARE, {"boundary": Flux("-pi/2*u")}, [PI2 / 2]),
    "can": (SQUARE, HELD | {"coordinates": "axisymmetric"}, jn_zeros(0, 2) ** 2 + PI2),
    "two unknowns": (
        SQUARE,
        HELD | {"operator": {"a": "-laplacian(a) + 3*b", "b": "-laplacian(b) + 3*a"}},
        2 * PI2 + np.r_[-3, 3],
    ),
    "rod": (
        Box((0, 0), (1, 0.3)),
        {
            "elasticity": Elasticity(1, 0, "stress"),
            "boundary": [Dirichlet(0, where="x == 0"), Dirichlet({"uy": 0}), Traction([0, 0])],
        },
        [PI2 / 4],
    ),
}


@pytest.mark.parametrize("case", KNOWN)
def test_known_eigenvalues_and_their_estimate(case):
    domain, data, truth = KNOWN[case]
    solution = Problem(domain, count=400, eigenvalues=len(truth), **data).solve()
    np.testing.assert_allclose(solution.eigenvalues, truth, rtol=3e-3, atol=1e-6)
    errors = np.abs(np.subtract(solution.eigenvalues, truth)) / np.maximum(np.abs(truth), 1)
    assert errors.max() <= max(2 * solution.estimate, 1e-6)


def test_the_modes_are_those_of_their_eigenvalues(method):
    solution = Problem(Box((0, 0), (2, 1)), count=300, eigenvalues=2, **HELD).solve(method)
    x, y = solution.nodes.points.T
    for n, (name, mode) in enumerate(solution.columns().items(), 1):
        truth = np.sin(n * np.pi * x / 2) * np.sin(np.pi * y)
        assert name == f"u{n}"
        np.testing.assert_allclose(mode * (truth @ truth) / (mode @ truth), truth, atol=2e-3)


def test_a_string_of_two_materials():
    half = Material(Box((0.5, 0), (1, 1)), {"k": 4})
    data = {"operator": "-div(k*grad(u))", "constants": {"k": 1}, "materials": [half]}
    root = brentq(lambda w: 1 / np.tan(w / 2) + 2 / np.tan(w / 4), 3.2, 6.2)
    solution = Problem(SQUARE, count=300, eigenvalues=1, **data, **ENDS).solve()
    assert solution.eigenvalues[0] == pytest.approx(root**2, rel=1e-4)


def test_an_accuracy_holds_for_a_singular_mode():
    """The half disk whose diameter is half held and half free has the mode J_½(πr)."""
    boundary = [Flux(0, where="y == 0 and x < 0"), Dirichlet(0)]
    half = Disk() & Box((-2, 0), (2, 2))
    solution = Problem(half, accuracy=1e-3, eigenvalues=1, boundary=boundary).solve()
    assert solution.eigenvalues[0] == pytest.approx(PI2, rel=1e-3)
