"""A solution spoilt by a notch or by steep grading is never returned as if it were accurate."""

import warnings

import numpy as np
import pytest

import drbfpu
from drbfpu import Dirichlet, Neumann
from drbfpu.model.resolution import grading_of, notches_of

FACES = "x >= 0 and x < 1 - 1e-9 and abs(y) < 0.9999"


def notched(degrees, **nodes):
    """A square with an insulated notch of this opening, and the harmonic mode of its tip."""
    gap = np.radians(degrees)
    half, order = np.tan(gap / 2), np.pi / (2 * np.pi - gap)
    outline = [(0, 0), (1, half), (1, 1), (-1, 1), (-1, -1), (1, -1), (1, -half)]

    def mode(x, y):
        angle = np.clip(np.arctan2(y, x) % (2 * np.pi) - gap / 2, 0, 2 * np.pi - gap)
        return np.hypot(x, y) ** order * np.cos(order * angle)

    return drbfpu.generate_nodes(drbfpu.Polygon(outline), **nodes), mode


@pytest.mark.parametrize("degrees", [2, 30, 80])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("bare_cloud", [False, True])
def test_a_large_error_at_a_notch_is_reported(degrees, seed, bare_cloud):
    nodes, mode = notched(degrees, count=1000, seed=seed)
    if bare_cloud:
        nodes = drbfpu.Nodes(nodes.points, nodes.normals)
    problem = drbfpu.Problem(nodes, boundary=[Neumann(0, where=FACES), Dirichlet(mode)])
    with warnings.catch_warnings():
        warnings.simplefilter("error", drbfpu.InputWarning)
        with pytest.raises((drbfpu.InputWarning, drbfpu.NumericalError), match="re-entrant"):
            problem.solve()


@pytest.mark.filterwarnings("ignore:The solution is not resolved")
def test_grading_towards_a_wide_notch_reduces_the_error():
    errors = []
    for size in ({"count": 3000}, {"spacing": "0.0001 + 0.1*hypot(x, y)"}):
        nodes, mode = notched(89, **size)
        problem = drbfpu.Problem(nodes, boundary=[Neumann(0, where=FACES), Dirichlet(mode)])
        errors.append(np.abs(problem.solve().values - mode(*nodes.points.T)).max())
    assert errors[1] < errors[0] / 5


@pytest.mark.filterwarnings("ignore:The solution is not resolved")
@pytest.mark.parametrize("seed", range(5))
def test_the_default_kernel_keeps_a_wide_notch_in_bounds(seed):
    nodes, mode = notched(89, count=3000, seed=seed)
    problem = drbfpu.Problem(nodes, boundary=[Neumann(0, where=FACES), Dirichlet(mode)])
    assert np.abs(problem.solve().values - mode(*nodes.points.T)).max() < 0.15


@pytest.mark.filterwarnings("error")
def test_a_smooth_solution_at_a_notch_passes_in_silence():
    nodes = notched(30, count=1000)[0]
    flux = Neumann("exp(x)*(nx*sin(y) + ny*cos(y))", where=FACES)
    problem = drbfpu.Problem(nodes, boundary=[flux, Dirichlet("exp(x)*sin(y)")])
    x, y = nodes.points.T
    assert len(notches_of(problem))
    assert np.abs(problem.solve().values - np.exp(x) * np.sin(y)).max() < 1e-3


def test_convex_corners_and_resolved_holes_cost_no_second_solve():
    plate = drbfpu.Box((0, 0), (1, 1)) - drbfpu.Disk((0.5, 0.5), 0.2)
    problem = drbfpu.Problem(drbfpu.generate_nodes(plate, count=1000), boundary=Neumann(0))
    assert not len(notches_of(problem))


def graded(domain, slope, seed):
    """A harmonic function on nodes whose spacing grows a hundredfold from the centre."""
    radius = "hypot(x, y)" if domain == "disk" else "sqrt(x^2 + y^2 + z^2)"
    largest = 0.1 if domain == "disk" else 0.25
    spacing = f"min({largest}, {largest / 100} + {slope}*{radius})"
    nodes = drbfpu.generate_nodes(drbfpu.named_domain(domain), spacing=spacing, seed=seed)
    x, y = nodes.points.T[:2]
    return drbfpu.Problem(nodes, boundary=Dirichlet("exp(x)*sin(y)")), np.exp(x) * np.sin(y)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("domain", "slope"), [("disk", 0.1), ("disk", 0.3), ("ball", 0.35)])
def test_steep_grading_keeps_the_accuracy(domain, slope, seed):
    problem, exact = graded(domain, slope, seed)
    assert np.abs(problem.solve().values - exact).max() < (1e-4 if domain == "disk" else 1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_grading_too_steep_to_solve_on_is_reported(seed):
    problem, _ = graded("disk", 0.7, seed)
    with (
        warnings.catch_warnings(action="error", category=drbfpu.InputWarning),
        pytest.raises((drbfpu.InputWarning, drbfpu.NumericalError), match="steeply graded"),
    ):
        problem.solve(drbfpu.Method(recipe="robust"))


def test_scattered_nodes_do_not_pass_for_graded():
    disk = drbfpu.generate_nodes(drbfpu.named_domain("disk"), count=3000, kind="halton")
    problem = drbfpu.Problem(drbfpu.Nodes(disk.points, disk.normals), boundary=Dirichlet(0))
    assert grading_of(problem.nodes, drbfpu.Method(recipe="robust").resolved(2)) is None
