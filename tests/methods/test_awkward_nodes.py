"""Problems on node sets that trouble meshfree methods."""

from functools import cache

import numpy as np
import pytest

import drbfpu
from drbfpu.bench.gallery import model_problem


def error(nodes, method, **options):
    """Of the Dirichlet problem for the harmonic u = exp(x) sin(y)."""
    x, y = nodes.points.T[:2]
    exact = np.exp(x) * np.sin(y)
    problem = drbfpu.Problem(nodes, source=0, boundary=drbfpu.Dirichlet(exact), estimate=False)
    solution = problem.solve(drbfpu.Method(method, **options))
    return np.abs(solution.values - exact).max(), solution.system.matrix


def lattice(*counts):
    """Points and normals of a grid on the unit square or cube."""
    points = np.indices(counts).reshape(len(counts), -1).T / (np.array(counts) - 1)
    return points, (points == 1) * 1.0 - (points == 0)


@cache
def unit_nodes(domain):
    return drbfpu.generate_nodes(drbfpu.named_domain(domain), count=500, kind="halton")


@pytest.mark.parametrize("domain", ["disk", "ball"])
@pytest.mark.parametrize(("shift", "scale"), [(1e6, 1), (0, 1e-6), (0, 1e6)])
def test_shifted_or_scaled_coordinates_give_the_same_accuracy(method, domain, shift, scale):
    unit = unit_nodes(domain)
    x, y = unit.points.T[:2]
    exact = np.exp(x) * np.sin(y) + x**2
    slope = unit.normals[:, 0] * (np.exp(x) * np.sin(y) + 2 * x)
    slope += unit.normals[:, 1] * np.exp(x) * np.cos(y)

    def solved(shift, scale):
        problem = drbfpu.Problem(
            drbfpu.Nodes(shift + scale * unit.points, unit.normals),
            source=-2 / scale**2,
            boundary=[drbfpu.Neumann(slope / scale, where=y > 0), drbfpu.Dirichlet(exact)],
        )
        return np.abs(problem.solve(method).values - exact).max()

    assert solved(shift, scale) < 2 * solved(0, 1) < 2e-2


def test_spacing_graded_100_to_1_keeps_patches_bounded(method):
    nodes = drbfpu.generate_nodes(
        drbfpu.Box((0, 0), (1, 1)), spacing="0.0007 + 0.0693*sqrt((x^2 + y^2)/2)"
    )
    found, matrix = error(nodes, method, recipe="robust")
    assert found < 1e-5
    assert np.diff(matrix.indptr).max() <= (300 if method == "rbf-pu" else 80)
    found, matrix = error(nodes, method)
    assert found < 1e-5 and np.diff(matrix.indptr).max() <= 300


@pytest.mark.parametrize("counts", [(30, 30), (11, 11, 11)])
@pytest.mark.parametrize("seed", range(3))
def test_lattice_with_half_its_nodes_missing(method, counts, seed):
    points, normals = lattice(*counts)
    kept = normals.any(axis=1) | (np.random.default_rng(seed).random(len(points)) < 0.5)
    assert error(drbfpu.Nodes(points[kept], normals[kept]), method)[0] < 1e-4


def test_grid_twenty_times_finer_along_one_axis(method):
    assert error(drbfpu.Nodes(*lattice(11, 201)), method)[0] < 1e-4


@pytest.mark.parametrize("recipe", ["auto", "robust"])
def test_refining_such_a_grid_gives_full_order(method, recipe):
    errors = []
    for lines in (11, 41):
        points, normals = lattice(lines, 121)
        nodes = drbfpu.Nodes(points * (1, 6 / (lines - 1)) + (0, 0.5), normals)
        errors.append(error(nodes, method, recipe=recipe)[0])
    assert errors[1] < errors[0] / 4**3


@pytest.mark.parametrize("recipe", ["paper", "robust", "weak"])
def test_grid_with_nodes_exactly_on_the_rims(method, recipe):
    nodes = drbfpu.generate_nodes(drbfpu.named_domain("square"), spacing=1 / 32, kind="grid")
    assert error(nodes, method, recipe=recipe)[0] < 1e-6


@pytest.mark.parametrize(("recipe", "seed"), [("auto", 1), ("robust", 0), ("robust", 1)])
def test_solid_lattice_with_a_curved_neumann_boundary(method, recipe, seed):
    nodes = drbfpu.generate_nodes(drbfpu.named_domain("ball"), count=2000, kind="grid", seed=seed)
    problem = model_problem(nodes, "ball", "mixed", "poisson")
    problem.estimate = False
    assert problem.solve(drbfpu.Method(method, recipe)).error < 1e-2
