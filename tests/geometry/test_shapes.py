"""Simple shapes and their combinations, against Shapely, voxels and closed formulas."""

import operator
from itertools import product

import numpy as np
import pytest
import shapely
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from drbfpu import Ball, Box, Disk, InputError, InputWarning, Polygon, generate_nodes, named_domain
from drbfpu.geometry.generate import NODE_KINDS

OPERATORS = st.sampled_from([operator.or_, operator.and_, operator.sub, operator.sub, operator.or_])
QUICK = settings(derandomize=True, deadline=None, database=None, phases=[Phase.generate])
RANDOM = np.random.default_rng(0).random((600, 3))


def lattice_boxes(dim):
    side = st.lists(st.integers(0, 3), min_size=2, max_size=2, unique=True).map(sorted)
    return st.lists(side, min_size=dim, max_size=dim).map(lambda sides: np.array(sides).T)


def expressions(leaves):
    branch = st.recursive(leaves, lambda e: st.tuples(OPERATORS, e, e), max_leaves=3)
    return st.tuples(OPERATORS, branch, branch)


def build(expression, leaf):
    if isinstance(expression, tuple):
        return expression[0](build(expression[1], leaf), build(expression[2], leaf))
    return leaf(expression)


def build_unless_empty(expression, leaf):
    try:
        return build(expression, leaf)
    except InputError as error:
        assert "empty" in str(error)
        assume(False)


def check_faces(domain, rim, inside, step=1e-6):
    """Each normal, and each crease's face, has the inside behind it and the outside ahead."""
    smooth = np.setdiff1d(np.arange(len(rim)), rim.creases.nodes)
    points = np.vstack([rim.points[smooth], rim.creases.probes])
    normals = np.vstack([rim.normals[smooth], rim.creases.normals])
    assert inside(points - step * normals).all() and not inside(points + step * normals).any()
    assert np.abs(domain.distance(rim.points)).max() < 1e-12
    assert not KDTree(rim.points).query_pairs(1e-9)


TRIANGLES = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=3, max_size=3).map(
    np.array
)
PLANE_LEAVES = lattice_boxes(2) | TRIANGLES.filter(lambda t: shapely.Polygon(t).area > 0)


@settings(QUICK, max_examples=40)
@given(expressions(PLANE_LEAVES))
def test_plane_combinations_match_shapely(expression):
    domain = build_unless_empty(expression, lambda a: Box(*a) if len(a) == 2 else Polygon(a))

    def regular(e):
        if not isinstance(e, tuple):
            return shapely.box(*e.ravel()) if len(e) == 2 else shapely.Polygon(e)
        parts = shapely.get_parts(e[0](regular(e[1]), regular(e[2])))
        return shapely.union_all([part for part in parts if part.area > 1e-12])

    truth, points = regular(expression), 4 * RANDOM[:, :2] - 0.5
    assert domain.volume == pytest.approx(truth.area)
    inside = shapely.contains_xy(truth, *points.T)
    assert (domain.contains(points) == inside).all()
    outside = shapely.distance(truth, shapely.points(points[~inside]))
    assert domain.distance(points[~inside]) == pytest.approx(outside)
    rim = domain.boundary(0.05)
    check_faces(domain, rim, lambda p: shapely.contains_xy(truth, *p.T))
    assert len(rim) >= 0.9 * domain.boundary_measure / 0.05


@settings(QUICK, max_examples=10)
@given(expressions(lattice_boxes(3)))
def test_solid_combinations_match_voxels(expression):
    domain = build_unless_empty(expression, lambda a: Box(*a))
    cells = np.indices((5, 5, 5)).reshape(3, -1).T - 1

    def voxels(box):
        return {tuple(c) for c in cells if (c >= box[0]).all() and (c < box[1]).all()}

    full = build(expression, voxels)

    def inside(points):
        return np.array([tuple(cell) in full for cell in np.floor(points)])

    assert domain.volume == pytest.approx(len(full), rel=0.01)
    assert domain.bounds == pytest.approx(
        np.array([np.min(list(full), axis=0), np.max(list(full), axis=0) + 1])
    )
    points = 4 * RANDOM - 0.5
    to_cells = np.linalg.norm(points[:, None] - np.clip(points[:, None], cells, cells + 1), axis=2)
    truth = np.where(inside(cells) != inside(points)[:, None], to_cells, np.inf).min(axis=1)
    assert domain.distance(points) == pytest.approx(np.where(inside(points), -truth, truth))
    rim = domain.boundary(0.25)
    check_faces(domain, rim, inside)
    # A lattice point is a corner unless the cells around it are alike along some axis.
    for corner in product(range(4), repeat=3):
        around = inside(np.array(corner) - list(product((0, 1), repeat=3))).reshape(2, 2, 2)
        if all(np.diff(around, axis=axis).any() for axis in range(3)):
            assert np.linalg.norm(rim.points - corner, axis=1).min() < 1e-12


@pytest.mark.parametrize("dim", [2, 3])
@settings(QUICK, max_examples=15)
@given(st.data())
def test_round_shapes_that_cross_and_touch(dim, data):
    rounds = st.tuples(*[st.integers(0, 3)] * dim, st.integers(1, 2)).map(np.array)
    expression = data.draw(expressions(rounds | lattice_boxes(dim)))
    round_ = Disk if dim == 2 else Ball
    domain = build_unless_empty(
        expression, lambda a: Box(*a) if a.ndim == 2 else round_(a[:-1], a[-1])
    )

    def inside(points):
        def members(a):
            if a.ndim == 2:
                return set(np.flatnonzero(((points > a[0]) & (points < a[1])).all(axis=1)))
            return set(np.flatnonzero(np.linalg.norm(points - a[:-1], axis=1) < a[-1]))

        return np.isin(np.arange(len(points)), list(build(expression, members)))

    rim = domain.boundary(0.2)
    check_faces(domain, rim, inside, 1e-8)
    # The nodes cover the boundary: none is nearer than the distance, and one is not much further.
    points = 5 * RANDOM[:, :dim] - 1
    excess = KDTree(rim.points).query(points)[0] - np.abs(domain.distance(points))
    assert excess.min() > -1e-12 and excess.max() < 0.2


def test_the_edge_of_a_lens():
    lens = Ball((-0.6, 0, 0), 1, "right") & Ball((0.6, 0, 0), 1, "left")
    rim = lens.boundary(0.05)
    edge = rim.points[np.unique(rim.creases.nodes)]
    assert len(edge) == round(2 * np.pi * 0.8 / 0.05)
    assert np.abs(edge[:, 0]).max() < 1e-14 and np.hypot(*edge[:, 1:].T) == pytest.approx(0.8)
    assert rim.creases.normals[:, 0] == pytest.approx(
        np.where(rim.creases.parts == "right", 0.6, -0.6)
    )
    assert lens.volume == pytest.approx(2 * np.pi * 0.4**2 * (3 - 0.4) / 3, rel=3e-3)
    assert len(rim) == pytest.approx(4 * np.pi * 0.4 / 0.05**2, rel=0.1)


@pytest.mark.parametrize("dim", [2, 3])
def test_corners_record_each_face(dim):
    nodes = generate_nodes(Box([0] * dim, [1] * dim, "wall"), spacing=0.2)
    corner = np.flatnonzero((nodes.points == 0).all(axis=1))[0]
    own = nodes.creases.nodes == corner
    assert nodes.normals[corner] == pytest.approx(-np.ones(dim) / np.sqrt(dim))
    assert sorted(map(tuple, nodes.creases.normals[own])) == sorted(map(tuple, -np.eye(dim)))
    assert np.linalg.norm(nodes.creases.probes[own], axis=1) == pytest.approx(0.05)
    assert set(nodes.creases.parts) == set(nodes.parts[nodes.on_boundary]) == {"wall"}
    assert set(nodes.parts[~nodes.on_boundary]) == {""}


@pytest.mark.parametrize("dim", [2, 3])
def test_faces_that_differ_by_rounding_touch(dim):
    rest = [1] * (dim - 1)
    pair = Box([0] * dim, [0.3, *rest]) | Box([0.1 + 0.2, *[0] * (dim - 1)], [1, *rest])
    assert pair.distance([[0.3, *[0.5] * (dim - 1)]]) == pytest.approx(-0.3)
    rim = pair.boundary(0.125)
    assert np.bincount(rim.creases.nodes).tolist().count(dim) == 2**dim


def test_names_reach_the_parts_that_have_none():
    holes = (Disk((1, 1), 0.3) | Disk((2, 1), 0.3, "pin")).named("holes")
    rim = (Box((0, 0), (3, 2)) - holes).named("rim").boundary(0.1)
    for part, x in (("holes", 1), ("pin", 2)):
        on_hole = np.isclose(np.linalg.norm(rim.points - [x, 1], axis=1), 0.3)
        assert ((rim.parts == part) == on_hole).all()
    assert set(rim.parts) == {"rim", "holes", "pin"}


def test_the_star_can_be_cut():
    star = named_domain("star")
    left, right = star - Box((0.1, -1), (1, 1)), star & Box((0.1, -1), (1, 1))
    assert left.volume + right.volume == pytest.approx(star.volume, rel=1e-10)
    check_faces(right, right.boundary(0.03), lambda p: star.contains(p) & (p[:, 0] > 0.1))


def test_a_finely_drawn_curve_is_not_a_row_of_corners():
    angles = np.linspace(0, 2 * np.pi, 721)  # closed by a repeated vertex, and clockwise
    circle = Polygon(np.column_stack([np.sin(angles), np.cos(angles)]))
    rim = circle.boundary(0.1)
    assert len(rim) == 63 and not len(rim.creases)
    assert np.abs(rim.normals - rim.points).max() < 0.01
    points = 2 * RANDOM[:, :2] - 1
    assert circle.distance(points) == pytest.approx(np.hypot(*points.T) - 1, abs=2e-5)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("combine", [operator.sub, operator.or_], ids=["slit", "wall"])
def test_both_sides_of_a_thin_feature_keep_their_nodes(dim, combine):
    more, h = dim - 2, 0.08
    block = Box([0, 0] + [0] * more, [2 if combine is operator.sub else 1, 1] + [1] * more)
    sheet = Box([1, 0.5] + [0] * more, [2, 0.5001] + [1] * more)
    nodes = generate_nodes(combine(block, sheet), spacing=h)
    for y in (0.5, 0.5001):
        side = nodes.points[(np.abs(nodes.points[:, 1] - y) < 1e-12) & nodes.on_boundary]
        probes = np.insert(RANDOM[:, : dim - 1] + [1, 0][: dim - 1], 1, y, axis=1)
        assert KDTree(side).query(probes)[0].max() < h


@pytest.mark.parametrize(
    "domain",
    [Disk() - Disk((0.3, 0), 0.002, "hole"), Ball() - Ball((0.3, 0, 0), 0.002, "hole")],
)
def test_a_small_hole_is_seen(domain):
    nodes = generate_nodes(domain, spacing=0.15)
    hole = nodes.points[nodes.parts == "hole"]
    assert len(hole) >= 12
    assert KDTree(nodes.points[~nodes.on_boundary]).query(hole)[0].max() < 0.002
    with pytest.warns(InputWarning, match="smaller than the spacing"):
        generate_nodes(domain, spacing=0.15, kind="halton")


def test_a_spacing_is_asked_only_about_the_domain():
    half = Ball() & Box((0, -2, -2), (2, 2, 2))
    nodes = generate_nodes(half, spacing="0.1*sqrt(x + 0.5)")
    assert len(nodes) > 1000 and nodes.points[:, 0].min() > -1e-14


def part(dim, scale, shift):
    def at(*point):
        return scale * np.array(point[:dim]) + shift

    round_ = Disk if dim == 2 else Ball
    body = Box(at(0, 0, 0), at(2, 1, 1)) | Box(at(0, 1, 0), at(1, 1.7, 1))
    return body - round_(at(2, 0.1, 0.9), 0.43 * scale, "bite") - Box(at(0, 0, 0), at(0.3, 0.3, 1))


@pytest.mark.parametrize(("scale", "shift"), [(1, 1e6), (1e-6, 0), (1e6, 0)])
@pytest.mark.parametrize(
    ("dim", "kind"), [*((2, k) for k in NODE_KINDS if k != "paper"), (3, "poisson-disk")]
)
def test_units_and_origin_do_not_matter(dim, kind, scale, shift):
    h = 0.047 if dim == 2 else 0.17
    plain = generate_nodes(part(dim, 1, 0), spacing=h, kind=kind)
    moved = generate_nodes(part(dim, scale, shift), spacing=h * scale, kind=kind)
    assert len(moved) == pytest.approx(len(plain), rel=0.02)
    assert len(moved.creases) == len(plain.creases)
    back = (moved.points - shift) / scale
    assert np.abs(plain.domain.distance(back[moved.on_boundary])).max() < 1e-8
    assert KDTree(back).query(plain.points[plain.creases.nodes])[0].max() < 1e-8
    if dim == 2:
        assert np.abs(back - plain.points).max() < 1e-8


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Disk((0, 0), 0), "positive"),
        (lambda: Disk((0, 0), "1"), "positive"),
        (lambda: Disk((0, 0, 0), 1), "2 finite numbers"),
        (lambda: Ball((0, np.nan, 0), 1), "3 finite numbers"),
        (lambda: Disk((1e6, 0), 1e-9), "double precision"),
        (lambda: Disk(name=3), "not text"),
        (lambda: Box((0, 0), (1, 0)), "empty"),
        (lambda: Box((0, 0), (1, 1, 1)), "2 finite numbers"),
        (lambda: Polygon([(0, 0), (1, 1), (0, 0)]), "fewer than 3"),
        (lambda: Polygon([(0, 0), (1, 1), (2, 2)]), "one line"),
        (lambda: Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]), r"itself at \(0.5, 0.5\)"),
        (lambda: Disk() | Ball(), "2D shape with a 3D"),
        (lambda: Ball() | Disk(), "3D shape with a 2D"),
        (lambda: Disk() - Disk(), "empty"),
        (lambda: Disk() & Disk((2, 0)), "empty"),
        (lambda: Ball() - Ball(), "empty"),
        (lambda: Ball() & Ball((3, 0, 0)), "empty"),
        (lambda: Box((0, 0, 0), (1, 1, 1)) & Box((1, 0, 0), (2, 1, 1)), "empty"),
        (lambda: named_domain("bumpy-ball") - Ball(), "cannot be combined"),
        (lambda: named_domain("sqare"), "Did you mean 'square'"),
    ],
)
def test_bad_shapes(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize("dim", [2, 3])
def test_a_tiny_overlap_is_not_empty(dim):
    corner = Box([0] * dim, [1] * dim) & Box([0.999] * dim, [2] * dim)
    assert corner.volume == pytest.approx(1e-3**dim, rel=1e-3)
    assert len(generate_nodes(corner, count=500)) == pytest.approx(500, rel=0.03)
