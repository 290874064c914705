"""A mesh file as a shape. Only its boundary and its groups are used, not its cells."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from drbfpu.arrays import Floats, Mask
from drbfpu.errors import InputError, suggestion
from drbfpu.geometry.boundary import Names
from drbfpu.geometry.curves.outline import Loop
from drbfpu.geometry.files.skins import Skins
from drbfpu.geometry.shapes.domain import Domain, part_name
from drbfpu.geometry.shapes.outlined import Outlined
from drbfpu.geometry.shapes.surface import SURFACE_READERS, Faceted, FromFile
from drbfpu.geometry.surfaces.shells import Shell


class Mesh(FromFile):
    """The space that the cells of a 2D or 3D mesh file fill. Named boundary groups are parts.

    Parameters
    ----------
    path : str or path
        A Gmsh `.msh` file, a `.vtu` file, or another that meshio reads.
    name : str, optional
        The part name of the boundary that is in no group.

    Examples
    --------
    >>> import meshio, pathlib, tempfile
    >>> corners, cells = [[0, 0, 0], [2, 0, 0], [2, 1, 0], [0, 2, 0]], [[0, 1, 2], [0, 2, 3]]
    >>> data = meshio.Mesh(corners, {"triangle": cells}, cell_data={"material": [[1, 2]]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     data.write(pathlib.Path(folder, "part.vtu"))
    ...     part = Mesh(pathlib.Path(folder, "part.vtu"))
    >>> part.volume, part.regions, part.region("2").volume
    (3.0, ('1', '2'), 2.0)
    """

    def __init__(self, path: str | PathLike[str], name: str = "") -> None:
        self.path, self.name = Path(path), part_name(name)
        if self.path.suffix.lower() in SURFACE_READERS:
            raise InputError(f"{self.path} is a surface file. Read it with Surface.")
        self._skins = Skins(self.path)
        self._body = self._shape(None, str(self.path))
        self.bounds = self._body.bounds

    @property
    def regions(self) -> tuple[str, ...]:
        """The names of the cell groups. A group without a name has its number for one."""
        return tuple(self._skins.regions)

    def region(self, name: str | int) -> Domain:
        """The shape of a cell group.

        Parameters
        ----------
        name : str or int
            One of `regions`.
        """
        if (name := str(name)) not in self.regions:
            remedy = suggestion(name, self.regions) if self.regions else "It has none; name some."
            raise InputError(f"{self.path} has no cell group {name!r}. {remedy}")
        return self._shape(name, f"the group {name!r} of {self.path}")

    def _shape(self, region: str | None, source: str) -> Domain:
        kind = Outlined if self._skins.dim == 2 else Faceted
        return kind(*self._skins.around(region), source)

    @property
    def volume(self) -> float:
        return self._body.volume

    @property
    def boundary_measure(self) -> float:
        return self._body.boundary_measure

    def loops(self) -> list[Loop]:
        return self._body.named(self.name).loops()

    def shell(self) -> Shell:
        return self._body.shell()

    def feet(self, points: Floats) -> Iterator[tuple[Floats, Floats]]:
        return self._body.feet(points)

    def parts_at(self, points: Floats, normals: Floats) -> Names:
        return self._body.named(self.name).parts_at(points, normals)

    def _contains(self, points: Floats) -> Mask:
        return self._body._contains(points)

    def _distance(self, points: Floats) -> Floats:
        return self._body._distance(points)
