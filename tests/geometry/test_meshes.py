"""Mesh files as shapes."""

from itertools import permutations, product

import meshio
import numpy as np
import pytest

from drbfpu import Ball, Box, Disk, InputError, InputWarning
from drbfpu.geometry.shapes.extrusion import Cylinder
from drbfpu.geometry.shapes.mesh import Mesh
from drbfpu.io.document import read_document
from drbfpu.io.domain_entry import DomainReader

pytestmark = pytest.mark.filterwarnings("error::drbfpu.errors.InputWarning")
SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)
CUBE = np.vstack([SQUARE, SQUARE + np.eye(3)[2]])
TETS = [np.cumsum([np.zeros(3), *np.eye(3)[list(p)]], axis=0) for p in permutations(range(3))]
# From Gmsh's manual: the types of first and second order, the cells of a unit box, and the
# corners between which each further node lies.
KINDS = {
    "line": ((1, 8), None, "01"),
    "triangle": ((2, 9), SQUARE[[[0, 1, 2], [0, 3, 2]]], "01 12 20"),
    "quad": ((3, 10), [SQUARE], "01 12 23 30 0123"),
    "tetra": ((4, 11), TETS, "01 12 20 30 32 31"),
    "hexahedron": ((5, 17), [CUBE], "01 03 04 12 15 23 26 37 45 47 56 67"),
    "wedge": (
        (6, 13),
        CUBE[[[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]]],
        "01 02 03 12 14 25 34 35 45 0143 0253 1254",
    ),
}
SOLIDS = ["tetra", "hexahedron", "wedge"]


def gmsh(kind, order=1, version="2.2", bend=lambda p: p, across=2):
    """The box of 2 × 1 (× 1): steel where x < 1, else Copper; 'hot' on half of x = 0."""
    dim = 3 if kind in SOLIDS else 2
    shifts = product(range(2 * across), range(across), range(across if dim == 3 else 1))
    cells = [(cell + shift) / across for shift in shifts for cell in KINDS[kind][1]]
    left = [cell[cell[:, 0] == 0] for cell in cells if cell[:, 1].max() <= 0.5]
    side = "line" if dim == 2 else "triangle" if kind == "tetra" else "quad"
    left = [face for face in left if len(face) == {"line": 2, "triangle": 3, "quad": 4}[side]]
    left = [face[[0, 1, 3, 2]] if side == "quad" else face for face in left]
    groups = [  # a boundary group and a cell group share the number 1
        (dim - 1, 1, "hot", side, left),
        (dim, 1, "steel", kind, [cell for cell in cells if cell[:, 0].mean() < 1]),
        (dim, 2, "Copper", kind, [cell for cell in cells if cell[:, 0].mean() > 1]),
    ]
    numbers, blocks = {}, []
    for d, tag, _, shape, members in groups:
        words = KINDS[shape][2].split() if order == 2 else []
        rows = []
        for cell in members:
            nodes = [*cell, *(cell[[int(i) for i in word]].mean(axis=0) for word in words)]
            keys = [tuple(np.round(node, 12)) for node in nodes]
            rows.append(" ".join(str(numbers.setdefault(k, len(numbers) + 1)) for k in keys))
        blocks.append((d, tag, KINDS[shape][0][order - 1], rows))
    points = [" ".join(map(repr, p)) for p in bend(np.array(list(numbers))).tolist()]
    n, total, serial = len(points), sum(len(b[3]) for b in blocks), iter(range(1, 10**6))
    sections = {
        "MeshFormat": [f"{version} 0 8"],
        "PhysicalNames": [3, *(f'{d} {tag} "{name}"' for d, tag, name, *_ in groups)],
    }
    if version == "2.2":
        sections["Nodes"] = [n, *(f"{i} {point}" for i, point in enumerate(points, 1))]
        elements = [
            f"{next(serial)} {t} 2 {g} {g} {row}" for _, g, t, rows in blocks for row in rows
        ]
        sections["Elements"] = [total, *elements]
    else:
        entities = [f"{tag} 0 0 0 2 1 1 1 {tag} 0" for _, tag, *_ in groups]
        sections["Entities"] = ["0 1 2 0" if dim == 2 else "0 0 1 2", *entities]
        sections["Nodes"] = [f"1 {n} 1 {n}", f"{dim} 1 0 {n}", *range(1, n + 1), *points]
        sections["Elements"] = [f"3 {total} 1 {total}"]
        for d, tag, code, rows in blocks:
            sections["Elements"] += [f"{d} {tag} {code} {len(rows)}"]
            sections["Elements"] += [f"{next(serial)} {row}" for row in rows]
    return "".join(f"${k}\n" + "\n".join(map(str, v)) + f"\n$End{k}\n" for k, v in sections.items())


@pytest.fixture
def load(tmp_path):
    def load(content, name="part.msh"):
        if isinstance(content, str):
            (tmp_path / name).write_text(content)
        else:
            content.write(tmp_path / name)
        return Mesh(tmp_path / name, "rest")

    return load


def check_hot(shape):
    rim = shape.boundary(0.13)
    points = np.vstack([np.delete(rim.points, rim.creases.nodes, 0), rim.creases.probes])
    parts = np.r_[np.delete(rim.parts, rim.creases.nodes), rim.creases.parts]
    hot = (points[:, 0] == 0) & (points[:, 1] < 0.5)
    assert hot.any() and (parts == np.where(hot, "hot", "rest")).all()
    assert (np.abs(rim.points[:, :2] - (0, 0.5)).max(axis=1) < 1e-12).any()


@pytest.mark.parametrize(("order", "version"), [(1, "2.2"), (2, "4.1")])
@pytest.mark.parametrize("kind", list(KINDS)[1:])
def test_a_gmsh_file_is_the_shape_that_it_fills(load, kind, order, version):
    mesh = load(gmsh(kind, order, version))
    dim = mesh.dim
    points = np.random.default_rng(0).uniform(-0.3, 2.3, (300, dim))
    assert mesh.regions == ("steel", "Copper")
    for shape, low, high in [
        (mesh, 0, 2),
        (mesh.region("steel"), 0, 1),
        (mesh.region("Copper"), 1, 2),
    ]:
        box = Box((low, 0, 0)[:dim], (high, 1, 1)[:dim])
        assert shape.distance(points) == pytest.approx(box.distance(points), abs=1e-12)
        assert shape.volume == pytest.approx(box.volume)
    check_hot(mesh)


def arch(points):
    """The box bent into half a ring between the radii 1 and 2."""
    radii, angles = 1 + points[:, 1], np.pi / 2 * points[:, 0]
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), points[:, 2]])


@pytest.mark.parametrize("kind", list(KINDS)[1:])
def test_second_order_cells_are_curved(load, kind):
    straight, curved = (load(gmsh(kind, order, bend=arch)) for order in (1, 2))
    error = 1e-12 if curved.dim == 2 else 0.01
    assert straight.volume == pytest.approx(6 * np.sin(np.pi / 4))
    assert curved.volume == pytest.approx(1.5 * np.pi, rel=error)
    assert curved.region("steel").volume == pytest.approx(curved.volume / 2)
    points = np.random.default_rng(0).uniform(-2.2, 2.2, (500, 2))
    ring = ((Disk((0, 0), 2) - Disk()) & Box((-3, 0), (3, 3))).distance(points)
    near = np.abs(ring) < 0.4
    points = np.column_stack([points, np.full(500, 0.5)])[near, : curved.dim]
    assert curved.distance(points) == pytest.approx(ring[near], abs=2 * error)


def test_meshes_combine_and_keep_their_parts(load):
    plate = load(gmsh("triangle")) - Disk((1, 0.5), 0.2, "rest")
    assert plate.volume == pytest.approx(2 - 0.04 * np.pi)
    check_hot(plate)
    block = load(gmsh("tetra")) - Cylinder((1, 0.5, -1), (1, 0.5, 2), 0.2) - Ball((2, 1, 1), 0.3)
    check_hot(block.named("rest"))
    lengths = 16 + 1 + 0.8 * np.pi - 0.9 + 0.45 * np.pi
    assert sum(edge.curve.length for edge in block.edges()) == pytest.approx(lengths)


def frame():
    """Nine squares without the middle one, and a tenth that touches a corner."""
    points = np.array([(x, y, 0.0) for x in range(5) for y in range(5)])
    firsts = [5 * x + y for x in range(3) for y in range(3) if (x, y) != (1, 1)] + [18]
    return points, np.array(firsts)[:, None] + [0, 5, 6, 1]


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk", "a.mesh", "a.inp"])
def test_other_formats_holes_and_numbered_groups(load, name):
    points, quads = frame()
    if name == "a.inp":
        groups = {"cell_sets": {"7": [np.arange(3)]}, "point_sets": {"4": np.arange(4)}}
        data = meshio.Mesh(points, {"quad": quads}, **groups)
    else:
        cells = {"quad": quads, "line": [[0, 1], [1, 2], [2, 3]]}
        data = meshio.Mesh(points, cells, cell_data={"id": [[7] * 3 + [8] * 6, [4] * 3]})
    mesh = load(data, name)
    assert (mesh.volume, mesh.boundary_measure, mesh.region(7).volume) == (9, 20, 3)
    assert mesh.contains([[0.5, 1.5], [1.5, 1.5], [3.5, 3.5]]).tolist() == [True, False, True]
    sides = [side for loop in mesh.loops() for side in loop]
    assert sum(side.curve.length for side in sides if side.part == "4") == 3


def test_a_pyramid_on_a_wedge_of_fifteen_nodes(load):
    corners = np.vstack([CUBE[[0, 1, 2, 4, 5, 6]], [0.5, -3, 0.5]])
    pairs = [[int(i) for i in word] for word in KINDS["wedge"][2].split()[:9]]
    points = np.vstack([corners, corners[pairs].mean(axis=1)])
    nodes = "".join(f"{i} {x} {y} {z}\n" for i, (x, y, z) in enumerate(points, 1))
    wedge = " ".join(map(str, [*range(1, 7), *range(8, 17)]))
    mesh = load(
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n16\n{nodes}$EndNodes\n"
        f"$Elements\n2\n1 18 2 1 1 {wedge}\n2 7 2 2 2 1 2 5 4 7\n$EndElements\n"
    )
    assert [s.volume for s in (mesh, mesh.region(1), mesh.region(2))] == pytest.approx(
        [1.5, 0.5, 1]
    )


def test_a_closed_surface_mesh_is_a_solid(load):
    faces = [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
    assert load(meshio.Mesh(2 * CUBE, {"quad": faces}), "a.vtu").volume == pytest.approx(8)


def test_a_cell_in_two_groups_counts_once(load):
    points, quads = frame()
    tags = {"gmsh:physical": [[1] * 9 + [2] * 2]}
    mesh = load(meshio.Mesh(points, {"quad": [*quads, *quads[:2]]}, cell_data=tags), "a.vtu")
    assert (mesh.volume, mesh.region(1).volume, mesh.region(2).volume) == (9, 9, 2)


def test_cells_that_only_touch(load):
    def pair(shift):
        points = np.vstack([SQUARE, SQUARE + shift])
        return load(meshio.Mesh(points, {"quad": np.arange(8).reshape(2, 4)}), "a.vtu")

    with pytest.warns(InputWarning, match="joined"):
        assert pair((1, 0, 0)).boundary_measure == 6
    with pytest.raises(InputError, match="without sharing"):
        pair((1, 0.3, 0))


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        ("x,y\n1,2\n", "a.msh", "damaged"),
        ("", "a.vtu", "damaged"),
        (gmsh("quad")[:-60], "a.msh", "cut off"),
        (gmsh("quad", 1, "4.1")[:-15], "a.msh", "cut off"),
        (gmsh("quad", bend=lambda p: p[:, [0, 2, 1]]), "a.msh", "xy-plane"),
        (gmsh("quad", bend=lambda p: p * np.nan), "a.msh", "NaN"),
        (meshio.Mesh(SQUARE, {"line": [[0, 1]]}), "a.vtu", "no cells with an area"),
        (meshio.Mesh(SQUARE, {"triangle": [[0, 1, 7]]}), "a.vtu", "does not define"),
        ("", "a.step", ".msh or .vtu"),
    ],
    ids=range(9),
)
def test_bad_files_are_refused_quietly(load, capsys, content, name, cause):
    with pytest.raises(InputError, match=cause):
        load(content, name)
    assert capsys.readouterr() == ("", "")


def test_regions_in_a_problem_file(load, tmp_path):
    with pytest.raises(InputError, match="Did you mean 'steel'"):
        load(gmsh("quad")).region("steal")
    (tmp_path / "a.yaml").write_text(
        "- {file: part.msh}\n- extrude: {shape: {file: part.msh}, from: 0, to: 3}\n"
        "- Copper\n- coper\n- box: {min: [0, 0], max: [1, 4]}\n"
    )
    flat, thick, group, misspelt, box = read_document(tmp_path / "a.yaml").items()
    reader = DomainReader()
    flat, thick = reader.read(flat), reader.read(thick)
    assert reader.files[0] == tmp_path / "part.msh"
    assert reader.region(group, flat).bounds.tolist() == [[1, 0], [2, 1]]
    assert reader.region(group, thick).bounds.tolist() == [[1, 0, 0], [2, 1, 3]]
    assert reader.region(box, flat).volume == 4
    for entry, domain, cause in [
        (misspelt, flat, "line 4.*Did you mean 'Copper'"),
        (group, Disk(), "line 3.*Give a shape"),
        (box, thick, "line 5.*3D"),
    ]:
        with pytest.raises(InputError, match=cause):
            reader.region(entry, domain)
