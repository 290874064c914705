"""STL and OBJ files in the dialects that programs write, and the flaws that CAD leaves in them."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from drbfpu import InputError, InputWarning, Surface

pytestmark = pytest.mark.filterwarnings("error::drbfpu.errors.InputWarning")


def prism(rng, shift=0.0):
    """A turned prism on a concave polygon: vertices, polygons, triangles and volume."""
    n = rng.integers(4, 12)
    angles = 2 * np.pi * (np.arange(n) + rng.uniform(0, 0.5, n)) / n
    radii = np.where(np.arange(n) % 2, rng.uniform(0.1, 0.3, n), 1)
    x, y, height = radii * np.cos(angles), radii * np.sin(angles), rng.uniform(0.2, 1)
    rings = [np.column_stack([x, y, np.full(n, z)]) for z in (0, height)]
    vertices = np.vstack([*rings, [0, 0, 0], [0, 0, height]])
    vertices = Rotation.from_rotvec(rng.normal(size=3)).apply(vertices) + shift
    pairs = [(i, (i + 1) % n) for i in range(n)]
    polygons = [list(range(n))[::-1], list(range(n, 2 * n))]
    polygons += [[i, j, n + j, n + i] for i, j in pairs]
    faces = [
        face
        for i, j in pairs
        for face in ([i, j, n + j], [i, n + j, n + i], [j, i, 2 * n], [n + i, n + j, 2 * n + 1])
    ]
    return (
        vertices,
        polygons,
        vertices[faces],
        height * (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2,
    )


def text_stl(bodies, name="part", normal="0 0 0", digits=".17g"):
    return "".join(
        f"solid {name}\n"
        + "".join(
            f" facet normal {normal}\n  outer loop\n"
            + "".join(f"   vertex {x:{digits}} {y:{digits}} {z:{digits}}\n" for x, y, z in corners)
            + "  endloop\n endfacet\n"
            for corners in body
        )
        + f"endsolid {name}\n"
        for body in bodies
    )


def binary_stl(bodies, header=b"", count=None):
    triangles = np.concatenate(bodies)
    records = [bytes(12) + corners.astype("<f4").tobytes() + bytes(2) for corners in triangles]
    count = len(triangles) if count is None else count
    return header.ljust(80) + count.to_bytes(4, "little") + b"".join(records)


def obj(bodies, relative=False, suffix="", end="\n"):
    text, first = "", 1
    for vertices, polygons, *_ in bodies:
        text += f"o body{end}vn 0 0 1{end}"
        text += "".join(f"v {x!r} {y!r} {z!r}{end}" for x, y, z in vertices.tolist())
        offset = -len(vertices) if relative else first
        for polygon in polygons:
            text += "f " + " ".join(f"{i + offset}{suffix}" for i in polygon) + end
        first += len(vertices)
    return text


def loose(bodies):
    return [body[2] for body in bodies]


DIALECTS = {
    "plain.stl": lambda b: text_stl(loose(b)),
    "keywords.stl": lambda b: text_stl(loose(b), "vertex_cover endsolid facet normal"),
    "windows.stl": lambda b: text_stl(loose(b), "", "-1.#IND00 1.#QNAN0 -nan(ind)") + "\x1a",
    "one-line.stl": lambda b: text_stl([np.concatenate(loose(b))]).replace("\n", " "),
    "old-mac.stl": lambda b: text_stl(loose(b), "Träger").replace("\n", "\r").encode("latin-1"),
    "commas.stl": lambda b: text_stl(loose(b), digits=".8e").replace(".", ","),
    "fortran.stl": lambda b: text_stl(loose(b), digits=".8E").replace("E", "D"),
    "quads.stl": lambda b: text_stl([[v[p] for p in polygons] for v, polygons, *_ in b]),
    "binary.stl": lambda b: binary_stl(loose(b), b"solid vertex facet"),
    "newline.stl": lambda b: binary_stl(loose(b), b"solid part") + b"\r\n",
    "padded.stl": lambda b: binary_stl(loose(b)) + bytes(500),
    "signed.stl": lambda b: binary_stl(loose(b)) + b"written by a program, at length. " * 20,
    "uncounted.stl": lambda b: binary_stl(loose(b), count=0),
    "miscounted.stl": lambda b: binary_stl(loose(b), count=len(b[0][2])),
    "joined.stl": lambda b: b"".join(binary_stl([body]) for body in loose(b)),
    "concave.obj": obj,
    "relative.obj": lambda b: obj(b, relative=True),
    "slashes.obj": lambda b: obj(b, relative=True, suffix="//-1"),
    "comments.obj": lambda b: obj(b, end=" # 1 2 3 \\\r\n"),
    "continued.obj": lambda b: obj(b).replace("f ", "f \\\n  "),
    "coloured.obj": lambda b: obj(b).replace("\nv ", " 0.5 0.5 0.5\nv "),
}


@pytest.fixture
def load(tmp_path):
    def load(content, name="part.stl"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return Surface(tmp_path / name)

    return load


@pytest.mark.parametrize("name", DIALECTS)
def test_random_solids_read_back_with_their_volume(load, name):
    for seed in range(4):
        rng = np.random.default_rng([seed, len(name)])
        bodies = [prism(rng, 3.0 * i) for i in range(1 + seed % 3)]
        solid = load(DIALECTS[name](bodies), name)
        assert solid.volume == pytest.approx(sum(body[3] for body in bodies), rel=1e-5)
        a, b, c = np.concatenate(loose(bodies)).transpose(1, 0, 2)
        area = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
        assert solid.boundary_measure == pytest.approx(area, rel=1e-5)


@pytest.mark.parametrize("first", range(4))
def test_a_dart_is_cut_at_its_reflex_corner(load, first):
    dart = np.roll([(0, 0), (2, 1), (4, 0), (2, 3)], first, axis=0)
    vertices = np.vstack([np.column_stack([dart, np.zeros(4)]), [2, 2, 3]])
    faces = [[3, 2, 1, 0], *([i, (i + 1) % 4, 4] for i in range(4))]
    solid = load(obj([(vertices, faces)]), "a.obj")
    assert solid.volume == pytest.approx(4)
    assert solid.distance([[2, 0.5, 0]]) > 0.3


def test_a_file_cut_off_inside_a_body_is_refused(load):
    rng = np.random.default_rng(0)
    bodies = loose([prism(rng), prism(rng, 3.0)])
    text, binary = text_stl(bodies), binary_stl(bodies)
    second, last = len(text_stl(bodies[:1])), text.rindex("endsolid")
    for end in [second + 3, second + 11, last, *rng.integers(second + 1, last, 20)]:
        with pytest.raises(InputError, match="cut off"):
            load(text[:end])
    with pytest.raises(InputError, match="cut off"):
        load(binary[: len(binary_stl(bodies[:1]))])


TETRAHEDRON = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n"
TEXT = text_stl([prism(np.random.default_rng(0))[2]])


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (TETRAHEDRON.replace("v 1 0 0", "v 1 0"), "a.obj", "line 2: expected 3 coordinates"),
        (TETRAHEDRON.replace("f 1 3 2", "f 0 2 1"), "a.obj", "line 5: the face has a vertex"),
        (TETRAHEDRON.replace("f 1 2 4", "f -5 2 4"), "a.obj", "line 6: the face has a vertex"),
        (TETRAHEDRON + "f 1 2\n", "a.obj", "line 9: expected 3 or more"),
        (TETRAHEDRON + "surf 0 1 0 1 1 2 3 4\n", "a.obj", "free-form"),
        (TEXT.replace("vertex ", "vertex x", 1), "a.stl", "line 2: a vertex"),
        (TEXT.replace("endfacet\n", "endfacet\nfacet\n", 1), "a.stl", "line 9: expected a whole"),
    ],
    ids=range(7),
)
def test_damage_is_located(load, content, name, cause):
    with pytest.raises(InputError, match=cause):
        load(content, name)


def flawed(triangles, flaw, rng):
    """The same solid, with some of its triangles as a careless mesher leaves them."""
    result = []
    for a, b, c in triangles:
        m, n = (a + t * (b - a) for t in np.sort(rng.uniform(0.1, 0.9, 2)))
        near = m + 10 ** rng.uniform(-7, -4.5) * (c - m)
        tip = a + 10 ** rng.uniform(-8, -4.5) * (b + c - 2 * a)
        pieces = {
            "T-junctions": [[a, m, c], [m, n, c], [n, b, c]],
            "no area": [[a, m, c], [m, n, c], [n, b, c], [a, b, m], [m, b, n]],
            "strays": [[a, b, c], [a, a, b], [a, b, m], [c, c, c]],
            "slivers": [[a, b, near], [b, c, near], [c, a, near]],
            "needles": [[a, b, tip], [b, c, tip], [c, a, tip]],
            "fins": [[a, b, c], [a, b, 2 * m - c], [b, a, 2 * m - c]],
            "cracks": [np.array([a, b, c]) + rng.uniform(-2e-6, 2e-6, (3, 3))],
        }
        result += pieces[flaw] if rng.random() < 0.4 else [[a, b, c]]
    return np.array(result)


@pytest.mark.parametrize(
    "flaw", ["T-junctions", "no area", "strays", "slivers", "needles", "fins", "cracks"]
)
def test_flaws_of_cad_exports_change_neither_the_volume_nor_the_edges(load, flaw):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        *_, triangles, volume = prism(rng, 2.0)
        clean, solid = (load(binary_stl([t])) for t in (triangles, flawed(triangles, flaw, rng)))
        assert solid.volume == pytest.approx(volume, rel=1e-4)
        found, wanted = (sum(edge.curve.length for edge in s.edges()) for s in (solid, clean))
        assert found == pytest.approx(wanted, rel=1e-4)


def test_a_wide_crack_is_closed_with_a_warning_and_a_gap_is_refused(load):
    *_, triangles, volume = prism(np.random.default_rng(0))
    triangles[0, 0] += 4e-5
    with pytest.warns(InputWarning, match="cracks"):
        assert load(text_stl([triangles])).volume == pytest.approx(volume, rel=1e-3)
    triangles[0, 0] += 1e-2
    with pytest.raises(InputError, match="not closed"):
        load(text_stl([triangles]))


def test_bodies_that_overlap_are_refused(load):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        triangles = prism(rng)[2]
        along = triangles[0, 2] - triangles[0, 1]  # so that their walls coincide
        for shift in (0.37 * along, rng.uniform(0.01, 0.05, 3)):
            with pytest.raises(InputError, match="through itself"):
                load(text_stl([triangles, triangles + shift]))
