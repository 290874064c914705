"""Newton's method, and several unknowns."""

from contextlib import suppress
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import brentq

import drbfpu
from drbfpu import Box, Dirichlet, Flux, Material, Method, NumericalError, Problem, Time
from drbfpu.drivers.run import run, scheme_for
from drbfpu.schemes.interface import State


@cache
def square(count=200):
    return drbfpu.generate_nodes(Box((0, 0), (1, 1)), count=count)


def ends(left, right):
    return [Dirichlet(left, where="x == 0"), Dirichlet(right, where="x == 1"), Flux(0)]


def bratu(load, **more):
    return Problem(square(), operator=f"-laplacian(u) - {load}*exp(u)", boundary=ends(0, 0), **more)


@pytest.mark.parametrize(("guess", "bracket"), [(None, (0, 4.8)), ("8*x*(1 - x)", (4.8, 20))])
def test_the_guess_chooses_the_branch_of_bratus_slab(method, guess, bracket):
    root = brentq(lambda s: s - np.sqrt(6) * np.cosh(s / 4), *bracket)
    peak = 2 * np.log(np.cosh(root / 4))
    assert bratu(3, guess=guess).solve(method)([0.5, 0.5]) == pytest.approx(peak, rel=2e-3)


def test_newtons_method_converges_quadratically(method):
    residuals = bratu(3.4).solve(method).statistics["newton_residuals"]
    steps = [(a, b) for a, b in pairwise(residuals) if a < 0.1 and b > 1e-11]
    assert len(steps) >= 2 and residuals[-1] < 1e-8
    # Linear convergence would make these ratios grow without bound.
    assert max(b / a**2 for a, b in steps) < 5, residuals


@pytest.mark.parametrize("load", [3.6, 50])
def test_beyond_the_turning_point_there_is_no_result(load):
    with pytest.raises(NumericalError, match="no solution"):
        bratu(load).solve()


def test_the_patches_are_factored_once_for_all_iterations(method):
    scheme = scheme_for(bratu(3), Method(method))
    result = run(scheme, drbfpu.Solver())[0]
    assert len(result.statistics["newton_residuals"]) > 3
    assert scheme.space.approximant.patches.states.max() == 1


def random_problem(rng):
    def factor(depth=2, leaves=("a", "b", "x", "a*y", "dx(a)", "dy(b)")):
        if not depth:
            return rng.choice(leaves)
        form = rng.choice(["sin({})*{}", "exp({}/3) + {}", "{}/(2 + ({})^2)", "hypot(1, {} - {})"])
        return "(" + form.format(factor(depth - 1, leaves), factor(depth - 1, leaves)) + ")"

    def inflow():
        return factor(1, ("a", "b", "x", "nx"))

    dim, turned = 2 + (rng.random() < 0.25), rng.random() < 0.4
    return Problem(
        Box((0,) * dim, (1,) * dim),
        count=60 * dim,
        coordinates="axisymmetric" if turned and dim == 2 else "cartesian",
        constants={"k": 1},
        materials=[Material(Box((0.5, 0), (1, 1)), {"k": 3})] if dim == 2 else [],
        operator={
            "a": f"-div(k*(3 + sin({factor()}))*grad(a)) + {factor()}",
            "b": f"-(2 + cos(a))*laplacian(b) - div(0.1*b*grad(a)) + 20*{factor(1)}*dx(b)",
        },
        boundary=[Dirichlet({"a": "y"}, where="x == 1"), Flux({"a": inflow(), "b": inflow()})],
        time=Time(1, 0.1, {"a": "y", "b": 1}, capacity={"a": "1 + a^2", "b": "2 + sin(a)"}),
    )


@pytest.mark.parametrize("seed", range(9))
def test_the_jacobians_are_those_of_finite_differences(seed):
    rng = np.random.default_rng(seed)
    method = Method(("d-rbf-pu", "rbf-pu", "rbf-fd")[seed % 3], degree=2)
    scheme = scheme_for(random_problem(rng), method)
    points = scheme.space.simplices.points
    values, rates = np.sin(points @ rng.normal(size=(2, points.shape[1], 2)) + 1).reshape(2, -1)
    system, change = scheme.system(State(values, rates, 0.3)), 1e-7 * rng.normal(size=len(values))
    for matrix, by_values, by_rates in ((system.matrix, change, 0), (system.mass, 0, change)):
        ahead, behind = (
            scheme.residual(State(values + side * by_values, rates + side * by_rates, 0.3))
            for side in (1, -1)
        )
        found = matrix @ change
        assert np.abs((ahead - behind) / 2 - found).max() < 1e-4 * np.abs(found).max()


@pytest.mark.parametrize(
    ("conductivity", "left", "right", "potential"),
    [
        ("exp(u)", 0, 3, np.exp),
        ("4.5e4/u", 300, 900, np.log),
        ("u^2.5", 1, 2, lambda u: u**3.5),
        ("1 + sqrt(u)", 1, 9, lambda u: u + u**1.5 / 1.5),
        ("2 + u/50", 0, 100, lambda u: 2 * u + u**2 / 100),
    ],
)
def test_kirchhoffs_potential_is_linear(conductivity, left, right, potential):
    problem = Problem(
        square(600),
        constants={"k": conductivity},
        operator="-div(k*grad(u))",
        boundary=ends(left, right),
        estimate=False,
    )
    share = (potential(problem.solve().values) - potential(left)) / (
        potential(right) - potential(left)
    )
    np.testing.assert_allclose(share, square(600).points[:, 0], atol=5e-3)


@pytest.mark.parametrize(
    ("loss", "surface"),
    [
        ("5.67e-8*(3^4 - u^4)", (1000 / 5.67e-8 + 81) ** 0.25),
        ("-5.67e-8*u^4", (1000 / 5.67e-8) ** 0.25),
        ("-1.3*abs(u - 20)^0.25*(u - 20)", 20 + (1000 / 1.3) ** 0.8),
        ("-1.3*(u - 20)^1.25", 20 + (1000 / 1.3) ** 0.8),
    ],
    ids=["radiation", "to a black sky", "free convection", "as handbooks write it"],
)
def test_a_nonlinear_loss_alone_sets_the_level(loss, surface):
    boundary = [Flux(1000, where="x == 0"), Flux(loss, where="x == 1"), Flux(0)]
    solution = Problem(square(), operator="-div(50*grad(u))", boundary=boundary).solve()
    np.testing.assert_allclose(solution.values, surface + 20 * (1 - square().points[:, 0]))
    np.testing.assert_allclose(solution.flows, [1000, -1000, 0], atol=1e-4)


def test_a_soap_film_is_a_catenoid():
    solution = Problem(
        drbfpu.Disk((0, 0), 3) - drbfpu.Disk((0, 0), 1.5),
        count=500,
        operator="-div(grad(u)/sqrt(1 + dx(u)^2 + dy(u)^2))",
        boundary=Dirichlet(lambda x, y: np.arccosh(np.hypot(x, y))),
    ).solve()
    truth = np.arccosh(np.hypot(*solution.nodes.points.T))
    np.testing.assert_allclose(solution.values, truth, atol=1e-3)


@pytest.mark.parametrize("step", [0.05, None])
@pytest.mark.parametrize(
    ("operator", "capacity", "final"),
    [("-u*(1 - u)", 1, 1 / (1 + 9 * np.exp(-2))), ("-1", "1 + u", np.sqrt(1.21 + 4) - 1)],
    ids=["logistic growth", "capacity that rises"],
)
def test_a_uniform_state_follows_its_ordinary_equation(operator, capacity, final, step):
    time = Time(2, step, 0.1, capacity=capacity)
    problem = Problem(
        square(100), operator=f"-laplacian(u) {operator}", boundary=Flux(0), time=time
    )
    np.testing.assert_allclose(problem.solve().values, final, rtol=1e-3)


def test_a_solution_that_ends_in_finite_time_is_no_result():
    time = Time(2, initial=1)
    with pytest.raises(NumericalError):
        Problem(square(100), operator="-laplacian(u) - u^2", boundary=Flux(0), time=time).solve()


@pytest.mark.parametrize("scale", [1, 1e-9])
def test_two_unknowns_exchange_on_the_boundary(method, scale):
    """Two rods touch at their ends, with the resistances 1, 1/2 and 1/3 in series."""
    solution = Problem(
        square(),
        operator={"a": "-laplacian(a)", "b": "-div(3*grad(b))"},
        constants={"s": scale},
        boundary=[
            Dirichlet({"a": 11, "b": 0}, where="x == 0"),
            Flux({"a": "2*(b/s - a)", "b": "2*(a*s - b)"}, where="x == 1"),
            Flux({"a": 0, "b": 0}),
        ],
    ).solve(method)
    x = square().points[:, 0]
    np.testing.assert_allclose(solution.values / (1, scale), np.c_[11 - 6 * x, 2 * x], atol=1e-6)
    np.testing.assert_allclose(solution.flows["a"], [6, -6, 0], atol=1e-6)
    np.testing.assert_allclose(solution.flows["b"], [-6 * scale, 6 * scale, 0], atol=1e-6 * scale)


def test_a_wire_that_its_current_heats_in_si_units(solve_text):
    """Kohlrausch: under Wiedemann and Franz's law the peak depends on the voltage alone."""
    solution = solve_text("""
domain: {box: {min: [0, 0], max: [0.01, 0.004]}}
nodes: {count: 400}
unknowns: [V, T]
constants: {k: 400, lorenz: 2.44e-8, sigma: k/(lorenz*T)}
operator: {V: -div(sigma*grad(V)), T: -div(k*grad(T))}
source: {T: sigma*(dx(V)^2 + dy(V)^2)}
boundary:
  - {where: x == 0, dirichlet: {V: 0, T: 300}}
  - {where: x == 0.01, dirichlet: {V: 0.1, T: 300}}
  - {flux: {V: 0, T: 0}}
""")
    peak = np.sqrt(300**2 + 0.1**2 / (4 * 2.44e-8))
    np.testing.assert_allclose(solution([0.005, 0.002]), [0.05, peak], rtol=1e-4)
    assert sum(solution.flows["T"]) == pytest.approx(-0.1 * solution.flows["V"][1], rel=1e-4)


def test_a_plate_is_two_poisson_problems():
    solution = Problem(
        square(400),
        operator={"m": "-laplacian(m)", "w": "-laplacian(w) - m"},
        source={"m": 1},
        boundary=Dirichlet(0),
    ).solve()
    assert solution([0.5, 0.5], "w") == pytest.approx(0.00406235, rel=1e-3)  # Navier's series


def test_an_unknown_without_capacity_follows_at_once():
    solution = Problem(
        square(100),
        operator={"a": "-laplacian(a) + b", "b": "-laplacian(b) + b - 2*a"},
        boundary=Flux(0),
        time=Time(1, 0.02, {"a": 1, "b": 0}, capacity={"a": 1, "b": 0}),
        estimate=False,
    ).solve()
    np.testing.assert_allclose(solution.values / (1, 2), np.exp(-2), rtol=2e-3)


@pytest.mark.parametrize(
    "band", ["where(abs(u - 1.1) < 0.01, 50, 0)", "exp(-((u - 1.1)/0.01)^2)/(0.01*sqrt(pi))"]
)
def test_a_step_does_not_jump_over_a_latent_heat(band):
    time = Time(2.5, 0.25, 0, capacity=f"1 + {band}")
    with suppress(drbfpu.InputWarning):  # to say so is right too
        solution = Problem(square(60), source=1, boundary=Flux(0), time=time).solve()
        np.testing.assert_allclose(solution.values, 1.5, rtol=1e-2)


@pytest.mark.parametrize(
    ("conductivity", "source", "boundary", "centre"),
    [("u", 1, Dirichlet(0), np.sqrt(2 * 0.0736714)), ("dx(u)^2 + dy(u)^2", 0, ends(0, 1), 0.5)],
    ids=["groundwater", "power law"],
)
def test_a_conductivity_that_vanishes_at_the_start(conductivity, source, boundary, centre):
    data = {"operator": f"-div(({conductivity})*grad(u))", "source": source, "boundary": boundary}
    try:
        solution = Problem(square(), estimate=False, **data).solve()
    except NumericalError as error:
        assert "no solution" not in str(error) and "guess" in str(error)
    else:
        assert solution([0.5, 0.5]) == pytest.approx(centre, rel=2e-2)
