"""Triangles between nodes: they fill the domain once, and bend onto its true outline."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator
from scipy.spatial import Delaunay, KDTree

from drbfpu import Box, Disk, InputError, InputWarning, Nodes, Polygon, generate_nodes, named_domain
from drbfpu.geometry.cells.cells import OUTSIDE
from drbfpu.geometry.cells.delaunay import triangulate
from drbfpu.geometry.cells.fill import cells_of
from drbfpu.geometry.cells.predicates import turn
from drbfpu.geometry.shapes.ellipse import Ellipse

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
SQUARE, STAR = SHAPES["square"], SHAPES["star"]
ELL = Box((0, 0), (2, 2)) - Box((1, 1), (3, 3))
WEDGE = Polygon([(0, 0), (1, 0), (1, 0.15)])
FIN = Box((0, 0), (10, 3)) | Box((4.9, 0), (5.1, 20))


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


def test_the_sign_of_a_turn_is_exact():
    random = np.random.default_rng(0)
    for _ in range(300):
        points = 0.1 + random.random((3, 1)) * [1, 1] + 2.0**-54 * random.integers(-1, 2, (3, 2))
        a, b, c = np.array([[Fraction(x) for x in row] for row in points])
        assert np.sign(turn(points, 0, 1, 2)) == np.sign(cross(b - a, c - a))


def test_the_triangulation_is_qhulls_until_segments_constrain_it():
    points = np.vstack(
        [np.random.default_rng(1).random((500, 2)), [[0, 0], [1, 0], [1, 1], [0, 1]]]
    )
    hull = [[500, 501], [501, 502], [502, 503], [503, 500]]

    def triangles(corners):
        return {frozenset(row) for row in corners.tolist() if max(row) < len(points)}

    assert triangles(triangulate(points, hull).corners) == triangles(Delaunay(points).simplices)
    mesh = triangulate(points, [*hull, [500, 502]])
    assert not mesh.blocked.any()
    a, b, c = mesh.points[mesh.corners].transpose(1, 0, 2)
    assert (cross(b - a, c - a) > 0).all()
    assert sum({500, 502} < triangle for triangle in triangles(mesh.corners)) == 2
    crossing = triangulate(points, [*hull, [500, 502], [501, 503]])
    assert crossing.blocked.tolist() == [False] * 4 + [True] * 2


@pytest.mark.parametrize("domain", [SQUARE, ELL, Disk(), STAR, PLATE, WEDGE, SLIT])
@pytest.mark.parametrize("size", [{"count": 1000}, {"spacing": "0.03 + 0.01*x"}])
def test_fitted_nodes_are_poisson_disk_nodes_on_ordinary_shapes(domain, size):
    nodes = generate_nodes(domain, **size)
    assert np.array_equal(nodes.points, generate_nodes(domain, kind="poisson-disk", **size).points)
    assert nodes.request == {"count": None, "spacing": None, "kind": None, "seed": 0} | size


def test_a_thin_fin_gets_nodes_inside_within_the_count():
    def inside(nodes):
        return np.sum(~nodes.on_boundary & (nodes.points[:, 1] > 3))

    fitted = generate_nodes(FIN, count=900)
    assert inside(generate_nodes(FIN, count=900, kind="poisson-disk")) < 5
    assert inside(fitted) > 17 / 0.2
    assert len(fitted) == pytest.approx(900, rel=0.03)


@pytest.mark.parametrize(("thickness", "rows"), [(0.02, 1), (1e-5, 0)])
def test_a_layer_is_refined_if_the_count_can_afford_it(thickness, rows):
    regions = [Box((-1, 0.5), (2, 0.5 + thickness))]
    nodes = generate_nodes(SQUARE, count=2000, regions=regions)
    cells = cells_of(nodes, regions)
    assert len(cells.points) == len(nodes) == pytest.approx(2000, rel=0.03)
    assert measures(cells)[0][cells.regions == 0].sum() == pytest.approx(thickness)
    within = np.sum(regions[0].distance(nodes.points) < -0.1 * thickness)
    assert within > 1 / thickness if rows else within == 0


def random_shape(random, pieces, step):
    """Coordinates are multiples of the step, so that a large one makes sides touch and coincide."""

    def draw(low, high, size=None):
        return step * np.round(random.uniform(low, high, size) / step)

    def simple():
        centre, radii = draw(-0.4, 0.4, 2), draw(0.2, 0.7, 2)
        corners = centre + np.array([[1, 0], [0, 1], [-1, -1]]) * draw(0.3, 0.9, (3, 2))
        kind = random.integers(7) // 2
        if kind < 2:
            return Disk(centre, radii[0]) if kind else Box(centre - radii, centre + radii)
        return Polygon(corners) if kind == 2 else Ellipse(centre, radii)

    shape = simple()
    for _ in range(pieces - 1):
        shape = (shape | simple()) if random.random() < 0.6 else (shape - simple()) | simple()
    return shape


@pytest.mark.filterwarnings("ignore::drbfpu.InputWarning")
@pytest.mark.parametrize("seed", range(16))
def test_cells_conform_on_random_shapes_with_regions(seed):
    random, step = np.random.default_rng(seed), (1e-6, 1 / 8)[seed % 2]
    domain, regions = random_shape(random, 2, step), [random_shape(random, 1, step) for _ in "ab"]
    nodes = generate_nodes(domain, count=500, kind=None if seed % 4 else "halton", regions=regions)
    cells = cells_of(nodes, regions)
    check(cells, nodes)
    areas, rest = measures(cells)[0], domain
    assert areas.sum() == pytest.approx(domain.volume, rel=1e-8)
    for i, region in enumerate(regions):
        try:
            expected = (rest & region).volume
        except InputError:  # nothing is left of it
            expected = 0
        assert areas[cells.regions == i].sum() == pytest.approx(expected, abs=1e-8)
        if expected == pytest.approx(rest.volume):
            break
        rest = rest - region


@pytest.mark.parametrize(
    ("domain", "point", "regions"),
    [
        (SQUARE, (0.3137, 0), []),
        (SLIT, (0, 0), []),
        (STAR, (0.7, 0), []),
        (SQUARE, (0.5, 0.8), [Disk((0.5, 0.5), 0.3)]),
    ],
)
def test_nodes_follow_a_spacing_down_to_a_hundred_millionth(domain, point, regions):
    def spacing(x, y):
        return np.minimum(0.1, 1e-8 + 0.25 * np.hypot(x - point[0], y - point[1]))

    nodes = generate_nodes(domain, spacing=spacing, regions=regions)
    cells = cells_of(nodes, regions)
    check(cells, nodes)
    corners = cells.points[cells.corners]
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
    ratios = sides / spacing(*corners.mean(axis=1).T)[:, None]
    assert 0.4 < ratios.min() < ratios.max() < 2.3
    assert KDTree(nodes.points).query(point)[0] < 1e-8


def bare(domain, spacing, corners="mean"):
    """The points and normals of generated nodes, shuffled."""
    made = generate_nodes(domain, spacing=spacing, kind="poisson-disk")
    normals, creases = made.normals.copy(), made.creases
    random = np.random.default_rng(0)
    rows, faces = random.permutation(len(made)), random.permutation(len(creases))
    if corners == "one face":
        normals[creases.nodes[faces]] = creases.normals[faces]
    if corners == "no node":
        rows = rows[~np.isin(rows, creases.nodes)]
    return made.points[rows], normals[rows], made.parts[rows]


@pytest.mark.parametrize("corners", ["mean", "one face", "no node"])
@pytest.mark.parametrize(
    "domain",
    [ELL, SLIT, WEDGE, PLATE, Disk() | Disk((1.5, 0), 0.7), Disk() | Box((1.02, -1), (2, 1))],
)
def test_a_cloud_shows_its_lines_circles_and_corners(domain, corners):
    nodes = Nodes(*bare(domain, domain.size / 40, corners))
    cells = cells_of(nodes)
    check(cells, nodes)
    areas, lengths = measures(cells)
    assert areas.sum() == pytest.approx(domain.volume, rel=1e-6)
    assert lengths.sum() == pytest.approx(domain.boundary_measure, rel=1e-5)


def test_a_smooth_outline_is_recovered_at_high_order():
    def error(spacing):
        bent = cells_of(Nodes(*bare(STAR, spacing))).facets.bent(4)
        return np.abs(STAR.distance(bent.reshape(-1, 2))).max()

    assert error(0.005) < min(error(0.02) / 4**6, 1e-9)


def test_a_cloud_has_parts_and_regions():
    sides = Box((0, 0), (2, 1), "wall") & Box((-1, -1), (1.5, 2), "end")
    domain, regions = sides - Disk((0.5, 0.5), 0.2, "bore"), [Box((0.5, 0), (3, 1))]
    stored = Nodes.from_arrays(generate_nodes(domain, count=500).to_arrays())
    for nodes in (stored, Nodes(*bare(domain, 0.05))):
        cells = cells_of(nodes, regions)
        check(cells, nodes)
        areas, lengths = measures(cells)
        assert areas[cells.regions == 0].sum() == pytest.approx(1 - 0.02 * np.pi)
        for part, length in (("wall", 4), ("end", 1), ("bore", 0.4 * np.pi), ("", 0.6)):
            assert lengths[cells.facets.parts == part].sum() == pytest.approx(length)


@pytest.mark.parametrize("domain", [PLATE, STAR])
def test_inner_nodes_may_lie_between_a_chord_and_its_curve(domain):
    points, normals, _ = bare(domain, 0.05)
    rim = domain.boundary(0.047, even=True)
    close = rim.points - 5e-5 * rim.normals
    close = np.delete(close, rim.creases.nodes, axis=0)
    nodes = Nodes(np.vstack([points, close]), np.vstack([normals, 0 * close]))
    cells = cells_of(nodes)
    check(cells, nodes)
    assert measures(cells)[0].sum() == pytest.approx(domain.volume, rel=1e-4)


def test_the_density_of_a_cloud_may_jump():
    points, normals, _ = bare(SLIT, 0.1)
    rim = SLIT.boundary(0.001)
    inner = np.random.default_rng(0).uniform((0.4, 0.02), (0.5, 0.99), (2000, 2))
    fine = (np.abs(rim.points[:, 0] - 0.45) < 0.0405) & (rim.points[:, 1] > 0)
    nodes = Nodes(
        np.vstack([points, rim.points[fine], inner]),
        np.vstack([normals, rim.normals[fine], 0 * inner]),
    )
    cells = cells_of(nodes)
    check(cells, nodes)
    assert measures(cells)[1].sum() == pytest.approx(SLIT.boundary_measure)


@pytest.mark.parametrize("domain", [Box((-1.5, 0), (1.5, 1)), Disk(), STAR])
@pytest.mark.parametrize("width", [0.1, 0.6, 9])
def test_a_wall_without_normals_is_refused(domain, width):
    points, normals, _ = bare(domain, 0.05)
    normals[np.abs(points[:, 0]) < width] = 0
    with pytest.raises(InputError, match=r"\(-?\d.*outward normal"):
        cells_of(Nodes(points, normals))


def test_a_hole_without_normals_is_pointed_out():
    points, normals, parts = bare(PLATE, 0.03)
    normals[parts == "bore"] = 0
    with pytest.warns(InputWarning, match=r"wide gap around \(0\.[3-6]"):
        cells_of(Nodes(points, normals))


def test_a_node_outside_the_outline_is_refused():
    points, normals, _ = bare(SQUARE, 0.1)
    with pytest.raises(InputError, match=r"outside the boundary.*\(1\.03, 0\.55\)"):
        cells_of(Nodes(np.vstack([points, [1.03, 0.55]]), np.vstack([normals, [0, 0]])))


@pytest.mark.parametrize("regions", [Disk(), [Box((0, 0, 0), (1, 1, 1))], ["disk"]])
def test_regions_must_be_a_list_of_plane_shapes(regions):
    with pytest.raises(InputError, match="list of 2D shapes"):
        generate_nodes(SQUARE, count=100, regions=regions)
