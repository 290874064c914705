"""The weak form reproduces polynomials, converges at its order, is stable and conserves."""

from functools import cache

import numpy as np
import pytest

import drbfpu
from drbfpu import Ball, Box, Dirichlet, Disk, Flux, Method, Neumann, Problem, Robin, Time
from drbfpu.linalg.spectrum import spectrum

SHAPES = {
    "square": Box((0, 0), (1, 1)),
    "L": drbfpu.Polygon([(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)]),
    "pierced ellipse": drbfpu.Ellipse((0.5, 0.5), (0.9, 0.6)) - Disk((0.6, 0.5), 0.25),
    "cube": Box((0, 0, 0), (1, 1, 1)),
    "ball": Ball((0.5, 0.5, 0.5), 0.6),
}


@cache
def nodes_on(name, count):
    return drbfpu.generate_nodes(SHAPES.get(name) or drbfpu.named_domain(name), count=count)


@pytest.mark.parametrize(
    ("shape", "count", "tolerance"),
    [("L", 200, 1e-8), ("pierced ellipse", 300, 1e-6), ("cube", 300, 1e-8), ("ball", 300, 3e-4)],
)
def test_a_cubic_is_recovered_with_a_full_tensor_and_every_condition(
    method, shape, count, tolerance
):
    """The data are derived by hand, so that they do not share a fault with the operator."""
    nodes = nodes_on(shape, count)
    solid = nodes.dim == 3
    u = "(x^3 - 2*x*y + y^2" + " + x*z^2" * solid + ")"
    ux, uy = "(3*x^2 - 2*y" + " + z^2" * solid + ")", "(2*y - 2*x)"
    slope = f"(nx*{ux} + ny*{uy}" + " + nz*2*x*z" * solid + ")"
    problem = Problem(
        nodes,
        operator="-3*dxx(u) - dxy(u) - dyy(u) + dx(u) + 2*u" + " - 2*dzz(u)" * solid,
        source=f"-18*x + {ux} + 2*{u}" + " - 4*x" * solid,
        boundary=[
            Dirichlet(u, where="x < 0.3"),
            Neumann(slope, where="y > 0.6"),
            Robin("2 + x", 0.5, f"(2 + x)*{u} + 0.5*{slope}"),
        ],
        estimate=False,
    )
    solution = problem.solve(Method(method, degree=3))
    x, y, z = nodes.points[:, [0, 1, -1]].T
    assert solution.statistics["recipe"] == "weak"
    truth = x**3 - 2 * x * y + y**2 + solid * x * z**2
    assert np.abs(solution.values - truth).max() < tolerance


def wave_error(nodes, method):
    """Of u = sin(2x + y) exp(y), with a flux on the upper half."""
    flux = Neumann("((2*nx + ny)*cos(2*x + y) + ny*sin(2*x + y))*exp(y)", where="y > 0")
    problem = Problem(
        nodes,
        source="(4*sin(2*x + y) - 2*cos(2*x + y))*exp(y)",
        boundary=[flux, Dirichlet("sin(2*x + y)*exp(y)")],
        estimate=False,
    )
    x, y = nodes.points.T[:2]
    return np.abs(problem.solve(method).values - np.sin(2 * x + y) * np.exp(y)).max()


@pytest.mark.parametrize(
    ("name", "degree"),
    [*(("d-rbf-pu", degree) for degree in range(2, 7)), ("rbf-pu", 4), ("rbf-fd", 4)],
)
def test_the_order_is_the_degree_and_the_error_below_collocations(name, degree):
    clouds = [nodes_on("disk", count) for count in (200, 600, 1800)]
    errors = [wave_error(nodes, Method(name, degree=degree)) for nodes in clouds]
    order = -2 * np.polyfit(np.log([len(nodes) for nodes in clouds]), np.log(errors), 1)[0]
    assert order > degree - 0.3, errors
    assert errors[1] < wave_error(clouds[1], Method(name, "robust", degree=degree))


def test_the_order_is_kept_on_a_curved_solid():
    clouds = [drbfpu.generate_nodes(Ball(), count=count) for count in (300, 1500)]
    coarse, fine = (wave_error(nodes, Method(degree=3)) for nodes in clouds)
    assert coarse / fine > (len(clouds[1]) / len(clouds[0])) ** (2.7 / 3)


@pytest.mark.parametrize(
    ("shape", "degree"), [("star", 2), ("star", 4), ("L", 4), ("L", 6), ("bumpy-ball", 4)]
)
def test_no_mode_grows(method, shape, degree):
    boundary = [Dirichlet(0, where="y < 0.1"), Neumann(0)]
    system = Problem(nodes_on(shape, 300), boundary=boundary).assemble(
        Method(method, degree=degree)
    )
    assert spectrum(system)[0].real < 0


def test_each_entry_gets_its_own_flow(method):
    """u = 2x - x² has no slope at x = 1, and all of the source leaves at x = 0."""
    boundary = [Dirichlet(0, where="x == 0"), Robin(1, 1, 1, where="x == 1"), Flux(0)]
    operator = "-div(5*grad(u))"
    problem = Problem(nodes_on("square", 200), operator=operator, source=10, boundary=boundary)
    np.testing.assert_allclose(problem.solve(method).flows, [-10, 0, 0], atol=1e-7)


def test_given_values_that_meet_at_a_corner_share_the_flow_rightly():
    sides = [Dirichlet("3*x + y", where=side) for side in ("x == 0", "x == 1", "y == 0", "y == 1")]
    flows = Problem(nodes_on("square", 200), boundary=sides).solve().flows
    np.testing.assert_allclose(flows, [-3, 3, -1, 1], atol=1e-6)


@pytest.mark.parametrize(
    ("shape", "volume", "tolerance"),
    [("L", 0.75, 1e-8), ("pierced ellipse", np.pi * (0.54 - 0.0625), 1e-6), ("cube", 1, 1e-8)],
)
def test_the_flows_balance_the_source_even_on_coarse_nodes(method, shape, volume, tolerance):
    boundary = [Dirichlet("y", where="x < 0.2"), Flux("4*(1 - u)", where="y > 0.7"), Flux(-1)]
    problem = Problem(nodes_on(shape, 300), source=7, boundary=boundary, estimate=False)
    assert sum(problem.solve(method).flows) == pytest.approx(-7 * volume, rel=tolerance)


@pytest.mark.parametrize("step", [0.25, None])
def test_an_insulated_body_with_a_notch_keeps_its_heat(method, step):
    time = Time(8, step, "x")
    problem = Problem(nodes_on("L", 200), boundary=Flux(0), time=time, estimate=False)
    np.testing.assert_allclose(problem.solve(method).values, 5 / 12, atol=1e-6)


def harmonic_error(points, normals):
    x, y = points.T[:2]
    slope = Neumann("exp(x)*(nx*sin(y) + ny*cos(y))", where="y > 0.5")
    nodes = drbfpu.Nodes(points, normals)
    solution = Problem(nodes, boundary=[slope, Dirichlet("exp(x)*sin(y)")]).solve()
    return np.abs(solution.values - np.exp(x) * np.sin(y)).max()


@pytest.mark.parametrize("seed", [0, 1, 5])
@pytest.mark.parametrize(("dense", "width"), [(100, 0.2), (10_000, 0.02)])
def test_a_cloud_whose_density_jumps(seed, dense, width):
    made, rng = nodes_on("square", 200), np.random.default_rng(seed)
    corner = rng.uniform(0.2, 0.6, 2)
    kept = (np.abs(made.points - corner - width / 2) > 0.55 * width).any(axis=1)
    patch = corner + width * rng.random((round(200 * dense * width**2), 2))
    normals = np.vstack([made.normals[kept], 0 * patch])
    assert harmonic_error(np.vstack([made.points[kept], patch]), normals) < 2e-3


@pytest.mark.parametrize("shape", ["square", "disk", "cube"])
@pytest.mark.parametrize("slide", [0, 0.4], ids=["behind a node", "between nodes"])
def test_interior_nodes_a_thousandth_of_a_spacing_from_the_rim(shape, slide):
    made = nodes_on(shape, 300)
    flat = made.on_boundary & ((np.abs(made.normals).max(axis=1) > 0.999) | (shape == "disk"))
    feet, normals = made.points[flat][::4], made.normals[flat][::4]
    feet = feet + slide * made.spacing * np.roll(normals, 1, axis=1) * (1, -1, 1)[: made.dim]
    if shape == "disk":
        feet = normals = feet / np.linalg.norm(feet, axis=1, keepdims=True)
    close = feet - 1.1e-3 * made.spacing * normals  # any nearer, and they are merged
    points, normals = np.vstack([made.points, close]), np.vstack([made.normals, 0 * close])
    assert harmonic_error(points, normals) < 2e-3
