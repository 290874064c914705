"""A collocated solution that a notch or steep grading spoils is never passed off as accurate."""

import numpy as np
import pytest

import drbfpu
from drbfpu import Dirichlet, Neumann
from drbfpu.model.resolution import grading_of, notches_of

ROBUST = drbfpu.Method(recipe="robust")
FACES = "x >= 0 and x < 1 - 1e-9 and abs(y) < 0.9999"


def notched(degrees, **nodes):
    """A square with an insulated notch of this opening, and the harmonic mode of its tip."""
    gap = np.radians(degrees)
    half, order = np.tan(gap / 2), np.pi / (2 * np.pi - gap)
    outline = [(0, 0), (1, half), (1, 1), (-1, 1), (-1, -1), (1, -1), (1, -half)]

    def mode(x, y):
        angle = np.clip(np.arctan2(y, x) % (2 * np.pi) - gap / 2, 0, 2 * np.pi - gap)
        return np.hypot(x, y) ** order * np.cos(order * angle)

    return drbfpu.generate_nodes(drbfpu.Polygon(outline), kind="poisson-disk", **nodes), mode


def require_admitted(problem, exact):
    with pytest.warns(drbfpu.InputWarning, match="not resolved near"):
        solution = problem.solve(ROBUST)
    assert solution.estimate > np.abs(solution.values - exact).max() / np.ptp(solution.values) / 2


@pytest.mark.parametrize("degrees", [2, 30, 80])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("bare_cloud", [False, True])
def test_a_large_error_at_a_notch_is_reported(degrees, seed, bare_cloud):
    nodes, mode = notched(degrees, count=1000, seed=seed)
    if bare_cloud:
        nodes = drbfpu.Nodes(nodes.points, nodes.normals)
    problem = drbfpu.Problem(nodes, boundary=[Neumann(0, where=FACES), Dirichlet(mode)])
    require_admitted(problem, mode(*nodes.points.T))


def collocated_error(nodes, mode):
    boundary = [Neumann(0, where=FACES), Dirichlet(mode)]
    solution = drbfpu.Problem(nodes, boundary=boundary, estimate=False).solve(ROBUST)
    return np.abs(solution.values - mode(*nodes.points.T)).max()


def test_grading_towards_a_wide_notch_reduces_the_error():
    errors = []
    for size in ({"count": 3000}, {"spacing": "0.0001 + 0.1*hypot(x, y)"}):
        nodes, mode = notched(89, **size)
        errors.append(collocated_error(nodes, mode))
    assert errors[1] < errors[0] / 5


@pytest.mark.parametrize("seed", range(5))
def test_the_default_kernel_keeps_a_wide_notch_in_bounds(seed):
    assert collocated_error(*notched(89, count=3000, seed=seed)) < 0.15


@pytest.mark.filterwarnings("error")
def test_a_smooth_solution_at_a_notch_passes_in_silence(either):
    nodes = notched(30, count=1000)[0]
    flux = Neumann("exp(x)*(nx*sin(y) + ny*cos(y))", where=FACES)
    problem = drbfpu.Problem(nodes, boundary=[flux, Dirichlet("exp(x)*sin(y)")])
    x, y = nodes.points.T
    assert len(notches_of(problem))
    assert np.abs(problem.solve(either).values - np.exp(x) * np.sin(y)).max() < 1e-3


def test_convex_corners_and_resolved_holes_are_no_notches():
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
def test_steep_grading_keeps_the_accuracy(either, domain, slope, seed):
    problem, exact = graded(domain, slope, seed)
    assert np.abs(problem.solve(either).values - exact).max() < (1e-4 if domain == "disk" else 1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_grading_too_steep_to_collocate_on_is_reported(seed):
    problem, exact = graded("disk", 0.7, seed)
    require_admitted(problem, exact)
    assert np.abs(problem.solve().values - exact).max() < 2e-3, "the default copes with it"


def test_scattered_nodes_do_not_pass_for_graded():
    disk = drbfpu.generate_nodes(drbfpu.named_domain("disk"), count=3000, kind="halton")
    problem = drbfpu.Problem(drbfpu.Nodes(disk.points, disk.normals), boundary=Dirichlet(0))
    assert grading_of(problem.nodes, ROBUST.resolved(2)) is None
