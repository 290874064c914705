"""A problem without one solution is an error, and its well-posed neighbours are not."""

import numpy as np
import pytest

from drbfpu import Dirichlet, InputError, Method, Neumann, NumericalError, Problem, Robin


@pytest.mark.parametrize("solver", ["auto", "iterative"])
@pytest.mark.parametrize(
    "data",
    [{"source": 1, "boundary": Dirichlet(0)}, {"exact": "exp(x)", "boundary": Dirichlet("exact")}],
    ids=["no solution", "many solutions"],
)
@pytest.mark.parametrize("eigenvalue", ["2*pi**2", "10*pi**2"])
def test_a_resonant_helmholtz_problem_is_an_error(nodes_on, either, eigenvalue, data, solver):
    problem = Problem(nodes_on("square", 600), operator=f"-laplacian(u) - {eigenvalue}*u", **data)
    with pytest.raises(NumericalError):
        problem.solve(either, solver)


@pytest.mark.parametrize("method", [Method(), Method(recipe="paper"), Method(overtesting=2)])
def test_resonance_is_found_whatever_the_sign_and_method(nodes_on, method):
    operator = "laplacian(u) + 2*pi**2*u"
    problem = Problem(nodes_on("square", 400), operator=operator, source=1, boundary=Dirichlet(0))
    with pytest.raises(NumericalError):
        problem.solve(method)


def test_a_resonant_robin_condition_is_an_error(nodes_on, either):
    # Re (x + iy)⁵ is harmonic and satisfies the homogeneous condition.
    with pytest.raises(NumericalError):
        Problem(nodes_on("disk", 600), boundary=Robin(-5, 1, "x**5")).solve(either)


@pytest.mark.parametrize("shift", [5, 19.7, 30])
def test_helmholtz_off_resonance_is_solved(nodes_on, either, shift):
    nodes, mode = nodes_on("square", 600), "sin(pi*x)*sin(pi*y)"
    operator = f"-laplacian(u) - {shift}*u"
    solution = Problem(nodes, operator=operator, source=mode, boundary=Dirichlet(0)).solve(either)
    truth = np.sin(np.pi * nodes.points).prod(axis=1)
    np.testing.assert_allclose(solution.values * (2 * np.pi**2 - shift), truth, atol=0.02)


@pytest.mark.parametrize(
    "operator",
    ["-dxx(u)", "dxy(u)", "dxx(u) - dyy(u)", "0*laplacian(u)", "-(x - 0.5)*dxx(u) - dyy(u)"],
)
def test_an_operator_that_is_not_elliptic_is_an_error(nodes_on, either, operator):
    with pytest.raises((InputError, NumericalError)):
        Problem(nodes_on("square", 400), operator=operator, source=1, boundary=Dirichlet(0)).solve(
            either
        )


def test_diffusion_may_vanish_on_the_boundary(nodes_on, either):
    boundary = [Dirichlet("exact", where="x > 1 - 1e-9"), Neumann("exact")]
    operator, exact = "-div(x*grad(u))", "cos(x)*exp(y)"
    boundary.insert(0, Dirichlet("exact", where="x < 1e-9"))
    problem = Problem(nodes_on("square", 400), operator=operator, exact=exact, boundary=boundary)
    assert problem.solve(either).error < 1e-4


def test_a_condition_that_leaves_a_slope_free_is_an_error(nodes_on):
    with pytest.raises((InputError, NumericalError)):
        Problem(nodes_on("disk", 400), boundary=Robin(0, 0, "x", c=1)).solve()
