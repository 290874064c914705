"""Ellipses, cylinders and extrusions, alone and combined."""

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from scipy.special import ellipe

from drbfpu import Ball, Box, Disk, InputError, Polygon, named_domain
from drbfpu.geometry.curves.approaches import approaches
from drbfpu.geometry.curves.curve import Segment
from drbfpu.geometry.shapes.ellipse import Ellipse
from drbfpu.geometry.shapes.extrusion import Cylinder, Extrusion
from drbfpu.io.document import read_document
from drbfpu.io.domain_entry import DomainReader

PI = np.pi
CUBE = Box((-1, -1, -1), (1, 1, 1))


def around(a, b):
    return 4 * max(a, b) * ellipe(1 - (min(a, b) / max(a, b)) ** 2)


def rod(axis, radius, low=-2, high=2, at=(0, 0, 0), name=""):
    return Cylinder(at + low * np.eye(3)[axis], at + high * np.eye(3)[axis], radius, name)


def check_boundary(solid, spacing=0.2):
    """Nodes are on the boundary with outward normals, and the edges close up."""
    rim = solid.boundary(spacing)
    assert np.abs(solid.distance(rim.points)).max() < 20 * solid.tolerance
    smooth = np.setdiff1d(np.arange(len(rim)), rim.creases.nodes)
    points = np.vstack([rim.points[smooth], rim.creases.probes])
    normals = np.vstack([rim.normals[smooth], rim.creases.normals])
    assert np.abs(solid.distance(points)).max() < 20 * solid.tolerance
    step = 1e-6 * normals[: len(smooth)]
    assert solid.contains(rim.points[smooth] - step).all()
    assert not solid.contains(rim.points[smooth] + step).any()
    return rim


@pytest.mark.parametrize("radii", [(2, 1), (1, 1), (0.02, 1)])
def test_an_ellipse_against_its_equation(radii):
    ellipse = Ellipse((3, -1), radii)
    assert ellipse.boundary_measure == pytest.approx(around(*radii), rel=1e-9)
    rim = ellipse.boundary(0.05)
    scaled = (rim.points - (3, -1)) / radii
    assert np.hypot(*scaled.T) == pytest.approx(1, abs=1e-13)
    gradient = scaled / radii
    assert rim.normals == pytest.approx(gradient / np.hypot(*gradient.T)[:, None], abs=1e-9)
    angles = np.linspace(0, 2 * PI, 100_001)
    dense = KDTree((3, -1) + radii * np.column_stack([np.cos(angles), np.sin(angles)]))
    points = (3, -1) + np.random.default_rng(0).uniform(-1.5, 1.5, (300, 2)) * radii
    assert np.abs(ellipse.distance(points)) == pytest.approx(dense.query(points)[0], abs=1e-5)


def test_ellipses_combine():
    ring = Box((0, 0), (4, 4)) & (Ellipse((0, 0), (3.25, 2.75), "outer") - Ellipse((0, 0), (2, 1)))
    assert ring.volume == pytest.approx(PI * (3.25 * 2.75 - 2) / 4, rel=1e-9)
    assert len(np.unique(ring.boundary(0.1).creases.nodes)) == 4
    cross = Ellipse((0, 0), (2, 1)) & Ellipse((0, 0), (1, 2))
    assert cross.volume == pytest.approx(8 * np.arctan(0.5), rel=1e-9)
    touching = Box((-2, -1), (2, 1)) - Ellipse((0, 0), (2, 1))
    assert touching.volume == pytest.approx(8 - 2 * PI, rel=1e-9)
    assert (Ellipse((0, 0), (2, 1)) | Ellipse((0, 0), (2, 1))).volume == pytest.approx(2 * PI)


# Each solid with the length of its edges, from geometry.
SOLIDS = {
    "slanted": (lambda: Cylinder((1, 2, 3), (2, 3, 2), 0.5), 2 * PI),
    "shaft": (lambda: rod(0, 0.5, 0, 1) | rod(0, 0.25, 1, 2), 3 * PI),
    "joined": (lambda: rod(0, 0.5, 0, 1) | rod(0, 0.5, 0.5, 2), 2 * PI),
    "tube": (lambda: rod(1, 1, 0, 1) - rod(1, 0.5, 0, 1), 6 * PI),
    "flush bore": (lambda: CUBE - rod(2, 0.5, -1, 1), 24 + 2 * PI),
    "blind bore": (lambda: CUBE - rod(2, 0.5, 0, 1), 24 + 2 * PI),
    "groove": (lambda: CUBE - rod(2, 0.5, at=(1, 0, 0)), 26 + PI),
    "slanted bore": (
        lambda: CUBE - Cylinder((-0.6, 0, -2), (0.6, 0, 2), 0.3),
        24 + 2 * around(0.3, 0.3 * 1.09**0.5),
    ),
    "equal bores": (
        lambda: CUBE - rod(0, 0.5) - rod(1, 0.5),
        24 + 4 * PI + 2 * around(0.5, 0.5 * 2**0.5),
    ),
    "Steinmetz": (lambda: rod(0, 1) & rod(2, 1), 2 * around(1, 2**0.5)),
    "bead": (lambda: Ball() - rod(0, 0.5), 2 * PI),
    "Viviani": (lambda: Ball() - rod(2, 0.5, at=(0.5, 0, 0)), around(1, 2**0.5)),
    "capsule": (lambda: rod(0, 1, 0, 2) | Ball(), 2 * PI),
    "rounded end": (lambda: Box((0, -1, 0), (2, 1, 1)) | rod(2, 1, 0, 1), 14 + 2 * PI),
    "twin rods": (
        lambda: rod(2, 1, 0, 1) | rod(2, 1, 0, 1, at=(1, 0, 0)),
        2 + 16 * PI / 3,
    ),
    "oval bore": (
        lambda: CUBE - Extrusion(Ellipse((0, 0), (0.6, 0.3)), -1, 3),
        24 + 2 * around(0.6, 0.3),
    ),
    "plate": (
        lambda: Extrusion(Polygon([(0, 0), (4, 0), (0, 3)]) - Disk((1, 1), 0.5), 1, 0),
        27 + 2 * PI,
    ),
}


@pytest.mark.parametrize("name", SOLIDS)
def test_edges_have_their_known_length(name):
    build, length = SOLIDS[name]
    solid = build()
    edges = solid.edges()
    assert sum(edge.curve.length for edge in edges) == pytest.approx(length, rel=1e-7)
    assert {len(edge.faces) for edge in edges} == {2}
    check_boundary(solid)


@pytest.mark.parametrize("seed", range(6))
def test_sections_lie_on_both_shapes_and_leave_no_gap(seed):
    rng = np.random.default_rng(seed)
    axis, centre = Rotation.random(rng=rng).as_matrix()[0], rng.uniform(-0.4, 0.4, 3)
    drill = Cylinder(centre - 3 * axis, centre + rng.choice([0.5, 3]) * axis, rng.uniform(0.3, 0.6))
    body = [
        CUBE,
        Ball(),
        rod(0, 0.7),
        Extrusion(Ellipse((0, 0), (1, 0.6)), -1, 1),
        Extrusion(named_domain("star"), -1, 1),
        Extrusion(Box((-1, -1), (1, 0)) | Disk(), -0.5, 0.5),
    ][seed]
    solid = body.named("body") - drill.named("drill") if seed % 2 else body | drill.named("drill")
    rim = check_boundary(solid)
    drilled = rim.creases.parts == "drill"
    seam = rim.points[np.intersect1d(rim.creases.nodes[drilled], rim.creases.nodes[~drilled])]
    assert np.abs([body.distance(seam), drill.distance(seam)]).max() < 1e-10
    # Wherever a line of the drill's wall enters the body, there is a node of the seam nearby.
    t, z = np.meshgrid(np.linspace(0, 1, 40), np.linspace(0, 1, 400))
    low, high = (edge.curve.at(t.ravel()) for edge in drill.edges())
    lines = low + z.reshape(-1, 1) * (high - low)
    entering = np.diff(body.contains(lines).reshape(t.shape), axis=0).ravel()
    assert KDTree(seam).query(lines[: len(entering)][entering])[0].max() < 0.17


def test_a_point_of_contact_is_found_to_rounding():
    ellipse = Ellipse((0.3, 0.1), (2, 1)).loops()[0][0].curve
    for angle in np.random.default_rng(0).uniform(0, 2 * PI, 10):
        point = np.array([0.3 + 2 * np.cos(angle), 0.1 + np.sin(angle)])
        tangent = np.array([-2 * np.sin(angle), np.cos(angle)])
        found = approaches(ellipse, Segment(point - tangent, point + 0.7 * tangent), 1e-10)
        assert found == pytest.approx(point[None], abs=1e-11)


def test_where_tangent_faces_change_name_each_keeps_its_own_surface():
    slot = Box((0, -1, 0), (2, 1, 1), "flat") | rod(2, 1, 0, 1, name="round")
    upright = [e for e in slot.edges() if np.allclose(np.abs(e.curve.ends[:, :2]), (0, 1))]
    upright = [edge for edge in upright if np.ptp(edge.curve.ends[:, 2]) > 0.5]
    faces = [sorted((face.part, face.curved) for face in edge.faces) for edge in upright]
    assert faces == 2 * [[("flat", False), ("round", True)]]


def test_an_extrusion_carries_names_to_its_walls():
    profile = Box((0, 0), (3, 2), "rim") - Disk((1, 1), 0.5, "bore")
    plate = Extrusion(profile, 0, 1, "ends")
    assert plate.volume == pytest.approx(6 - PI / 4)
    assert plate.boundary_measure == pytest.approx(2 * (6 - PI / 4) + 10 + PI)
    for solid in (plate, (plate - Ball((3, 2, 1), 0.5)).named("dent")):
        rim = check_boundary(solid)
        points = np.vstack([np.delete(rim.points, rim.creases.nodes, 0), rim.creases.probes])
        x, y, z = points.T
        expected = np.select(
            [
                np.isclose(np.hypot(x - 1, y - 1), 0.5),
                np.isclose(np.abs(z - 0.5), 0.5),
                np.isclose(np.abs(x - 1.5), 1.5) | np.isclose(np.abs(y - 1), 1),
            ],
            ["bore", "ends", "rim"],
            "dent",
        )
        assert [*np.delete(rim.parts, rim.creases.nodes), *rim.creases.parts] == list(expected)


def test_the_spacing_is_asked_only_on_the_shape():
    def spacing(points):
        assert np.hypot(*points[:, :2].T).max() < 1 + 1e-9
        return 0.1 + 0.2 * points[:, 2]

    heights = rod(2, 1, 0, 1).boundary(spacing).points[:, 2]
    assert np.sum(heights == 0) > 5 * np.sum(heights == 1) > 0


def test_the_problem_file_keys(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "difference:\n"
        "  - extrude: {shape: {ellipse: {centre: [0,0], radii: [2,1]}, name: a}, from: 0, to: 1}\n"
        "  - cylinder: {from: [0, 0, -1], to: [0, 0, 2], radius: 0.5, name: b}\n"
    )
    solid = DomainReader().read(read_document(tmp_path / "a.yaml"))
    assert solid.volume == pytest.approx(1.75 * PI, rel=3e-3)
    assert solid.bounds == pytest.approx(np.array([[-2, -1, 0], [2, 1, 1]]))
    assert set(solid.boundary(0.3).parts) == {"", "a", "b"}


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Ellipse((0, 0), (1, -1)), "positive"),
        (lambda: Ellipse((0, 0), 1), "2 finite numbers"),
        (lambda: Cylinder((0, 0), (1, 0), 1), "3 finite numbers"),
        (lambda: Cylinder((1, 1, 1), (1, 1, 1), 1), "Both ends"),
        (lambda: rod(0, 0), "positive"),
        (lambda: Extrusion(Ball(), 0, 1), "3D shape"),
        (lambda: Extrusion(Disk(), 1, 1), "Both ends"),
        (lambda: Extrusion(Disk(), 0, np.nan), "finite"),
        (lambda: rod(0, 0.5) - rod(0, 1), "empty"),
    ],
)
def test_bad_shapes(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
