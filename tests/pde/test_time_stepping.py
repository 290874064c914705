"""BDF1 to BDF4. Solutions are polynomials in space, so that the error is the time step's."""

import numpy as np
import pytest

from drbfpu import Dirichlet, Method, Neumann, Problem, Robin, Time
from drbfpu.linalg import direct

ROBUST = Method(recipe="robust")
EXACT = "(1 + x**2 + x*y)*exp(-t) + y*sin(3*t)"
MIXED = [Dirichlet("exact", where="y < 0"), Neumann("exact")]


def observed_order(nodes, step, method=None, boundary=MIXED, operator="-laplacian(u)", **time):
    coarse, fine = (
        Problem(
            nodes,
            boundary=boundary,
            operator=operator,
            exact=EXACT,
            time=Time(0.4, dt, **time),
            estimate=False,
        )
        .solve(method)
        .error
        for dt in (step, step / 2)
    )
    return np.log2(coarse / fine)


@pytest.mark.parametrize("start", ["exact", "self"])
@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_each_formula_reaches_its_order(nodes_on, either, order, start):
    observed = observed_order(nodes_on("disk", 120), 0.0125, either, order=order, start=start)
    assert observed == pytest.approx(order, abs=0.3)


@pytest.mark.parametrize("start", ["exact", "self"])
def test_coefficients_may_depend_on_time(nodes_on, either, start):
    varying = {
        "operator": "-(1 + t)*laplacian(u) + t*dx(u)",
        "boundary": Robin("1 + t", 1, "exact"),
    }
    assert (
        observed_order(nodes_on("disk", 120), 0.05, either, order=3, start=start, **varying) > 2.7
    )


@pytest.mark.parametrize(
    ("method", "boundary"),
    [
        (Method(recipe="paper"), Dirichlet("exact")),
        (Method(overtesting=2), Dirichlet("exact")),
        (Method(recipe="paper", overtesting=2), MIXED),
    ],
)
def test_other_discretisations_keep_the_order(nodes_on, method, boundary):
    assert observed_order(nodes_on("disk", 120), 0.025, method, boundary, order=3) > 2.7


@pytest.mark.parametrize("solver", ["direct", "multigrid"])
@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("(2*t)*x**2 - 2*t**2", "t**2*x**2"),
        (lambda x, t: 2 * t * x**2 - 2 * t**2, lambda x, t: t**2 * x**2),
    ],
    ids=["formulas", "callables"],
)
def test_every_frame_follows_data_that_depend_on_time(nodes_on, source, value, solver):
    nodes, time = nodes_on("disk", 120), Time(1, 0.01, initial=0, frames=5)
    problem = Problem(nodes, source=source, boundary=Dirichlet(value), time=time)
    solution = problem.solve(solver=solver)
    np.testing.assert_allclose(solution.times, [0, 0.25, 0.5, 0.75, 1])
    truth = np.outer(solution.times, nodes.points[:, 0]) ** 2
    np.testing.assert_allclose(solution.frames, truth, atol=1e-7)


def test_a_run_of_one_step_needs_no_data_past_its_end(nodes_on, either):
    source = "1 + 0.001*sqrt(0.1001 - t)"
    time = Time(0.1, 0.1, initial=0)
    solution = Problem(nodes_on("disk", 120), source=source, boundary=Neumann(0), time=time).solve(
        either
    )
    np.testing.assert_allclose(solution.values, 0.1, rtol=1e-3)


def test_one_factorisation_serves_the_start_and_all_steps(nodes_on, monkeypatch):
    calls, factor = [], direct.LU.__init__
    monkeypatch.setattr(direct.LU, "__init__", lambda *a, **k: calls.append(factor(*a, **k)))
    problem = Problem(
        nodes_on("disk", 120), boundary=MIXED, exact=EXACT, time=Time(0.4, 0.02), estimate=False
    )
    problem.solve(ROBUST, "direct")
    assert len(calls) == 1


@pytest.mark.parametrize("order", [1, 4])
@pytest.mark.parametrize(
    "condition",
    [Dirichlet("x**2 + y"), Neumann("2*x*nx + ny"), Robin(2, 1, "2*(x**2 + y) + 2*x*nx + ny")],
    ids=["dirichlet", "neumann", "robin"],
)
def test_a_run_that_starts_at_its_steady_state_stays_there(nodes_on, either, condition, order):
    nodes, time = nodes_on("square", 200), Time(0.5, 0.05, "x**2 + y", order)
    frames = (
        Problem(nodes, source=-2, boundary=condition, time=time, estimate=False)
        .solve(either)
        .frames
    )
    x, y = nodes.points.T
    assert np.abs(frames - (x**2 + y)).max() < 1e-8


@pytest.mark.parametrize("step", [0.01, 0.25])
@pytest.mark.parametrize(
    ("domain", "initial", "mean"),
    [
        ("square", "2 + cos(pi*x)*cos(2*pi*y)", 2),
        ("square", "x**2 + y", 5 / 6),
        ("disk", "x**2 + y**2", 1 / 2),
    ],
)
def test_an_insulated_body_keeps_its_heat(nodes_on, either, domain, initial, mean, step):
    time = Time(2 if step < 0.1 else 8, step, initial)
    solution = Problem(nodes_on(domain, 600), boundary=Neumann(0), time=time, estimate=False).solve(
        either
    )
    np.testing.assert_allclose(solution.values, mean, atol=2e-3)


def test_heat_that_collocation_leaks_at_an_insulated_notch_is_in_its_estimate(nodes_on):
    problem = Problem(nodes_on("L", 600), boundary=Neumann(0), time=Time(8, 0.25, "x"))
    solution = problem.solve(ROBUST)
    assert 1e-4 < np.abs(solution.values - 5 / 12).max() < min(1e-2, 2 * solution.estimate)
