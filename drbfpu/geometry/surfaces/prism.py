"""The shell of an extruded shape: a wall for each side of its outline, and two ends."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Mask
from drbfpu.geometry.boundary import NODES_AROUND, Spacing, is_corner, unit
from drbfpu.geometry.curves.curve import ENDS, MIDDLE, Segment
from drbfpu.geometry.curves.outline import Loop
from drbfpu.geometry.surfaces.shells import Candidates, Edge, Face, Flats, Patch, Shell, scatter
from drbfpu.geometry.surfaces.walls import Frame, Wall


class Prism(Shell):
    """The loops of a plane shape, which holds the places that `inside` says, swept in a frame."""

    def __init__(self, loops: list[Loop], inside: Callable[[Floats], Mask], frame: Frame) -> None:
        self._loops, self._inside, self._frame = loops, inside, frame
        self.parts = np.array([side.part for loop in loops for side in loop])
        self.walls = [Wall(side.curve, frame) for loop in loops for side in loop]
        corners = np.concatenate([wall.curve.bounds for wall in self.walls])
        self._extent = np.array([corners.min(axis=0), corners.max(axis=0)])
        self.end_normals = np.outer([-1.0, 1.0], frame.axes[2])

    def edges(self, part: str) -> list[Edge]:
        sides = [_face(w, own or part) for w, own in zip(self.walls, self.parts, strict=True)]
        bottom, top = (Face(normal, part=part) for normal in self.end_normals)
        edges = []
        for wall, face in zip(self.walls, sides, strict=True):
            edges.append(Edge(wall.rims[0], (face, replace(bottom, side=-1))))
            edges.append(Edge(wall.rims[1], (replace(face, side=-1), top)))
        for before, after in self._joints():
            if sides[before].part != sides[after].part or self._bends(before, after):
                line = Segment(*(rim.ends[0] for rim in self.walls[after].rims))
                edges.append(Edge(line, (sides[before], replace(sides[after], side=-1))))
        return edges

    def _joints(self) -> Iterator[tuple[int, int]]:
        first = 0
        for loop in self._loops:
            yield from ((first + (i - 1) % len(loop), first + i) for i in range(len(loop)))
            first += len(loop)

    def _bends(self, before: int, after: int) -> bool:
        """A slight bend between short sides is part of a curve drawn as a polygon."""
        a, b = self.walls[before].curve, self.walls[after].curve
        measures = a.normal(ENDS)[1] @ b.normal(ENDS)[0], a.length, b.length
        return bool(is_corner(*np.array([*measures, np.ptp(self._extent, axis=0).max() / 10])))

    @cached_property
    def patches(self) -> list[Patch]:  # type: ignore[override]
        """A rectangle around each end stands for it: the rims cut off what lies beyond them."""
        frame = self._frame
        around = _rectangle(self._extent + np.outer([-0.01, 0.013], np.ptp(self._extent, axis=0)))
        triangles = [frame.point(around, height) for height in frame.heights]
        triangles[0] = triangles[0][:, ::-1]
        normals = list(self.end_normals)
        for wall in self.walls:
            if isinstance(wall.curve, Segment):
                (a, b), (d, c) = (rim.ends for rim in wall.rims)
                triangles.append(np.array([[a, b, c], [a, c, d]]))
                normals.append(_face(wall, "").vector)
        curved = [wall for wall in self.walls if not isinstance(wall.curve, Segment)]
        return [Flats(np.concatenate(triangles), np.repeat(normals, 2, axis=0)), *curved]

    def candidates(self, spacing: Spacing) -> Candidates:
        around = [sum(side.curve.length for side in loop) for loop in self._loops]
        limits = np.repeat(around, [len(loop) for loop in self._loops]) / NODES_AROUND
        found = [self._on_wall(w, spacing, h) for w, h in zip(self.walls, limits, strict=True)]
        return Candidates.join([*found, *(self._on_end(end, spacing) for end in (0, 1))])

    def _on_wall(self, wall: Wall, spacing: Spacing, limit: float) -> Candidates:
        ticks = np.linspace(0, 1, 2 + int(wall.curve.sweep / 0.6))
        # Halving the long strips of a wire would make far more triangles than it has nodes.
        slender = np.ptp(self._frame.heights) / limit if wall.curve.sweep else 0
        levels = np.linspace(  # type: ignore[call-overload]
            *self._frame.heights, 2 + (min(int(slender), 2000) if slender > 16 else 0)
        )
        strips = [
            _rectangle(np.column_stack([ticks[i : i + 2], levels[j : j + 2]]))
            for i in range(len(ticks) - 1)
            for j in range(len(levels) - 1)
        ]

        def onto(places: Floats) -> tuple[Floats, Floats]:
            return wall.at(*places.T)

        triangles = np.concatenate(strips)
        places, _, areas = scatter(triangles, onto, spacing, np.full(len(triangles), limit), 0.0)
        return Candidates(*onto(places), areas, np.full(len(places), limit))

    def _on_end(self, end: int, spacing: Spacing) -> Candidates:
        def onto(places: Floats) -> tuple[Floats, Floats]:
            normals = np.repeat(self.end_normals[[end]], len(places), axis=0)
            return self._frame.point(places, self._frame.heights[end]), normals

        asked = partial(self._spacing_on_end, spacing) if callable(spacing) else spacing
        places, _, areas = scatter(_rectangle(self._extent), onto, asked, np.full(2, np.inf), 0.0)
        kept = self._inside(places)
        return Candidates(*onto(places[kept]), areas[kept], np.full(kept.sum(), np.inf))

    def _spacing_on_end(self, spacing: Callable[[Floats], Floats], points: Floats) -> Floats:
        """Beside the shape, where the spacing may have no value, that of the outline nearby."""
        places, heights = self._frame.local(points)
        outside = ~self._inside(places)
        places[outside] = self._outline.data[self._outline.query(places[outside])[1]]
        return spacing(self._frame.point(places, heights))

    @cached_property
    def _outline(self) -> KDTree:
        return KDTree(np.concatenate([w.curve.at(np.linspace(0, 1, 129)) for w in self.walls]))


def _face(wall: Wall, part: str) -> Face:
    if isinstance(wall.curve, Segment):
        return Face(unit(wall.curve.normal(MIDDLE)[0] @ wall.frame.axes[:2]), part=part)
    return Face.of(wall, part)


def _rectangle(bounds: Floats) -> Floats:
    """Two counterclockwise triangles."""
    return bounds[[[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]], [0, 1]]
