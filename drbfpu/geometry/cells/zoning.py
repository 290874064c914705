"""The zone of each tetrahedron, and how well the sides between zones lie on the borders."""

from dataclasses import dataclass

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import norms, unit
from drbfpu.geometry.cells.borders import Borders, dots
from drbfpu.geometry.cells.tangents import Tangents
from drbfpu.geometry.cells.tetrahedra import FRESH, SEEN, SIDES, UNUSED, Tetrahedra
from drbfpu.geometry.surfaces.shells import area_vectors, triangle_areas

# The home of a point is the zone around it, or else:
ON_BORDER = -1
PLANE, CURVED, ASTRAY = range(3)


@dataclass(frozen=True)
class Skin:
    """The sides of cells beyond which a higher zone begins, and how each lies."""

    cells: Indices
    sides: Indices
    corners: Indices
    kinds: Indices


class Zoning:
    """Keeps up with tetrahedra as they change, and looks only at the fresh ones."""

    def __init__(self, borders: Borders, mesh: Tetrahedra) -> None:
        self._borders, self._mesh, self._tangents = borders, mesh, Tangents(borders)
        self.zones, self._kinds = np.zeros(0, np.int32), np.zeros((0, 4), np.int8)

    def skin(self, homes: Indices, creased: Indices) -> Skin:
        mesh, extra = self._mesh, len(self._mesh.state) - len(self.zones)
        self.zones = np.pad(self.zones, (0, extra))
        self._kinds = np.pad(self._kinds, ((0, extra), (0, 0)))
        smooth = homes == ON_BORDER
        smooth[creased] = False
        self._tangents.update(mesh.points, smooth)
        fresh = mesh.state == FRESH
        self.zones[fresh] = self._zones(np.flatnonzero(fresh), homes)
        self.zones[mesh.state == UNUSED] = self._borders.outside
        mesh.state[fresh] = SEEN
        skin = self._skin(fresh, homes)
        for _ in range(3):
            if not (moved := self._move_slivers(skin, homes)).any():
                break
            skin = self._skin(moved, homes)
        return skin

    def _skin(self, changed: Mask, homes: Indices) -> Skin:
        across = self._mesh.across
        beyond = self.zones[across]
        cells, sides = np.nonzero(beyond > self.zones[:, None])
        corners = self._mesh.corners[cells[:, None], SIDES[sides]]
        new = changed[cells] | changed[across[cells, sides]]
        zones = np.column_stack([self.zones[cells], beyond[cells, sides]])
        self._kinds[cells[new], sides[new]] = self._judge(corners[new], zones[new], homes)
        return Skin(cells, sides, corners, self._kinds[cells, sides])

    def _zones(self, cells: Indices, homes: Indices) -> Indices:
        """The zone of a cell's corners where they say, else of its middle."""
        points, numbers = self._mesh.points, self._mesh.corners[cells]
        homes = homes[numbers]
        zones = homes.max(axis=1)
        mixed = ((homes != ON_BORDER) & (homes != zones[:, None])).any(axis=1)
        rows = np.flatnonzero((zones == ON_BORDER) | (mixed & (zones < self._borders.outside)))
        middles = self._tangents.middles(points, numbers[rows])
        zones[rows] = self._borders.zones(middles)
        # A sliver along a face goes to the side of its sphere's centre, or out if it is flat.
        feet = self._borders.feet(middles, _reach(points[numbers[rows]], middles))
        lying, flat = self._tangents.on_one_face(points, numbers[rows], feet)
        centres = self._mesh.centres(cells[rows[lying]])
        ahead = flat[lying] | (dots(centres - feet.points[lying], feet.normals[lying]) > 0)
        zones[rows[lying]] = feet.zones[lying, ahead.astype(int)]
        return zones

    def _judge(self, numbers: Indices, zones: Indices, homes: Indices) -> Indices:
        corners = self._mesh.points[numbers]
        middles = corners.mean(axis=1)
        feet = self._borders.feet(middles, _reach(corners, middles), unit(area_vectors(corners)))
        lying, plane = self._tangents.on_one_face(self._mesh.points, numbers, feet)
        lying &= (feet.zones == zones).all(axis=1) & (homes[numbers] == ON_BORDER).all(axis=1)
        return np.where(lying, np.where(plane, PLANE, CURVED), ASTRAY)

    def _move_slivers(self, skin: Skin, homes: Indices) -> Mask:
        """Give slivers the zone beyond a stray facet, where that leaves less area astray."""
        mesh, astray = self._mesh, skin.kinds == ASTRAY
        inner, outer = skin.cells[astray], mesh.across[skin.cells[astray], skin.sides[astray]]
        cells, first = np.unique(np.append(inner, outer), return_index=True)
        zones = self.zones[np.append(outer, inner)[first]]
        steps = np.diff(mesh.points[mesh.corners[cells]], axis=1)
        thin = np.abs(np.linalg.det(steps)) < 0.1 * norms(steps).max(axis=1) ** 3
        thin &= (homes[mesh.corners[cells]] == ON_BORDER).all(axis=1)
        cells, zones = cells[thin], zones[thin]
        gains = np.zeros(len(self.zones))
        before = self._astray_area(cells, self.zones[cells], homes)
        gains[cells] = 0.9 * before - self._astray_area(cells, zones, homes)
        best = gains[cells] > np.maximum(gains[mesh.across[cells]].max(axis=1), 0)
        self.zones[cells[best]] = zones[best]
        return np.bincount(cells[best], minlength=len(gains)) > 0

    def _astray_area(self, cells: Indices, zones: Indices, homes: Indices) -> Floats:
        """Around each cell, if it had that zone."""
        beyond = self.zones[self._mesh.across[cells]]
        rows, sides = np.nonzero(beyond != zones[:, None])
        numbers = self._mesh.corners[cells[rows, None], SIDES[sides]]
        pairs = np.column_stack([zones[rows], beyond[rows, sides]])
        numbers = np.where(np.diff(pairs) > 0, numbers, numbers[:, ::-1])
        astray = self._judge(numbers, np.sort(pairs, axis=1), homes) == ASTRAY
        areas = astray * triangle_areas(self._mesh.points[numbers])
        return np.bincount(rows, areas, len(cells)).astype(float)


def _reach(corners: Floats, middles: Floats) -> Floats:
    """How far from its middle the face may be that a simplex lies on."""
    return 0.4 * norms(corners - middles[:, None]).max(axis=1)
