"""Solids from STL and OBJ files."""

import numpy as np
import pytest
import trimesh

from drbfpu import Ball, Box, InputError, InputWarning, Surface, generate_nodes
from drbfpu.geometry.files import reading

pytestmark = pytest.mark.filterwarnings("error::drbfpu.errors.InputWarning")
CUBE = trimesh.creation.box(bounds=[[0, 0, 0], [1, 1, 1]])
POINTS = np.random.default_rng(0).uniform(-0.3, 1.3, (2000, 3))
TO_CUBE = Box((0, 0, 0), (1, 1, 1)).distance(POINTS)


def ascii_stl(triangles):
    facets = "".join(
        "facet normal 0 0 0\nouter loop\n"
        + "".join(f"vertex {x!r} {y!r} {z!r}\n" for x, y, z in triangle)
        + "endloop\nendfacet\n"
        for triangle in np.asarray(triangles).tolist()
    )
    return f"solid part\n{facets}endsolid part\n"


@pytest.fixture
def load(tmp_path):
    def load(content, name="part.stl"):
        content = ascii_stl(content) if isinstance(content, np.ndarray) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return Surface(tmp_path / name, "skin")

    return load


def check_cube(solid):
    assert solid.volume == pytest.approx(1)
    assert solid.distance(POINTS) == pytest.approx(TO_CUBE, abs=1e-6)
    rim = solid.boundary(0.2)
    faces = np.sign(rim.points - 0.5) * (np.abs(rim.points - 0.5) > 0.5 - 1e-6)
    assert np.abs(rim.normals - faces / np.linalg.norm(faces, axis=1)[:, None]).max() < 1e-6
    assert np.bincount(np.bincount(rim.creases.nodes)).tolist() == [0, 0, 12 * 4, 8]
    assert np.abs(solid.distance(rim.creases.probes)).max() < 1e-6
    assert set(rim.parts) == {"skin"}


TEXT, BINARY = ascii_stl(CUBE.triangles), CUBE.export(file_type="stl")
QUADS = (
    "mtllib missing.mtl\no cube\n"
    + "".join(f"v {x} {y} {z}\n" for x in (0, 1) for y in (0, 1) for z in (0, 1))
    + "vn 1 0 0\nusemtl a\nf 1//1 2//1 4//1 3//1\nf 5//1 7//1 8//1 6//1\n"
    + "usemtl b\nf 1 5 6 2\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4\n"
)
FILES = {
    "text.stl": TEXT,
    "CAPITALS.STL": TEXT.upper().replace("\n", "\r\n"),
    "utf16.stl": TEXT.encode("utf-16"),
    "binary.stl": BINARY,
    "header.stl": b"solid" + BINARY[5:],
    "quads.obj": QUADS,
    "bom.obj": "\ufeff" + QUADS.split("cube\n")[1].replace(" ", "\t"),
    "fine.stl": CUBE.subdivide().subdivide().triangles,
    "repeated.stl": CUBE.triangles[[*range(12), 3]],
    "cracked.stl": CUBE.triangles + 1e-10 * np.random.default_rng(0).random((12, 3, 3)),
}


@pytest.mark.parametrize("name", FILES)
def test_ways_to_write_a_cube(load, name):
    check_cube(load(FILES[name], name))


def test_a_sliver_along_an_edge(load):
    a, b, c = CUBE.triangles[0]
    middle = (a + b) / 2
    check_cube(
        load(np.vstack([CUBE.triangles[1:], [[a, middle, c], [middle, b, c], [a, b, middle]]]))
    )


@pytest.mark.parametrize(
    ("faces", "cause"), [([2], "1 of the 12"), ([0, 5, 7], "3 of"), (range(12), "inside out")]
)
def test_flipped_faces_are_repaired(load, faces, cause):
    triangles = CUBE.triangles.copy()
    triangles[list(faces)] = triangles[list(faces), ::-1]
    with pytest.warns(InputWarning, match=cause):
        check_cube(load(triangles))


def test_an_inner_shell_is_a_cavity_whichever_way_it_faces(load):
    inner = 0.3 + 0.4 * CUBE.triangles
    with pytest.warns(InputWarning, match="12 of the 24"):
        repaired = load(np.vstack([CUBE.triangles, inner]))
    for solid in (repaired, load(np.vstack([CUBE.triangles, inner[:, ::-1]]))):
        assert solid.volume == pytest.approx(1 - 0.4**3)
        rim = solid.boundary(0.1)
        assert not solid.contains(rim.points + 0.01 * rim.normals).any()
        assert solid.distance([[0.5, 0.5, 0.5]]) == pytest.approx(0.2)


PIN = [0.1, 0.45, -3] + [0.05, 0.05, 7.3] * CUBE.triangles


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (CUBE.triangles[1:], "a.stl", "not closed: 3 edges"),
        (
            np.vstack([CUBE.triangles, CUBE.triangles + np.array([1, 1, 0])]),
            "a.stl",
            "more than two",
        ),
        (np.vstack([CUBE.triangles, PIN]), "a.stl", "through itself"),
        (BINARY[:300], "a.stl", "damaged"),
        ("", "a.stl", "damaged"),
        ("x,y\n1,2\n", "a.obj", "damaged"),
        ("v 0 0 0\nv 1 0 0\nf 1 2 9\n", "a.obj", "damaged"),
        (TEXT.replace("1.0", "nan", 1), "a.stl", "NaN"),
        (TEXT, "a.step", ".stl or .obj"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_bad_files(load, content, name, cause):
    with pytest.raises(InputError, match=cause):
        load(content, name)


def test_missing_and_oversized_files(load, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no surface file"):
        Surface(tmp_path / "absent.stl")
    monkeypatch.setattr(reading, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="limit"):
        load(TEXT)


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1, 1e6), (1e-6, 0), (1e6, 0)])
def test_a_tube_of_long_thin_triangles(load, scale, shift):
    tube = trimesh.creation.annulus(0.4, 1, 1, sections=96)
    solid = load(scale * tube.triangles + shift)
    nodes = generate_nodes(solid, spacing=0.12 * scale)
    points = (nodes.points - shift) / scale
    radii, heights = np.hypot(*points[:, :2].T), np.abs(points[:, 2])
    depths = np.min([radii - 0.4, 1 - radii, 0.5 - heights], axis=0)
    assert np.abs(depths[nodes.on_boundary]).max() < 6e-4  # the facets' sagitta
    assert depths[~nodes.on_boundary].min() > 0.059
    assert np.abs(solid.distance(nodes.points[nodes.on_boundary])).max() < 1e-9 * scale
    assert solid.volume == pytest.approx(tube.volume * scale**3)
    assert nodes.on_boundary.sum() == pytest.approx(tube.area / 0.12**2, rel=0.1)
    assert len(np.unique(nodes.creases.nodes)) == 2 * (52 + 21)
    assert heights[nodes.creases.nodes] == pytest.approx(0.5)


def test_a_narrow_bore_gets_nodes_all_around_and_a_warning(load):
    solid = load(trimesh.creation.annulus(0.01, 1, 1, sections=24).triangles)
    with pytest.warns(InputWarning, match="smaller than the spacing"):
        nodes = generate_nodes(solid, spacing=0.15, kind="poisson-disk")
    x, y, z = nodes.points.T
    bore = (np.hypot(x, y) < 0.011) & (np.abs(z) < 0.4)
    assert np.histogram(np.arctan2(y, x)[bore], bins=4, range=(-np.pi, np.pi))[0].min() >= 3


def test_a_surface_combines_like_the_box_it_draws(load):
    def cut(cube):
        return cube - Ball((1, 1, 0.5), 0.4) - Box((0, 0, 0.7), (0.3, 1, 1))

    drawn, exact = cut(load(BINARY)), cut(Box((0, 0, 0), (1, 1, 1)))
    assert (drawn.contains(POINTS) == exact.contains(POINTS)).all()
    rim, truth = drawn.boundary(0.1), exact.boundary(0.1)
    assert len(rim.creases) == len(truth.creases)
    assert np.abs(exact.distance(rim.points)).max() < 1e-12
    assert drawn.distance(POINTS) == pytest.approx(exact.distance(POINTS), abs=1e-6)
