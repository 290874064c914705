"""A solid bounded by the triangles of an STL or OBJ file."""

import warnings
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError, InputWarning, place
from drbfpu.geometry.boundary import first_within, norms, unit
from drbfpu.geometry.shapes.domain import Domain, part_name
from drbfpu.geometry.surfaces.shells import Mesh, area_vectors, hinges_of
from drbfpu.geometry.surfaces.triangle_tree import TriangleTree

MAX_SURFACE_BYTES = 200_000_000


class Surface(Domain):
    """The inside of a closed surface in an STL or OBJ file. Inner shells are cavities."""

    def __init__(self, path: str | PathLike[str], name: str = "") -> None:
        self.path, self.name = Path(path), part_name(name)
        triangles = _read(self.path)
        self.bounds = np.array([triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))])
        self._check_bounds(f"surface in {self.path}")
        vertices, faces = self._welded(triangles)
        self._tree = TriangleTree(vertices[faces])
        self._mesh = self._oriented(vertices, faces)

    @property
    def tolerance(self) -> float:
        # Most files hold single precision.
        return max(super().tolerance, min(1e-7 * np.abs(self.bounds).max(), 2e-7 * self.size))

    @property
    def volume(self) -> float:
        heights = np.einsum(
            "ij,ij->i", self._mesh.triangles[:, 0] - self.bounds[0], self._mesh.normals
        )
        return float(heights @ self._mesh.areas / 3)

    @property
    def boundary_measure(self) -> float:
        return float(self._mesh.areas.sum())

    def shell(self) -> Mesh:
        return self._mesh

    def feet(self, points: Floats) -> Iterator[tuple[Floats, Floats]]:
        offsets, triangles = self._tree.nearest(points)
        yield points + offsets, self._mesh.normals[triangles]

    def _contains(self, points: Floats) -> Mask:
        return self._tree.encloses(points)

    def _distance(self, points: Floats) -> Floats:
        return np.where(self._contains(points), -1, 1) * norms(self._tree.nearest(points)[0])

    def _welded(self, triangles: Floats) -> tuple[Floats, Indices]:
        """Vertices and faces in which every edge has two faces."""
        vertices, corners = np.unique(triangles.reshape(-1, 3) + 0.0, axis=0, return_inverse=True)
        for tolerance in (0.0, 1e-6 * self.size):  # the second closes cracks left by rounding
            faces: Indices = corners.reshape(-1, 3)
            faces = first_within(vertices, tolerance)[faces] if tolerance else faces
            faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
            faces = faces[np.sort(np.unique(np.sort(faces, axis=1), axis=0, return_index=True)[1])]
            ends = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1).reshape(-1, 2))
            keys, counts = np.unique(ends @ [len(vertices), 1], return_counts=True)
            if len(faces) and (counts == 2).all():
                return vertices, faces
        if not len(faces):
            raise InputError(f"The triangles in {self.path} have no area. Export the solid again.")
        rim = counts == 1
        where = place(
            vertices[list(divmod(keys[rim if rim.any() else counts > 2][0], len(vertices)))].mean(
                axis=0
            )
        )
        if rim.any():
            raise InputError(
                f"The surface in {self.path} is not closed: {rim.sum()} edges have a triangle on "
                f"one side only, one of them at {where}. Fill the holes, or export it as a solid."
            )
        raise InputError(
            f"In {self.path}, {np.sum(counts > 2)} edges belong to more than two triangles, one of "
            f"them at {where}. Remove inner walls, or unite the bodies before exporting them."
        )

    def _oriented(self, vertices: Floats, faces: Indices) -> Mesh:
        """The mesh with outward normals. Counting crossings tells inside from outside."""
        triangles = vertices[faces]
        vectors = area_vectors(triangles)
        longest = norms(triangles - np.roll(triangles, 1, axis=1)).max(axis=1)
        sound = norms(vectors) > self.tolerance * longest  # a sliver has no normal to trust
        step = super().tolerance * unit(vectors)
        flipped = sound & self._tree.encloses(triangles.mean(axis=1) + step)
        faces = np.where(flipped[:, None], faces[:, ::-1], faces)
        normals = unit(np.where(flipped[:, None], -vectors, vectors))
        hinges, second_start = hinges_of(faces)
        starts, stops = vertices[hinges[:, 2]], vertices[hinges[:, 3]]
        crossed = sound[hinges[:, :2]].all(axis=1) & (second_start != hinges[:, 3])
        crossed |= self._tree.pierced_by(starts, stops)
        if crossed.any():
            raise InputError(
                f"The surface in {self.path} passes through itself near "
                f"{place((starts + stops)[crossed][0] / 2)}. Unite overlapping bodies before "
                "exporting them, or export each to its own file and take their union."
            )
        if flipped.any():
            fault = f"{flipped.sum()} of the {len(faces)} triangles in {self.path} were flipped"
            if flipped.sum() == sound.sum():
                fault = f"The surface in {self.path} was inside out, with all triangles flipped"
            warnings.warn(f"{fault}. They now face outward.", InputWarning, stacklevel=3)
        # A sliver joins the face across its longest side, and takes its direction from others.
        turn = ~sound[hinges[:, 0]]
        hinges[turn, 2:] = np.column_stack([second_start, hinges[:, 2:].sum(1) - second_start])[
            turn
        ]
        hinges[turn, :2] = hinges[turn, 1::-1]
        lent = hinges[sound[hinges[:, 0]] & ~sound[hinges[:, 1]]]
        lent = lent[np.argsort(norms(vertices[lent[:, 2]] - vertices[lent[:, 3]]))]
        normals[lent[:, 1]] = normals[lent[:, 0]]
        return Mesh(vertices, faces, normals, hinges[sound[hinges[:, 0]]])


def _read(path: Path) -> Floats:
    """The triangles (n, 3, 3) of a file."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("stl", "obj"):
        raise InputError(f"{path} is not named as a surface file. Use an .stl or .obj file.")
    if not path.is_file():
        raise InputError(f"There is no surface file {path}. Check the path.")
    if (size := path.stat().st_size) > MAX_SURFACE_BYTES:
        raise InputError(
            f"{path} has {size / 1e6:,.0f} MB, and the limit for a surface is "
            f"{MAX_SURFACE_BYTES / 1e6:,.0f} MB. Export it with fewer triangles, or as binary STL."
        )
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from None
    damaged = InputError(
        f"{path} holds no readable triangles: it is damaged, or not an {kind.upper()} file. "
        "Export it again."
    )
    try:
        triangles = _parse(data, kind)
    except Exception as error:  # the readers raise whatever a damaged file happens to cause
        raise damaged from error
    if triangles.shape[1:] != (3, 3) or not len(triangles):
        raise damaged
    if not np.isfinite(triangles).all():
        raise InputError(f"Vertices in {path} hold NaN or infinity. Export the solid again.")
    return triangles


def _parse(data: bytes, kind: str) -> Floats:
    from io import BytesIO

    import trimesh

    if kind == "obj" or len(data) != 84 + 50 * int.from_bytes(data[80:84], "little"):
        utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = data.decode("utf-16" if utf16 else "utf-8-sig", errors="ignore")
        data = "\n".join(" ".join(line.split()) for line in text.splitlines()).encode() + b"\n"
    mesh = trimesh.load(BytesIO(data), kind, force="mesh", process=False, skip_materials=True)
    return np.array(mesh.triangles, np.float64)  # type: ignore[attr-defined]
