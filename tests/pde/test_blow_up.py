"""A run stops when it blows up, and only then."""

import numpy as np
import pytest
from scipy.special import i0, i1

from drbfpu import Dirichlet, InputError, Method, Neumann, NumericalError, Problem, Robin, Time
from drbfpu.errors import BlowUpError

ROBUST = Method(recipe="robust")


@pytest.mark.parametrize("step", [1e-4, 0.01, 0.1])
def test_the_backward_heat_equation_is_stopped(nodes_on, step):
    time = Time(1, step, "1 - x**2 - y**2")
    nodes = nodes_on("disk", 250)
    problem = Problem(nodes, operator="laplacian(u)", boundary=Dirichlet(0), time=time)
    with pytest.raises(BlowUpError, match=r"blew up at t = .*sign"):
        problem.solve(ROBUST)
    with pytest.raises(InputError, match=r"flows backwards.*sign"):
        problem.solve()


GROWING = {
    "reaction": ("-laplacian(u) - 10*u", 0, Neumann(0), 1, np.exp(10)),
    "varying reaction": ("-laplacian(u) - 8*t*u", 0, Neumann(0), 1, np.exp(4)),
    "source": ("-laplacian(u)", "10*exp(10*t)", Neumann(0), 1, np.exp(10)),
    "boundary value": ("-1e5*laplacian(u)", 0, Dirichlet("1e6*t"), 0, 1e6),
    "flux": ("-1e4*laplacian(u)", 0, Neumann(1), 0, 2e4),
}


@pytest.mark.parametrize("cause", GROWING)
def test_growth_that_has_a_cause_goes_on(nodes_on, either, cause):
    operator, source, boundary, initial, final = GROWING[cause]
    time = Time(1, 0.025 if "t*u" in operator else 0.01, initial)
    problem = Problem(
        nodes_on("disk", 120),
        operator=operator,
        source=source,
        boundary=boundary,
        time=time,
        estimate=False,
    )
    np.testing.assert_allclose(problem.solve(either).values, final, rtol=5e-3)


def test_growth_fed_by_a_robin_condition_goes_on(nodes_on, either):
    nodes = nodes_on("disk", 250)
    mode = i0(2 * np.linalg.norm(nodes.points, axis=1))
    boundary, time = Robin(-2 * i1(2) / i0(2), 1, 0), Time(2, 0.01, mode)
    solution = Problem(nodes, boundary=boundary, time=time, estimate=False).solve(either)
    np.testing.assert_allclose(solution.values, np.exp(8) * mode, rtol=0.02)


@pytest.mark.parametrize("order", [1, 4])
def test_a_step_too_long_for_the_growth_is_an_error_not_a_decay(nodes_on, order):
    time, operator = Time(1, 0.1, 1, order), "-laplacian(u) - 100*u"
    problem = Problem(nodes_on("disk", 120), operator=operator, boundary=Neumann(0), time=time)
    with pytest.raises(NumericalError, match="too fast for a time step"):
        problem.solve(ROBUST)


def test_the_weak_form_shortens_such_a_step(nodes_on):
    time, operator = Time(0.2, 0.1, 1), "-laplacian(u) - 100*u"
    problem = Problem(nodes_on("disk", 120), operator=operator, boundary=Neumann(0), time=time)
    np.testing.assert_allclose(problem.solve().values, np.exp(20), rtol=1e-3)


def test_a_long_step_is_allowed_where_diffusion_outweighs_the_reaction(nodes_on, either):
    time, operator = Time(40, 2, 0, order=2), "-laplacian(u) - 4*u"
    exact, boundary = "1 - x**2 - y**2", Dirichlet(0)
    nodes = nodes_on("disk", 120)
    problem = Problem(nodes, operator=operator, exact=exact, boundary=boundary, time=time)
    assert problem.solve(either).error < 1e-6
