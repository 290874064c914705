"""Boundaries that a patch must wrap round, or must not cross."""

from functools import cache

import numpy as np
import pytest

import drbfpu

SPACINGS = (0.1, 0.05, 0.025)


def order(errors):
    return np.polyfit(np.log(SPACINGS), np.log(errors), 1)[0]


@cache
def plate_with_hole(spacing):
    domain = drbfpu.Box((-1, -1), (1, 1)) - drbfpu.Disk((0, 0), 0.4, name="hole")
    return drbfpu.generate_nodes(domain, spacing=spacing)


@cache
def slit_ring(spacing, width):
    """A ring cut through along the negative x axis, so that the angle jumps across the cut."""
    domain = drbfpu.Disk((0, 0), 1.2) - drbfpu.Disk((0, 0), 0.6)
    slit = drbfpu.Box((-2, -width / 2), (0, width / 2), name="slit")
    return drbfpu.generate_nodes(domain - slit, spacing=spacing)


@pytest.mark.parametrize("recipe", ["auto", "robust"])
def test_flow_past_a_neumann_hole_converges_at_full_order(method, recipe):
    errors = []
    for nodes in map(plate_with_hole, SPACINGS):
        x, y = nodes.points.T
        exact = x * (1 + 0.4**2 / (x**2 + y**2))
        boundary = [drbfpu.Neumann(0, part="hole"), drbfpu.Dirichlet(exact)]
        solution = drbfpu.Problem(nodes, source=0, boundary=boundary, estimate=False).solve(
            drbfpu.Method(method, recipe)
        )
        errors.append(np.abs(solution.values - exact).max())
    assert order(errors) >= 3 and errors[-1] < 1e-4, errors


@pytest.mark.parametrize(
    ("recipe", "width"), [("robust", 0.02), ("robust", 0.001), ("auto", 0.001)]
)
@pytest.mark.parametrize("condition", ["dirichlet", "neumann"])
def test_slit_with_different_values_on_its_sides(method, condition, recipe, width):
    errors = []
    for spacing in SPACINGS:
        nodes = slit_ring(spacing, width)
        x, y = nodes.points.T
        exact = np.arctan2(y, x)
        boundary = [drbfpu.Dirichlet(exact)]
        if condition == "neumann":
            boundary.insert(0, drbfpu.Neumann("(x*ny - y*nx)/(x^2 + y^2)", part="slit"))
        solution = drbfpu.Problem(nodes, source=0, boundary=boundary, estimate=False).solve(
            drbfpu.Method(method, recipe)
        )
        errors.append(np.abs(solution.values - exact).max())
        rows, columns = solution.system.matrix[: len(nodes), : len(nodes)].nonzero()
        assert np.abs(exact[rows] - exact[columns]).max() < np.pi, "a patch reaches across"
    assert order(errors) >= 3 and errors[-1] < 1e-4, errors


@cache
def slit_block(kind, spacing):
    domain = drbfpu.Box((0, 0, -0.5), (1, 0.5, 0.5)) - drbfpu.Box((-1, -1, -0.01), (0.8, 2, 0.01))
    return drbfpu.generate_nodes(domain, spacing=spacing, kind=kind)


def test_a_jump_is_interpolated_right_up_to_a_slits_edges_and_corners():
    nodes = slit_block("poisson-disk", 0.08)
    points = np.random.default_rng(0).uniform((0, 0, 0.01), (0.15, 0.5, 0.05), (3000, 3))
    points[::2, 2] *= -1
    matrix = drbfpu.differentiation_matrix(nodes, "u", points=points, degree=2)
    assert np.abs(matrix @ np.sign(nodes.points[:, 2]) - np.sign(points[:, 2])).max() < 1e-9


@pytest.mark.parametrize(("kind", "spacing"), [("poisson-disk", 0.08), ("halton", 0.07)])
def test_no_patch_reaches_across_a_slit_in_3d(method, kind, spacing):
    nodes = slit_block(kind, spacing)
    matrix = drbfpu.differentiation_matrix(nodes, "laplacian(u)", method=method, degree=2)
    x, _, z = nodes.points.T
    rows, columns = matrix.nonzero()
    across = z[rows] * z[columns] < 0
    assert across.any(), "the halves are joined beyond the tip"
    assert not (across & (np.maximum(x[rows], x[columns]) < 0.5)).any()
