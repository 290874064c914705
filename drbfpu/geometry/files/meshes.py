"""The cells and the named groups of a mesh file, read by meshio."""

import contextlib
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputError
from drbfpu.geometry.files.reading import damaged, require_file

DIMENSIONS = {
    "vertex": 0,
    "line": 1,
    "triangle": 2,
    "quad": 2,
    "tetra": 3,
    "hexahedron": 3,
    "wedge": 3,
    "pyramid": 3,
}
# Cell data that holds group numbers; and that which is known not to.
_TAGS = re.compile(r"physical|:ref|tag|material|region|group|entityid|marker|domain|label", re.I)
_NOT_TAGS = re.compile(r"geometrical|ghost|^vtk|global|partition", re.I)


@dataclass(frozen=True)
class Block:
    """Cells of one kind. `groups` has the rows that each name holds."""

    kind: str  # a key of DIMENSIONS
    nodes: Indices
    groups: dict[str, Indices]


@dataclass(frozen=True)
class MeshFile:
    points: Floats  # always with three coordinates
    blocks: list[Block]
    point_groups: dict[str, Indices]


def read_mesh(path: Path) -> MeshFile:
    mesh = _loaded(path)
    points = np.asarray(mesh.points, np.float64)
    blocks = []
    for i, cells in enumerate(mesh.cells):
        if (kind := cells.type.rstrip("0123456789")) not in DIMENSIONS:
            raise InputError(
                f"{path} has cells of the kind {cells.type}. Export it with triangles, "
                "quadrilaterals, tetrahedra, hexahedra, wedges or pyramids."
            )
        if len(nodes := np.asarray(cells.data, np.int64)):
            if nodes.min() < 0 or nodes.max() >= len(points):
                raise damaged(path, "a cell has a node that the file does not define")
            blocks.append(Block(kind, nodes, dict(_groups(mesh, i, DIMENSIONS[kind]))))
    if not any(DIMENSIONS[block.kind] > 1 for block in blocks) or points.shape[1] < 2:
        raise InputError(
            f"{path} has no cells with an area or a volume. Mesh the part in 2D or 3D; in Gmsh, "
            "put its surfaces or volumes in a physical group too."
        )
    if not np.isfinite(points).all():
        raise InputError(f"Nodes in {path} hold NaN or infinity. Export the mesh again.")
    named: dict[str, Indices] = {k: np.asarray(v, np.int64) for k, v in mesh.point_sets.items()}
    return MeshFile(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))), blocks, named)


def _loaded(path: Path) -> Any:
    import meshio

    if not any(path.name.lower().endswith(suffix) for suffix in meshio.extension_to_filetypes):
        raise InputError(
            f"{path} is not named as a surface or a mesh. Use an .stl or .obj file, or a mesh such "
            "as .msh or .vtu."
        )
    require_file(path, "mesh")
    # meshio 5.3 reads these two kinds, and then misses them in its own table.
    getattr(meshio._mesh, "topological_dimension", {}).update(wedge15=3, pyramid13=3)
    # meshio prints its complaints, and exits if no reader takes the file.
    said = io.StringIO()
    try:
        with (
            contextlib.redirect_stdout(said),
            contextlib.redirect_stderr(said),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("ignore")
            mesh = meshio.read(path)
    except ImportError as error:
        raise InputError(
            f"Reading {path} needs the package {error.name}. Install it, or export .msh or .vtu."
        ) from None
    except (Exception, SystemExit) as error:  # whatever a damaged file happens to cause
        if "gmsh:physical" in str(error):
            raise InputError(
                f"Only some elements of {path} are in a physical group, which cannot be "
                "read. Save it without 'Save all elements'."
            ) from None
        detail = f" ({error})" if isinstance(error, RuntimeError) else ""
        raise damaged(path, f"it is cut off, or not in a form that meshio reads{detail}") from error
    if "not closed" in said.getvalue():
        raise damaged(path, "it is cut off")
    return mesh


def _groups(mesh: Any, block: int, dim: int) -> Iterator[tuple[str, Indices]]:
    """Groups by number, under their names if the file has any; then named sets."""
    if (tags := _tags(mesh, block)) is not None:
        names = {
            int(value[0]): [name]
            for name, value in mesh.field_data.items()
            if np.shape(value) == (2,) and value[1] == dim
        } | getattr(mesh, "cell_tags", {})
        for tag in np.unique(tags).tolist():
            unset = tag == 0 and "gmsh:physical" in mesh.cell_data
            for name in names.get(tag, [] if unset else [str(tag)]):
                yield name, np.flatnonzero(tags == tag)
    for name, sets in mesh.cell_sets.items():
        rows = sets[block] if block < len(sets) and not name.startswith("gmsh:") else None
        if rows is not None and len(rows):
            yield name, np.asarray(rows, np.int64)


def _tags(mesh: Any, block: int) -> Indices | None:
    for key in sorted(
        mesh.cell_data, key=lambda key: ("physical" not in key, not _TAGS.search(key))
    ):
        values = np.concatenate([np.ravel(values) for values in mesh.cell_data[key]])
        whole = values.dtype.kind in "iu" or (_TAGS.search(key) and (values % 1 == 0).all())
        single = len(values) == sum(len(cells.data) for cells in mesh.cells)
        if whole and single and not _NOT_TAGS.search(key) and len(np.unique(values)) <= 1000:
            return np.ravel(mesh.cell_data[key][block]).astype(np.int64)
    return None
