"""Tetrahedra fill solids once, and follow their faces, creases and regions."""

from itertools import product

import numpy as np
import pytest
from scipy.spatial import Delaunay

from drbfpu import Ball, Box, InputError, Nodes, Polygon, Surface, generate_nodes, named_domain
from drbfpu.geometry.cells.cells import OUTSIDE, lattice
from drbfpu.geometry.cells.fill import cells_of
from drbfpu.geometry.cells.tetrahedra import FAR, UNUSED, Tetrahedra
from drbfpu.geometry.shapes.extrusion import Cylinder, Extrusion
from drbfpu.geometry.shapes.surface import Faceted

PI = np.pi
CUBE = Box((0, 0, 0), (1, 1, 1))
BRACKET = Box((0, 0, 0), (2, 1, 0.4)) | Box((0, 0, 0), (0.4, 1, 1.6))
SHAFT = Cylinder((0, 0, 0), (1, 0, 0), 0.5) | Cylinder((1, 0, 0), (2, 0, 0), 0.25)
SIDES = [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]]


def oriented_keys(triangles, count):
    """A number for each triangle that depends on the way round, but not on the first corner."""
    order = (triangles.argmin(axis=1)[:, None] + np.arange(3)) % 3
    return np.take_along_axis(triangles, order, axis=1) @ np.array([count**2, count, 1])


def check_cells(cells, nodes):
    """The cells are positive and meet side to side, and their free sides are the boundary."""
    count, facets = len(cells.points), cells.facets
    assert np.array_equal(cells.points[: len(nodes)], nodes.points)
    assert len(np.unique(cells.corners)) == count
    steps = cells.points[cells.corners[:, 1:]] - cells.points[cells.corners[:, :1]]
    assert (np.linalg.det(steps) > -1e-3 * np.abs(steps).max(axis=(1, 2)) ** 3).all()
    sides = cells.corners[:, SIDES].reshape(-1, 3)
    keys = oriented_keys(sides, count)
    assert len(np.unique(keys)) == len(keys)
    free = keys[~np.isin(keys, oriented_keys(sides[:, ::-1], count))]
    own, outer = oriented_keys(facets.corners, count), facets.outer == OUTSIDE
    assert np.array_equal(np.sort(free), np.sort(own[outer]))
    assert (keys.reshape(-1, 4)[facets.inner] == own[:, None]).any(axis=1).all()
    assert (cells.regions[facets.inner] != cells.regions[facets.outer])[~outer].all()


def measures(cells, degree):
    """The volume within the bent facets of each region, then of the rest; the boundary's area."""
    x, w = np.polynomial.legendre.leggauss(degree + 3)
    u, v = (grid.ravel() for grid in np.meshgrid((x + 1) / 2, (x + 1) / 2))
    weights, v = np.outer(w, w).ravel() / 4 * (1 - u), v * (1 - u)
    a, b = np.array([(a, b) for a in range(degree + 1) for b in range(degree + 1 - a)]).T
    known = lattice(3, degree)
    fit = np.linalg.inv(known[:, 1:2] ** a * known[:, 2:] ** b)
    u, v, facets = u[:, None], v[:, None], cells.facets
    bent = facets.bent(degree) - cells.points.mean(axis=0)
    tables = u**a * v**b, a * u ** (a - 1) * v**b, b * u**a * v ** (b - 1)
    at, du, dv = (table @ fit @ bent for table in tables)
    normals, outer = np.cross(du, dv), facets.outer == OUTSIDE
    shares = (at * normals).sum(axis=2) @ weights / 3
    volumes = np.zeros(cells.regions.max() + 2)
    np.add.at(volumes, cells.regions[facets.inner], shares)
    np.add.at(volumes, cells.regions[facets.outer[~outer]], -shares[~outer])
    return volumes, (np.linalg.norm(normals[outer], axis=2) @ weights).sum()


def filled(domain, regions=(), **request):
    nodes = generate_nodes(domain, regions=regions, **request)
    cells = cells_of(nodes, regions)
    check_cells(cells, nodes)
    return cells


def turned(profile, sides, tilt=0.0):
    """A closed outline of (radius, height), swept round in long slivers and rounded as in STL."""
    r, z = np.array(profile, float).T[:, :, None]
    angles = 2 * PI * (np.arange(sides + 1) % sides) / sides
    grid = np.stack([r * np.cos(angles), r * np.sin(angles), z + 0 * angles], axis=-1)
    grid = np.concatenate([grid, grid[:1]])
    a, b, c, d = grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]
    triangles = np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)
    turn = [[1, 0, 0], [0, np.cos(tilt), np.sin(tilt)], [0, -np.sin(tilt), np.cos(tilt)]]
    return (triangles @ turn).astype(np.float32).astype(float)


def test_tetrahedra_are_qhulls_whenever_the_points_arrive():
    points = np.random.default_rng(0).random((600, 3))
    mesh = Tetrahedra(CUBE.bounds)
    for batch in np.split(points, [1, 500]):
        mesh.insert(batch, np.full(len(batch), 1e-4))
    ours = mesh.corners[mesh.state != UNUSED]
    assert {*map(frozenset, ours)} == {*map(frozenset, Delaunay(mesh.points).simplices)}
    assert np.array_equal(mesh.points[FAR:], points)


@pytest.mark.parametrize("kind", ["poisson-disk", "halton", "hammersley", "grid"])
def test_a_bracket_is_filled_exactly_and_nothing_bends(kind):
    cells = filled(BRACKET, spacing=0.13, kind=kind)
    volumes, area = measures(cells, 2)
    assert (volumes.sum(), area) == pytest.approx((1.28, 9.76), rel=1e-12)
    assert np.array_equal(cells.facets.bent(3), lattice(3, 3) @ cells.points[cells.facets.corners])


@pytest.mark.parametrize(
    ("domain", "volume", "area"),
    [
        (Ball(), 4 * PI / 3, 4 * PI),
        (CUBE - Ball(radius=0.5), 1 - PI / 48, 6 - PI / 16),
        (Ball() & Ball((1, 0, 0)), 5 * PI / 12, 2 * PI),
        (SHAFT, 5 * PI / 16, 2 * PI),
    ],
)
def test_bent_facets_gain_digits_with_their_degree(domain, volume, area):
    cells = filled(domain, spacing=0.14)
    for degree, error in ((2, 2e-4), (4, 2e-6), (6, 3e-8)):
        volumes, found = measures(cells, degree)
        assert (volumes.sum(), found) == pytest.approx((volume, area), rel=error)


def test_the_bumpy_ball_is_followed_to_high_order():
    domain = named_domain("bumpy-ball")
    volumes, area = measures(filled(domain, spacing=0.15, kind="halton"), 6)
    assert (volumes.sum(), area) == pytest.approx((domain.volume, domain.boundary_measure), 1e-7)


def test_facets_take_the_name_of_their_face():
    halves = Box((0, 0, 0), (0.43, 1, 1), "left") | Box((0.43, 0, 0), (1, 1, 1))
    facets = filled(
        halves - Cylinder((0.7, 0.5, -1), (0.7, 0.5, 2), 0.1, "bore"), spacing=0.15
    ).facets
    x, y, _ = facets.bent(3)[:, 4].T
    expected = np.where(x < 0.43, "left", np.where(np.hypot(x - 0.7, y - 0.5) < 0.1001, "bore", ""))
    assert np.array_equal(facets.parts, expected)


FILLET = [(0.97 + 0.03 * np.cos(t), 0.97 + 0.03 * np.sin(t)) for t in np.linspace(0, PI / 2, 9)]
PROFILES = {
    "small bore with a countersink": [(0.02, 0), (1, 0), (1, 1), (0.1, 1), (0.02, 0.92)],
    "fillet and tiny chamfer": [(0.3, 0), (0.997, 0), (1, 0.003), *FILLET, (0.3, 1)],
    "thin cup": [(0.5, 0), (1, 0), (1, 1), (0.99, 1), (0.99, 0.01), (0.5, 0.01)],
    "sharp wedge": [(0.3, 0), (1, 0), (0.3, 0.05)],
    "scratch": [
        (0.2, 0),
        (1, 0),
        (1, 0.5),
        (0.6, 0.5),
        (0.6, 0.497),
        (0.597, 0.497),
        (0.597, 0.5),
        (0.2, 0.5),
    ],
}


@pytest.mark.parametrize("name", PROFILES)
def test_parts_as_cad_exports_them_keep_their_volume_and_area(name):
    part = Faceted(turned(PROFILES[name], 60, tilt=0.4), "", name)
    volumes, area = measures(filled(part, spacing=0.14), 2)
    assert (volumes.sum(), area) == pytest.approx((part.volume, part.boundary_measure), rel=2e-3)


def test_a_cavity_and_a_second_body_close_by_stay_apart():
    domain = (CUBE - Ball((0.5, 0.5, 0.31), 0.3)) | Box((1.002, 0.13, 0.21), (1.5, 0.9, 0.8))
    volumes, area = measures(filled(domain, spacing=0.14), 4)
    assert volumes.sum() == pytest.approx(1 - 0.036 * PI + 0.498 * 0.77 * 0.59, rel=1e-6)
    assert area == pytest.approx(6 + 0.36 * PI + 2 * (0.498 * 1.36 + 0.77 * 0.59), rel=1e-6)


@pytest.mark.parametrize("kind", ["fitted", "halton"])
@pytest.mark.parametrize(
    ("regions", "volumes"),
    [
        ([Ball((0.5, 0.5, 0.5), 0.25), Ball((0.1, 0.1, 0.1), 0.02)], [PI / 48, PI * 32e-6 / 3]),
        (
            [Cylinder((0.5, 0.5, -1), (0.5, 0.5, 2), 0.1), Box((0, 0, 0), (1, 1, 0.5))],
            [PI / 100, 0.5 - PI / 200],
        ),
        (
            [Box((-1, -1, -1), (0.3, 2, 2)), Box((0, 0, 0), (0.302, 1, 1)), CUBE],
            [0.3, 0.002, 0.698],
        ),
    ],
)
def test_regions_get_their_volumes_and_the_first_wins(regions, volumes, kind):
    cells = filled(CUBE, regions, spacing=0.2, kind=kind)
    found, area = measures(cells, 4)
    assert found == pytest.approx([*volumes, 1 - sum(volumes)], rel=1e-4, abs=1e-12)
    assert area == pytest.approx(6, rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_random_bricks_are_filled_exactly(seed):
    random = np.random.default_rng(seed)
    bounds = np.sort(
        np.round(random.uniform([[-0.2], [0.4]], [[0.6], [1.2]], (5, 2, 3)), 1), axis=1
    )
    bounds[:, 1] += random.choice([0.1, 0.103], (5, 3))
    added, cut, notch, *regions = boxes = [Box(*box) for box in bounds]
    cells = filled((CUBE | added) - (cut & notch if seed % 2 else cut), regions, spacing=0.25)
    # The planes of all faces cut space into bricks, each wholly in or out of every box.
    ticks = [np.unique(np.append(bounds[..., k], [0, 1])) for k in range(3)]
    middles = np.array(list(product(*((t[1:] + t[:-1]) / 2 for t in ticks))))
    sizes = np.array(list(product(*map(np.diff, ticks)))).prod(axis=1)
    cube, a, b, c, first, second = (box.contains(middles) for box in [CUBE, *boxes])
    inside = (cube | a) & ~(b & c if seed % 2 else b)
    volumes = np.linalg.det(np.diff(cells.points[cells.corners], axis=1)) / 6
    for region, held in ((0, first), (1, second & ~first), (-1, ~second & ~first)):
        assert volumes[cells.regions == region].sum() == pytest.approx(sizes @ (inside & held))


def test_nodes_that_leave_out_a_body_are_refused():
    nodes = generate_nodes(Ball(), spacing=0.3)
    nodes.domain = Ball() | Ball((3, 0, 0), 0.5)
    with pytest.raises(InputError, match="Use more nodes"):
        cells_of(nodes)


def test_ordinary_shapes_keep_the_poisson_disk_nodes(request):
    bushing = Surface(request.config.rootpath / "examples/inputs/bushing.stl")
    for domain in (CUBE, Ball(), named_domain("bumpy-ball"), BRACKET, bushing):
        fitted, plain = (generate_nodes(domain, count=1500, kind=k) for k in (None, "poisson-disk"))
        assert np.array_equal(fitted.points, plain.points)


def test_a_thin_fin_gets_nodes_inside_within_the_count():
    fin = Box((0.48, 0, 0), (0.52, 1, 1.5))
    nodes = generate_nodes(CUBE | fin, count=4000)
    assert len(nodes) == pytest.approx(4000, rel=0.05)
    assert np.sum((nodes.points[:, 2] > 1.1) & ~nodes.on_boundary) > 100


def test_a_tight_bore_of_a_file_draws_nodes_to_it():
    part = Faceted(turned([(0.1, 0), (1, 0), (1, 1), (0.1, 1)], 36), "", "ring")
    fitted, plain = (generate_nodes(part, spacing=0.2, kind=k) for k in (None, "poisson-disk"))
    near = [np.sum(np.hypot(*nodes.points[:, :2].T) < 0.25) for nodes in (fitted, plain)]
    assert near[0] > 3 * near[1]


def cloud(points, normals, regions=(), parts=None):
    nodes = Nodes(points, normals, parts)
    cells = cells_of(nodes, regions)
    check_cells(cells, nodes)
    return cells


@pytest.mark.parametrize("change", ["none", "one-sided normals", "near the rim", "denser"])
def test_a_cloud_of_a_bracket_is_filled_exactly(change):
    made = generate_nodes(BRACKET, spacing=0.13)
    points, normals, extra = made.points, made.normals.copy(), np.zeros((0, 3))
    if change == "one-sided normals":
        normals[made.creases.nodes] = made.creases.normals
    elif change == "near the rim":
        others = BRACKET.boundary(0.23)
        extra = np.delete(others.points - 1e-4 * others.normals, others.creases.nodes, axis=0)
    elif change == "denser":
        extra = np.random.default_rng(0).uniform(0.1, 0.3, (400, 3))
    cells = cloud(np.vstack([points, extra]), np.vstack([normals, 0 * extra]))
    volumes, area = measures(cells, 2)
    assert (volumes.sum(), area) == pytest.approx((1.28, 9.76), rel=1e-10)


def test_a_cloud_without_nodes_on_its_edges_gets_them():
    made = generate_nodes(CUBE, spacing=0.125)
    points, normals = (np.delete(a, made.creases.nodes, 0) for a in (made.points, made.normals))
    volumes, area = measures(cloud(points, normals), 2)
    assert (volumes.sum(), area) == pytest.approx((1, 6), rel=1e-10)


@pytest.mark.parametrize(
    ("domain", "volume", "area"),
    [
        (SHAFT, 5 * PI / 16, 2 * PI),
        (Ball(radius=0.4) | Ball((1, 0, 0), 0.5), 0.252 * PI, 1.64 * PI),
        (Extrusion(Polygon([(0, 0), (1, 0), (0, 1)]), 0, 0.005), 0.0025, 1.01 + 0.005 * 2**0.5),
    ],
)
def test_a_cloud_bends_by_its_normals(domain, volume, area):
    made = generate_nodes(domain, spacing=0.08)
    volumes, found = measures(cloud(made.points, made.normals), 2)
    assert (volumes.sum(), found) == pytest.approx((volume, area), rel=5e-4)


def test_a_cloud_has_regions_and_parts():
    made = generate_nodes(CUBE, spacing=0.2)
    names = np.where(made.points[:, 2] == 1, "top", "")
    cells = cloud(made.points, made.normals, [Box((0.33, -1, -1), (2, 2, 2))], names)
    assert measures(cells, 2)[0] == pytest.approx([0.67, 0.33])
    heights = cells.points[cells.facets.corners, 2]
    top = (heights.min(axis=1) > 1 - 1e-9) & (cells.facets.outer == OUTSIDE)
    assert np.array_equal(cells.facets.parts == "top", top)


@pytest.mark.parametrize("wall", ["outer", "cavity", "all"])
def test_a_wall_without_normals_is_refused(wall):
    made = generate_nodes(CUBE - Ball((0.5, 0.5, 0.5), 0.3), spacing=0.08)
    radii = np.linalg.norm(made.points - 0.5, axis=1)
    bare = {"outer": made.points[:, 1] == 0, "cavity": radii < 0.4, "all": radii > 0}[wall]
    with pytest.raises(InputError, match=r"The node at \(.*has no normal"):
        cells_of(Nodes(made.points, made.normals * ~bare[:, None]))


def test_a_shallow_bevel_of_a_file_is_an_edge_of_the_facets():
    part = Faceted(turned([(0.3, 0), (1, 0), (1, 0.5), (0.7, 0.58), (0.3, 0.58)], 60), "", "bevel")
    cells = filled(part, spacing=0.15)
    x, y, z = cells.points[cells.facets.corners].T
    upper, radii = z.min(axis=0) > 0.499, np.hypot(x, y)
    assert upper.any()
    assert not (upper & (radii.min(axis=0) < 0.698) & (radii.max(axis=0) > 0.702)).any()
