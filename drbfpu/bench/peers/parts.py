"""Machined parts, written as STL files. Each is a section in the xy-plane, swept along z."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from drbfpu.arrays import Floats

Outline = tuple[tuple[float, float], ...]
_FACETS = 48  # around a bore


@dataclass(frozen=True)
class Part:
    """Held at 1 on its base, y = 0, and cooled elsewhere: ∂u/∂n + cooling·u = 0."""

    outline: Outline  # anticlockwise
    depth: float
    cooling: float
    bores: tuple[tuple[float, float, float], ...] = ()  # x, y and radius

    @property
    def rings(self) -> list[Floats]:
        """The outline, then the bores, each with the material on its left."""
        angles = -2 * np.pi * np.arange(_FACETS) / _FACETS
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        return [np.array(self.outline, float), *((x, y) + r * circle for x, y, r in self.bores)]

    @property
    def section(self) -> shapely.Polygon:
        return shapely.Polygon(self.rings[0], self.rings[1:])

    def triangles(self) -> Floats:
        """(count, 3, 3), anticlockwise from outside."""

        def lifted(points: Floats, z: float) -> Floats:
            return np.insert(points, 2, z, axis=-1)

        cap = shapely.orient_polygons(shapely.constrained_delaunay_triangles(self.section))
        flat = shapely.get_coordinates(cap).reshape(-1, 4, 2)[:, :3]
        found = [lifted(flat[:, ::-1], 0), lifted(flat, self.depth)]
        for ring in self.rings:
            a, d = lifted(ring, 0), lifted(ring, self.depth)
            b, c = np.roll(a, -1, axis=0), np.roll(d, -1, axis=0)
            found += [np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)]
        return np.concatenate(found)

    def write(self, path: Path) -> None:
        lines = ["solid part"]
        for corners in self.triangles():
            normal = np.cross(corners[1] - corners[0], corners[2] - corners[0])
            lines += [
                "facet normal {} {} {}".format(*normal / np.linalg.norm(normal)),
                "outer loop",
            ]
            lines += ["vertex {} {} {}".format(*corner) for corner in corners]
            lines += ["endloop", "endfacet"]
        path.write_text("\n".join([*lines, "endsolid part", ""]), encoding="ascii")


def _comb(fins: int) -> Outline:
    teeth = [
        corner
        for x in range(16 * fins - 12, 0, -16)
        for corner in ((x + 6, 8), (x + 6, 30), (x, 30), (x, 8))
    ]
    return ((0, 0), (16 * fins - 2, 0), (16 * fins - 2, 8), *teeth, (0, 8))


# In millimetres.
PARTS = {
    "stl-bracket": Part(
        ((0, 0), (16, 0), (16, 26), (60, 26), (60, 50), (0, 50)),
        20,
        0.005,
        ((46, 38, 6), (18, 38, 4)),
    ),
    "stl-sink": Part(_comb(4), 40, 0.01),
}
