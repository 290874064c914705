"""Delaunay refinement: points are added until the cells follow the creases and the borders."""

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import norms
from drbfpu.geometry.cells.bending import RIMS
from drbfpu.geometry.cells.borders import Borders, dots
from drbfpu.geometry.cells.segments import Segments, edge_keys
from drbfpu.geometry.cells.tetrahedra import EDGES, FAR, SIDES, UNUSED, Tetrahedra
from drbfpu.geometry.cells.zoning import ASTRAY, ON_BORDER, Skin, Zoning
from drbfpu.geometry.surfaces.shells import triangle_areas

# Nothing is refined below this share of the nodes' spacing.
_FLOOR = 1 / 50
# A segment's crease rises above it by at most this share of its length: an arc of 50°.
_BULGE = 0.11
# Where faces touch, no cells fit between them. A small facet that near to one may stay.
_TOUCH, _SMALL = 2e-3, 0.3
_ROUNDS, _PATIENCE = 40, 6


class Conforming:
    """Tetrahedra with a zone each. A point is ON_BORDER, or has the zone that is around it."""

    def __init__(self, borders: Borders, points: Floats, homes: Indices) -> None:
        self.borders, self.mesh = borders, Tetrahedra(borders.domain.bounds)
        self._nodes, self._added = KDTree(points, balanced_tree=False), KDTree(np.zeros((0, 3)))
        gaps = self._nodes.query(points, k=[2, min(5, len(points))])[0]
        self.mesh.insert(points, gaps[:, 0])
        self.homes = np.concatenate([np.full(FAR, borders.outside), homes])
        self.spacings = np.concatenate([np.full(FAR, np.inf), gaps[:, 1]])
        self.zoning = Zoning(borders, self.mesh)
        self.segments = Segments(borders.whole.edges(), borders.tolerance)
        on = np.flatnonzero(homes == ON_BORDER)
        self._add(self.segments.attach(points[on], FAR + on, len(self.homes)))

    def seed(self) -> None:
        """Put points on interfaces that the nodes were made without, lest a region be missed."""
        places = self.borders.whole.boundary(self._spacing, even=True)
        gaps = KDTree(self.mesh.points[self.homes == ON_BORDER]).query(places.points)[0]
        free = gaps > 0.6 * np.minimum(self._spacing(places.points), places.limits)
        free &= self.borders.beside(places.points, places.normals)[:, 1] < self.borders.outside
        free[places.creases.nodes] = False
        points = places.points[free]
        self._add(points[self._apart(points, np.zeros(len(points)))])

    def _spacing(self, points: Floats) -> Floats:
        return self.spacings[FAR + self._nodes.query(points)[1]]

    def refine(self) -> Skin:
        """Add points while that helps, and within a budget."""
        budget = len(self.homes) + max(2 * len(self.homes), 30_000)
        misses = []
        for turn in range(_ROUNDS):
            self._recover_creases(budget)
            skin = self.zoning.skin(self.homes, self.segments.ends)
            astray = self.harmful(skin)
            misses.append(triangle_areas(self.mesh.points[skin.corners[astray]]).sum())
            stuck = turn > 2 * _PATIENCE and min(misses[-_PATIENCE:]) >= min(misses[:-_PATIENCE])
            if stuck or turn == _ROUNDS - 1 or len(self.homes) > budget:
                break
            if not any(self._mend(skin, astray, widely) for widely in (turn > _PATIENCE, True)):
                break
        return skin

    def harmful(self, skin: Skin) -> Indices:
        """The facets that are astray by more than a trifle."""
        rows = np.flatnonzero(skin.kinds == ASTRAY)
        corners, spacings = (
            self.mesh.points[skin.corners[rows]],
            self.spacings[skin.corners[rows]].max(axis=1),
        )
        near = np.isfinite(self.borders.feet(corners.mean(axis=1), _TOUCH * spacings).gaps)
        return rows[~near | (triangle_areas(corners) > (_SMALL * spacings) ** 2 / 4)]

    def unmatched(self, skin: Skin) -> tuple[Indices, Indices]:
        """The points of the borders and the segments of the creases that no facet has."""
        used = np.bincount(skin.corners.ravel(), minlength=len(self.homes)) > 0
        return np.flatnonzero((self.homes == ON_BORDER) & ~used), self._absent(skin.corners, RIMS)

    def _absent(self, simplices: Indices, edges: Indices) -> Indices:
        creased = np.zeros(len(self.homes), np.int8)
        creased[self.segments.ends] = 1
        pairs = simplices[creased[simplices].sum(axis=1) > 1][:, edges]
        keys = np.append(np.sort(edge_keys(pairs[creased[pairs].all(axis=2)])), -1)
        wanted = edge_keys(self.segments.ends)
        return np.flatnonzero(keys[np.searchsorted(keys[:-1], wanted)] != wanted)

    def _recover_creases(self, budget: int) -> None:
        for _ in range(_ROUNDS):
            ends = self.mesh.points[self.segments.ends]
            middles = self.segments.at(np.arange(len(ends)), 0.5)
            bulging = norms(middles - ends.mean(axis=1)) > _BULGE * norms(ends[:, 1] - ends[:, 0])
            rows: Indices = np.flatnonzero(bulging)
            if self._split(rows, np.full(len(rows), 0.5)):
                continue
            rows = self._absent(self.mesh.corners[self.mesh.state != UNUSED], EDGES)
            if len(self.homes) > budget or not self._split(rows, self._shares(rows)):
                return

    def _shares(self, rows: Indices) -> Floats:
        """Where to cut segments: beside the point that crowds each most, so that points line up."""
        start, stop = self.mesh.points[self.segments.ends[rows]].transpose(1, 0, 2)
        crowding = self.mesh.points[self._nearest((start + stop) / 2)[1]]
        shares = dots(crowding - start, stop - start) / (dots(stop - start, stop - start) + 1e-300)
        return np.where(np.abs(shares - 0.5) < 0.47, shares, 0.5)

    def _split(self, rows: Indices, shares: Floats) -> int:
        lengths = np.diff(self.segments.spans[rows])[:, 0]
        long = lengths > _FLOOR * self.spacings[self.segments.ends[rows]].min(axis=1)
        rows, shares = rows[long], shares[long]
        points = self.segments.at(rows, shares)
        gaps, numbers = self._nearest(points)
        new = self._apart(points, np.zeros(len(rows)))
        numbers[new] = len(self.homes) + np.arange(new.sum())
        # A point that was meant for a face may have landed on the crease.
        kept = new | (
            (gaps < self.borders.tolerance) & (numbers != self.segments.ends[rows].T).all(axis=0)
        )
        self.segments.split(rows[kept], shares[kept], numbers[kept])
        self._add(points[new])
        return int(kept.sum())

    def _mend(self, skin: Skin, astray: Indices, widely: bool) -> int:
        """Add points where the facets miss the borders, and count them."""
        orphans, absent = self.unmatched(skin)
        points = self._proposals(self._suspects(skin, astray, orphans, widely))
        long = (
            np.diff(self.segments.spans[absent])[:, 0]
            > _SMALL / 4 * self.spacings[self.segments.ends[absent, 0]]
        )
        rows, shares = absent[long], self._shares(absent[long])
        if len(points) and len(self.segments.ends):
            # A point next to a crease goes onto the crease instead.
            start, stop = self.mesh.points[self.segments.ends].transpose(1, 0, 2)
            near = KDTree((start + stop) / 2).query(points)[1]
            steps, reach = (stop - start)[near], points - start[near]
            along = dots(reach, steps) / (dots(steps, steps) + 1e-300)
            away = norms(reach - along[:, None] * steps)
            close = (np.abs(along - 0.5) < 0.47) & (
                away < 0.4 * np.minimum(along, 1 - along) * norms(steps)
            )
            rows, first = np.unique(np.append(near[close], rows), return_index=True)
            shares, points = np.append(along[close], shares)[first], points[~close]
        return self._split(rows, shares) + self._add(
            points[self._apart(points, np.zeros(len(points)))]
        )

    def _suspects(self, skin: Skin, astray: Indices, orphans: Indices, widely: bool) -> Indices:
        """The facets astray, and the sides of the cells at orphans; `widely`, at those too."""
        mesh, cells = self.mesh, np.zeros(0, int)
        if widely:
            cells = np.append(
                skin.cells[astray], mesh.across[skin.cells[astray], skin.sides[astray]]
            )
        if len(orphans):
            touching = np.isin(mesh.corners, orphans).any(axis=1) & (mesh.state != UNUSED)
            cells = np.append(cells, np.flatnonzero(touching))
        around = mesh.corners[np.unique(cells)]
        around = around[around.min(axis=1) >= FAR]
        return np.vstack([skin.corners[astray], around[:, SIDES].reshape(-1, 3)])

    def _proposals(self, astray: Indices) -> Floats:
        """Places on the borders that would do away with these triangles."""
        corners = self.mesh.points[astray]
        sizes = norms(corners - np.roll(corners, 1, axis=1)).max(axis=1)
        floors = _FLOOR * self.spacings[astray].min(axis=1)
        middles = self.borders.feet(corners.mean(axis=1), sizes)
        rows = np.flatnonzero(np.isfinite(middles.gaps) & (sizes > floors))
        corners, sizes, facing = corners[rows], sizes[rows], middles.normals[rows]
        # A corner that reaches through a face is screened off by its own foot on that face.
        heights = dots(corners - middles.points[rows, None], facing[:, None])
        dropped = (corners - heights[..., None] * facing[:, None]).reshape(-1, 3)
        own = self.borders.feet(dropped, np.repeat(sizes / 4, 3), np.repeat(facing, 3, axis=0))
        gaps = np.where(np.isfinite(own.gaps), norms(own.points - corners.reshape(-1, 3)), 0)
        rises = np.abs(dots(own.points - corners.reshape(-1, 3), own.normals))
        screens = (gaps > 2 * self.borders.tolerance) & (rises > 0.7 * gaps)
        radii = np.maximum(0.8 * rises, np.repeat(floors[rows], 3) / 2)
        screens[screens] = self._clear(
            own.points[screens], own.normals[screens], rises[screens], radii[screens]
        )
        rest = ~screens.reshape(-1, 3).any(axis=1)
        centres = middles.points[rows[rest]]
        least = np.maximum(0.1 * sizes[rest], floors[rows[rest]] / 4)
        free = self._nearest(centres)[0]
        centres, room = centres[free > least], np.maximum(least, 0.8 * free)[free > least]
        places = np.vstack([own.points[screens], centres])
        normals = np.vstack([own.normals[screens], facing[rest][free > least]])
        reach = np.append(np.repeat(sizes, 3)[screens], sizes[rest][free > least]) / 4
        radii = np.append(radii[screens], room)
        kept = self._apart(places, radii)
        return self._with_images(places[kept], normals[kept], reach[kept], radii[kept] / 2)

    def _with_images(self, places: Floats, normals: Floats, reach: Floats, radii: Floats) -> Floats:
        """A place on a thin layer needs its like on the other faces, or it would pierce them."""
        found = [places]
        for directions in (normals, -normals):
            rows, at = np.arange(len(places)), places
            while len(rows):
                left = reach[rows] - norms(at - places[rows])
                images = self.borders.across(at, left, directions[rows])
                hit = np.isfinite(images.gaps)
                rows, at, gaps = rows[hit], images.points[hit], images.gaps[hit]
                found.append(
                    at[self._clear(at, images.normals[hit], gaps, np.minimum(gaps, radii[rows]))]
                )
        return np.vstack(found)

    def _clear(self, points: Floats, normals: Floats, rises: Floats, radii: Floats) -> Mask:
        """Whether each place is without a point nearby on its own face."""
        clear = np.ones(len(points), bool)
        for tree in (tree for tree in (self._nodes, self._added) if tree.n):
            gaps, near = tree.query(points, k=list(range(1, min(4, tree.n) + 1)))
            heights = np.abs(dots(tree.data[near] - points[:, None], normals[:, None]))
            clear &= ~((gaps < radii[:, None]) & (heights < rises[:, None] / 2)).any(axis=1)
        return clear

    def _apart(self, points: Floats, radii: Floats) -> Mask:
        """Which of the places are new, and keep their distance from those before them."""
        from drbfpu.geometry.packing import Packing  # loads Numba

        radii = np.maximum(radii, self.borders.tolerance)
        kept = self._nearest(points)[0] > self.borders.tolerance
        if kept.any():
            low, size = self.borders.domain.bounds[0], self.borders.domain.size
            kept[kept] = Packing(3).add((points[kept] - low) / size, radii[kept] / size)
        return kept

    def _nearest(self, points: Floats) -> tuple[Floats, Indices]:
        (gaps, nodes), (others, added) = self._nodes.query(points), self._added.query(points)
        nearest = np.where(gaps <= others, nodes, self._nodes.n + added)
        return np.minimum(gaps, others), FAR + nearest

    def _add(self, points: Floats) -> int:
        if len(points):
            gaps, nodes = self._nodes.query(points)
            self._added = KDTree(np.vstack([self._added.data, points]))
            self.mesh.insert(points, np.minimum(gaps, self._added.query(points, k=2)[0][:, 1]))
            self.homes = np.append(self.homes, np.full(len(points), ON_BORDER))
            self.spacings = np.append(self.spacings, np.maximum(self.spacings[FAR + nodes], gaps))
        return len(points)
