from itertools import combinations
from math import factorial

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import drbfpu
from drbfpu import Ball, Box, Disk, Nodes, generate_nodes
from drbfpu.io.cells import display_cells, section, surface

SQUARE, CUBE = Box((0, 0), (1, 1)), Box((0, 0, 0), (1, 1, 1))


def volumes(points, cells):
    return np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) / factorial(points.shape[1])


@pytest.mark.parametrize(
    ("make", "volume"),
    [
        (lambda: SQUARE - Disk((0.5, 0.5), 0.25), 1 - np.pi / 16),
        (lambda: SQUARE - Box((0.5, 0.5), (2, 2)), 0.75),
        (lambda: Box((1e6, 1e6), (1e6 + 1, 1e6 + 1)), 1),
        (lambda: CUBE - Ball((0.5, 0.5, 0.5), 0.3), 1 - 0.036 * np.pi),
        (lambda: Box((0, 0, 0), (2, 1, 1)) - Box((1, -1, 0.5), (3, 2, 2)), 1.5),
    ],
)
def test_cells_fill_the_domain_and_no_more(make, volume):
    nodes = generate_nodes(make(), count=1500)
    cells = display_cells(nodes)
    sizes = volumes(nodes.points, cells)
    for pair in combinations(range(nodes.dim + 1), 2):
        midpoints = nodes.points[cells[:, pair]].mean(axis=1)
        assert nodes.domain.distance(midpoints).max() < 1.5 * nodes.spacing
    assert sizes.min() > 0
    assert sizes.sum() == pytest.approx(volume, rel=0.002 if nodes.dim == 2 else 0.015)


def test_no_cell_crosses_a_thin_slit_with_staggered_sides():
    plain = generate_nodes(SQUARE, spacing=0.05)
    keep = abs(plain.points[:, 0] - 0.5) > 0.025
    y = np.arange(0, 0.96, 0.05)
    sides = [np.column_stack([0 * y + x, y + dy]) for x, dy in [(0.4999, 0), (0.5001, 0.025)]]
    normals = np.repeat([[1, 0], [-1, 0]], len(y), axis=0)
    nodes = Nodes(np.vstack([plain.points[keep], *sides]), [*plain.normals[keep], *normals])
    cells = display_cells(nodes)
    left = nodes.points[cells, 0] < 0.5
    assert (left.all(axis=1) | ~left.any(axis=1)).all()
    assert volumes(nodes.points, cells).sum() == pytest.approx(1, abs=0.005)


def test_surface_and_section_of_a_ball():
    nodes = generate_nodes(Ball((0, 0, 0), 1), count=1500)
    cells = display_cells(nodes)
    assert nodes.on_boundary[surface(cells)].all()
    triangles = section(cells, nodes.points[:, 2] - 0.3, nodes.points)
    np.testing.assert_allclose(triangles[..., 2], 0.3)
    areas = abs(np.linalg.det(triangles[:, 1:, :2] - triangles[:, :1, :2])) / 2
    assert areas.sum() == pytest.approx(np.pi * 0.91, rel=0.02)


def test_the_picture_shows_the_values_and_leaves_the_hole_blank():
    nodes = generate_nodes(SQUARE - Disk((0.5, 0.5), 0.25), count=400)
    solution = drbfpu.Problem(nodes, source=0, boundary=[drbfpu.Dirichlet("x")]).solve()
    canvas = FigureCanvasAgg(Figure())
    ax = solution.plot(canvas.figure.add_subplot())
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3]
    hole, cold, hot = (
        pixels[int(row), int(column)]
        for column, row in ax.transData.transform([(0.5, 0.5), (0.03, 0.5), (0.97, 0.5)])
    )
    assert hole.tolist() == [255, 255, 255]
    assert cold[1] < 40 and hot[1] > 200 and hot[2] < 60
