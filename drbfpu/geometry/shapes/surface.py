"""Solids bounded by triangles, such as those of an STL or OBJ file."""

import warnings
from collections.abc import Iterator
from copy import copy
from os import PathLike
from pathlib import Path

import numpy as np

from drbfpu.arrays import Floats, Mask
from drbfpu.errors import InputError, InputWarning
from drbfpu.geometry.boundary import Names, norms
from drbfpu.geometry.files.obj import read_obj
from drbfpu.geometry.files.reading import damaged, require_file
from drbfpu.geometry.files.stl import read_stl
from drbfpu.geometry.shapes.domain import Domain, part_name
from drbfpu.geometry.surfaces.facing import outward
from drbfpu.geometry.surfaces.folds import folds
from drbfpu.geometry.surfaces.shells import Mesh
from drbfpu.geometry.surfaces.triangle_tree import TriangleTree
from drbfpu.geometry.surfaces.welding import welded

SURFACE_READERS = {".stl": read_stl, ".obj": read_obj}


class FromFile(Domain):
    """A shape whose coordinates may have been rounded to single precision."""

    @property
    def tolerance(self) -> float:
        return max(super().tolerance, min(1e-7 * np.abs(self.bounds).max(), 2e-7 * self.size))


class Faceted(FromFile):
    """The inside of triangles (n, 3, 3) that close up, each with a part name."""

    def __init__(self, triangles: Floats, parts: Names | str, source: str) -> None:
        self.bounds = np.array([triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))])
        self._check_bounds(f"surface in {source}")
        vertices, faces, origins = welded(triangles, source)
        self._tree = TriangleTree(vertices[faces])
        parts = np.broadcast_to(parts, len(triangles))[origins]
        self._mesh, self._turned = outward(
            vertices, faces, parts, self._tree, self.tolerance, source
        )
        if not self.volume > self.tolerance * self.boundary_measure:
            raise InputError(f"The surface in {source} encloses nothing. Export it as a solid.")

    @property
    def volume(self) -> float:
        a, b, c = (self._mesh.triangles - self.bounds[0]).transpose(1, 0, 2)
        return float(np.einsum("ij,ij->", a, np.cross(b, c)) / 6)

    @property
    def boundary_measure(self) -> float:
        return float(self._mesh.areas.sum())

    def shell(self) -> Mesh:
        return self._mesh

    def folded(self) -> "Faceted":
        """The same solid, in which the shallow folds count as edges too."""
        if not (extra := folds(self._mesh)).any():
            return self
        twin = copy(self)
        twin._mesh = copy(self._mesh)
        twin._mesh.sharp = self._mesh.sharp | extra
        return twin

    def feet(self, points: Floats) -> Iterator[tuple[Floats, Floats]]:
        offsets, triangles = self._tree.nearest(points)
        yield points + offsets, self._mesh.normals[triangles]

    def parts_at(self, points: Floats, normals: Floats) -> Names:
        if (self._mesh.parts == "").all():
            return super().parts_at(points, normals)
        parts = self._mesh.parts[self._tree.nearest(points)[1]]
        return np.where(parts == "", self.name, parts)

    def _contains(self, points: Floats) -> Mask:
        return self._tree.encloses(points)

    def _distance(self, points: Floats) -> Floats:
        return np.where(self._contains(points), -1, 1) * norms(self._tree.nearest(points)[0])


class Surface(Faceted):
    """The inside of a closed surface in an STL or OBJ file. Inner shells are cavities.

    Parameters
    ----------
    path : str or path
        A file whose name ends in `.stl` or `.obj`. It may hold several bodies.
    name : str, optional
        The name of its part of the boundary.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> lines = ["v 0 0 0", "v 1 0 0", "v 0 2 0", "v 0 0 3"]
    >>> lines += ["f 1 3 2", "f 1 2 4", "f 2 3 4", "f 3 1 4"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "corner.obj").write_text("\\n".join(lines))
    ...     corner = Surface(pathlib.Path(folder, "corner.obj"))
    >>> corner.volume
    1.0
    """

    def __init__(self, path: str | PathLike[str], name: str = "") -> None:
        self.path, self.name = Path(path), part_name(name)
        super().__init__(_read(self.path), "", str(self.path))
        if count := self._turned.sum():
            fault = f"{count} of the {len(self._mesh.areas)} triangles in {self.path} were flipped"
            if self._turned.all():
                fault = f"The surface in {self.path} was inside out, with all triangles flipped"
            warnings.warn(f"{fault}. They now face outward.", InputWarning, stacklevel=2)


def _read(path: Path) -> Floats:
    if path.suffix.lower() not in SURFACE_READERS:
        raise InputError(f"{path} is not named as a surface file. Use an .stl or .obj file.")
    require_file(path, "surface")
    triangles = SURFACE_READERS[path.suffix.lower()](path)
    if not len(triangles):
        raise damaged(path, f"it holds no triangles, or is not an {path.suffix[1:].upper()} file")
    if not np.isfinite(triangles).all():
        raise InputError(f"Vertices in {path} hold NaN or infinity. Export the solid again.")
    return triangles
