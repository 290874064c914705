"""Time stepping neither misses nor mangles the data."""

import warnings
from functools import cache

import numpy as np
import pytest

import drbfpu
from drbfpu import Box, Dirichlet, Flux, Material, PointSource, Problem, Time


@cache
def square(count=150):
    return drbfpu.generate_nodes(Box((0, 0), (1, 1)), count=count)


def top_hat(t):
    return 250.0 * (0.331 < t < 0.335)


PULSES = {
    "switch": {"source": "where(t > 0.331 and t < 0.335, 250, 0)"},
    "bell": {"source": "exp(-((t - 0.333)/0.002)^2)/(0.002*sqrt(pi))"},
    "triangle": {"source": "max(0, 1 - abs(t - 0.333)/0.004)/0.004"},
    "at the start": {"source": "1000*exp(-1000*t)"},
    "train": {"source": "where(sin(20*pi*t + 3) > cos(0.02*pi) and t < 1, 50, 0)"},
    "function": {"source": lambda x, t: top_hat(t) + 0 * x},
    "flux": {"boundary": [Flux("250*(0.331 < t < 0.335)", where="x == 0"), Flux(0)]},
    "flux function": {"boundary": [Flux(lambda x, t: top_hat(t) + 0 * x, where="x == 0"), Flux(0)]},
    "point": {"point_sources": [PointSource((0.3, 0.4), "250*(0.331 < t < 0.335)")]},
}


@pytest.mark.parametrize("step", [0.1, None])
@pytest.mark.parametrize("pulse", PULSES)
def test_a_pulse_shorter_than_a_step_delivers_its_heat(pulse, step):
    data = {"boundary": Flux(0)} | PULSES[pulse]
    problem = Problem(square(60), time=Time(3, step, 0, capacity=2), estimate=False, **data)
    np.testing.assert_allclose(problem.solve().values, 0.5, rtol=5e-3)


@pytest.mark.parametrize("step", [1e-5, 1e-3, 0.05, None])
def test_a_sudden_change_of_the_surface_does_not_ring(method, step):
    time = Time(6 * (step or 1e-3), step, 20, frames=7)
    boundary = [Dirichlet(820, where="x == 0"), Flux(0)]
    frames = Problem(square(400), boundary=boundary, time=time, estimate=False).solve(method).frames
    assert frames.min() > 20 - 8 and frames.max() < 820 + 8


def slab(x, t):
    """From 0, with the face x = 0 raised to 1 and the face x = 1 insulated."""
    waves = np.pi * (np.arange(200)[:, None] + 0.5)
    return 1 - (2 / waves * np.sin(waves * x) * np.exp(-(waves**2) * t)).sum(axis=0)


def test_step_control_follows_a_thermal_shock_in_si_units(solve_text):
    solution = solve_text("""
domain: {box: {min: [0, 0], max: [0.02, 0.01]}}
nodes: {count: 300}
constants: {k: 40, rho: 8000, c: 500}
operator: -div(k*grad(u))
boundary: [{where: x == 0, dirichlet: 393}, {flux: 0}]
time: {end: 20, initial: 293, capacity: rho*c, frames: 5}
""")
    np.testing.assert_allclose(solution.times, [0, 5, 10, 15, 20])
    x = solution.nodes.points[:, 0] / 0.02
    truth = [293 + 100 * slab(x, t / 40) for t in solution.times[1:]]
    np.testing.assert_allclose(solution.frames[1:], truth, atol=0.1)
    waves = np.pi * (np.arange(9) + 0.5)
    flow = 40 * 100 / 0.02 * 0.01 * 2 * np.exp(-(waves**2) / 2).sum()
    assert solution.flows[0] == pytest.approx(flow, rel=5e-3)


def test_step_control_follows_a_wave_that_its_frames_would_alias():
    boundary = Dirichlet("sin(20*pi*t)")
    problem = Problem(
        square(),
        source="20*pi*cos(20*pi*t) + 1",
        boundary=boundary,
        time=Time(0.5, initial=0, frames=6),
    )
    assert problem.solve()([0.5, 0.5]) == pytest.approx(0.0736714, abs=2e-3)


def test_two_bodies_in_contact_settle_at_the_mean_that_their_capacities_weigh():
    solution = Problem(
        Box((0, 0), (1, 1)),
        count=200,
        operator="-div(k*grad(u))",
        constants={"k": 1, "c": 1, "start": 0},
        materials=[Material(Box((0, 0), (0.3, 1)), {"k": 20, "c": 7, "start": 100})],
        boundary=Flux(0),
        time=Time(10, initial="start", capacity="c"),
        estimate=False,
    ).solve()
    np.testing.assert_allclose(solution.values, 75, rtol=1e-3)


def test_an_initial_state_that_jumps_between_the_nodes_keeps_its_heat():
    time = Time(3, 0.1, "where(hypot(x - 0.4, y - 0.5) < 0.17, 1, 0)")
    solution = Problem(square(), boundary=Flux(0), time=time, estimate=False).solve()
    np.testing.assert_allclose(solution.values, np.pi * 0.17**2, rtol=3e-3)


def test_a_quenched_ball_cools_as_its_series_says():
    solution = Problem(
        drbfpu.Disk() & Box((0, 0), (2, 2)),
        count=300,
        coordinates="axisymmetric",
        boundary=[Flux(0, where="y == 0"), Flux("-u")],
        time=Time(0.3, initial=1),
    ).solve()
    roots = np.pi * (np.arange(9) + 0.5)  # for a Biot number of 1
    centre = (2 * np.sin(roots) / roots * np.exp(-0.3 * roots**2)).sum()
    assert solution([0, 0]) == pytest.approx(centre, abs=5e-4)


@pytest.mark.parametrize("step", [0.01, None])
def test_a_blob_is_carried_without_smearing(step):
    solution = Problem(
        square(900),
        operator="-1e-6*laplacian(u) + dx(u)",
        boundary=[Dirichlet(0, where="x == 0"), Flux(0)],
        time=Time(0.3, step, "exp(-((x - 0.4)^2 + (y - 0.5)^2)/0.02)"),
    ).solve()
    truth = np.exp(-((solution.nodes.points - (0.7, 0.5)) ** 2).sum(axis=1) / 0.02)
    assert np.abs(solution.values - truth).max() < 5e-3


@pytest.mark.parametrize(("step", "order"), [(0.005, 1), (0.001, 1), (0.004, 2)])
def test_the_estimate_sees_the_error_of_the_step(step, order):
    time = Time(0.1, step, "sin(pi*x)*sin(pi*y)", order)
    with warnings.catch_warnings(record=True, action="always") as caught:
        solution = Problem(square(), boundary=Dirichlet(0), time=time).solve()
    truth = np.exp(-0.2 * np.pi**2) * np.sin(np.pi * solution.nodes.points).prod(axis=1)
    error = np.abs(solution.values - truth).max()
    assert error / 2 < solution.estimate < 20 * error
    assert any("shorter step" in str(warning.message) for warning in caught) == (error > 0.01)


@pytest.mark.parametrize("step", [0.25, None])
def test_a_film_that_is_switched_on_cools_a_body_at_rest(step):
    boundary, time = Flux("where(t > 0.33, -0.01*u, 0)"), Time(2, step, 1)
    problem = Problem(square(60), operator="-100*laplacian(u)", boundary=boundary, time=time)
    np.testing.assert_allclose(problem.solve().values, np.exp(-0.04 * 1.67), rtol=1e-4)
