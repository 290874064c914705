"""Triangles between nodes: they fill the domain once, and bend onto its true outline."""

import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator

from drbfpu import Box, Disk, Polygon, generate_nodes, named_domain
from drbfpu.geometry.cells.cells import OUTSIDE
from drbfpu.geometry.cells.fill import cells_of

SLIT = Polygon([(0, 0), (1, 0.01), (1, 1), (-1, 1), (-1, -1), (1, -1), (1, -0.01)])
PLATE = Box((0, 0), (2, 1), "rim") - Disk((0.5, 0.5), 0.2, "bore") - Disk((1.4, 0.5), 0.3)
SHAPES = {
    "square": named_domain("square"),
    "star": named_domain("star"),
    "slit": SLIT,
    "plate": PLATE,
    "cusp": Box((0, 0), (2, 2)) - Disk((1, 0.5), 0.5),
    "crescent": Disk() - Disk((0.3, 0), 0.7),
    "tiny and far": Disk((3, 7), 1e-5),
}


def cross(a, b):
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def measures(cells, degree=10):
    """Each cell's area and each facet's length, with the facets bent."""
    a, b, c = cells.points[cells.corners].transpose(1, 0, 2)
    areas, facets = cross(b - a, c - a) / 2, cells.facets
    bent = facets.bent(degree)
    curve = BarycentricInterpolator(np.linspace(-1, 1, degree + 1), bent - bent[:, :1], axis=1)
    t, weights = np.polynomial.legendre.leggauss(12)
    bulges = cross(curve(t), curve.derivative(t)) @ weights / 2
    np.add.at(areas, facets.inner, bulges)
    np.add.at(areas, facets.outer[facets.outer >= 0], -bulges[facets.outer >= 0])
    return areas, np.linalg.norm(curve.derivative(t), axis=2) @ weights


def check(cells, nodes):
    """The invariants of `Cells`."""
    facets, count = cells.facets, len(cells.points)
    assert np.array_equal(cells.points[: len(nodes)], nodes.points)
    assert len(np.unique(cells.corners)) == count
    a, b, c = cells.points[cells.corners].transpose(1, 0, 2)
    assert (cross(b - a, c - a) > 0).all()
    assert (measures(cells)[0] > 0).all()
    following = np.roll(cells.corners, -1, axis=1)
    owners = {
        edge: i // 3 for i, edge in enumerate(zip(cells.corners.flat, following.flat, strict=True))
    }
    assert len(owners) == cells.corners.size
    expected = set()
    for (p, q), cell in owners.items():
        other = owners.get((q, p), OUTSIDE)
        if other == OUTSIDE or (cells.regions[cell] != cells.regions[other] and p < q):
            expected.add(frozenset((p, q)))
    assert len(facets.corners) == len(expected)
    for (p, q), inner, outer in zip(facets.corners, facets.inner, facets.outer, strict=True):
        assert frozenset((p, q)) in expected
        assert (inner, outer) == (owners[p, q], owners.get((q, p), OUTSIDE))
    assert np.array_equal(facets.bent(3)[:, [0, -1]], cells.points[facets.corners])


@pytest.mark.parametrize("kind", ["poisson-disk", "grid", "halton"])
@pytest.mark.parametrize("name", SHAPES)
def test_cells_have_the_area_and_the_perimeter_of_the_domain(name, kind):
    domain = SHAPES[name]
    nodes = generate_nodes(domain, spacing=domain.size / 25, kind=kind)
    cells = cells_of(nodes)
    check(cells, nodes)
    areas, lengths = measures(cells)
    assert areas.sum() == pytest.approx(domain.volume, rel=1e-8)
    assert lengths.sum() == pytest.approx(domain.boundary_measure, rel=1e-6)
    if name not in ("cusp", "crescent"):
        assert len(cells.points) <= len(nodes) + 10 * (name == "star")
        assert areas.min() > 1e-2 * areas.mean()


def test_facets_carry_the_names_of_their_parts():
    cells = cells_of(generate_nodes(PLATE, count=400))
    lengths = measures(cells)[1]
    for part, length in (("rim", 6), ("bore", 0.4 * np.pi), ("", 0.6 * np.pi)):
        assert lengths[cells.facets.parts == part].sum() == pytest.approx(length)


@pytest.mark.parametrize("kind", ["poisson-disk", "grid"])
def test_cells_follow_regions_that_the_nodes_do_not_know(kind):
    regions = [Disk((0.5, 0.5), 0.2), Box((0.5, -1), (1, 2)), Box((0, 0), (1, 0.01))]
    nodes = generate_nodes(named_domain("square"), spacing=0.05, kind=kind)
    cells = cells_of(nodes, regions)
    check(cells, nodes)
    areas = np.bincount(cells.regions + 1, measures(cells)[0])
    half = 0.02 * np.pi
    assert areas == pytest.approx([0.495 - half, 2 * half, 0.5 - half, 0.005], rel=1e-9)
