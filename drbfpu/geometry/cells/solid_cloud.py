"""The cells inside a bare cloud of nodes in space, chosen by the normals of its boundary nodes."""

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import norms, unit
from drbfpu.geometry.cells.bending import RIMS
from drbfpu.geometry.cells.borders import dots
from drbfpu.geometry.cells.cloud_faces import amid_faces, feet_among, meeting_places
from drbfpu.geometry.cells.tetrahedra import FAR, SIDES, UNUSED, Tetrahedra
from drbfpu.geometry.cells.zoning import CURVED, Skin
from drbfpu.geometry.packing import Packing
from drbfpu.geometry.surfaces.shells import area_vectors

_ROUNDS = 12
# The share of the boundary that may disagree with its normals.
_DOUBTFUL = 0.01


class CloudCells:
    """Tetrahedra in zone 0, the inside, or 1. A point is `smooth` if it is amid a face."""

    def __init__(self, points: Floats, normals: Floats) -> None:
        if normals.any(axis=1).sum() < 4:
            raise _unmarked(points[points[:, 0].argmin()])
        self._tree = KDTree(points, balanced_tree=False)
        gaps = self._tree.query(points, k=[2, min(9, len(points))])[0]
        self.mesh = Tetrahedra(np.array([points.min(axis=0), points.max(axis=0)]))
        self.mesh.insert(points, gaps[:, 0])
        self._spacings = np.append(np.zeros(FAR), gaps[:, 1])
        self.smooth, self.normals = amid_faces(
            self.mesh.points, np.pad(normals, ((FAR, 0), (0, 0)))
        )
        screened, self.zones = np.zeros(0, int), self._zones()
        for _ in range(_ROUNDS):
            exposed = np.setdiff1d(np.append(self._exposed(), self._overhanging()), screened)
            if not self._sharpen():
                screened = np.append(screened, exposed)
                if not self._screen(exposed):
                    break
            self.zones = self._zones()
        self.skin = self._skin()
        self._require_sense()

    @property
    def _marked(self) -> Mask:
        return norms(self.normals) > 0

    def _skin(self) -> Skin:
        cells, sides = np.nonzero(self.zones[self.mesh.across] > self.zones[:, None])
        corners = self.mesh.corners[cells[:, None], SIDES[sides]]
        return Skin(cells, sides, corners, np.full(len(cells), CURVED))

    def _zones(self) -> Indices:
        """Cells at interior nodes are inside. The corners of the others vote."""
        mesh, marked = self.mesh, self._marked
        bounded = (mesh.state != UNUSED) & (mesh.corners.min(axis=1) >= FAR)
        cells = np.flatnonzero(bounded & marked[mesh.corners].all(axis=1))
        numbers = mesh.corners[cells]
        corners, normals, smooth = mesh.points[numbers], self.normals[numbers], self.smooth[numbers]
        steps = corners[:, None] - corners[:, :, None]
        # A sliver along a face goes by its sphere's centre, any other cell by its centroid.
        both = smooth[:, None] & smooth[:, :, None]
        turns = (both * norms(normals[:, None] - normals[:, :, None])).max(axis=(1, 2))
        slopes = smooth[..., None] * np.abs(dots(unit(steps), normals[:, :, None]))
        lying = smooth.any(axis=1) & (turns < 0.8) & (slopes.max(axis=(1, 2)) <= turns)
        targets = np.where(lying[:, None], mesh.centres(cells), corners.mean(axis=1))
        votes = (dots(unit(targets[:, None] - corners), normals) * np.where(smooth, 1, 0.3)).sum(1)
        flat = np.abs(np.linalg.det(steps[:, 0, 1:])) < 1e-9 * norms(steps).max(axis=(1, 2)) ** 3
        zones = np.where(bounded, 0, 1)
        zones[cells] = self._least_cut(cells, votes * np.where(lying, 0.1, 1) * ~flat, zones)
        return zones

    def _least_cut(self, cells: Indices, votes: Floats, zones: Indices) -> Mask:
        """Which cells are outside, weighing their votes against facets that defy the normals."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import breadth_first_order, maximum_flow

        count = len(cells)
        numbers = count + zones  # the cells that are settled are the source and the sink
        numbers[cells] = own = np.arange(count)
        beyond, sides = numbers[self.mesh.across[cells]], self.mesh.corners[cells][:, SIDES]
        facing = unit(area_vectors(self.mesh.points[sides].reshape(-1, 3, 3))).reshape(-1, 4, 1, 3)
        cosines, aims = dots(self.normals[sides], facing), np.where(self.smooth[sides], 1, 0.3)
        leaving, entering = (np.maximum(aims - c, 0).sum(axis=2) / 3 for c in (cosines, -cosines))
        fed = beyond == count
        starts = [np.repeat(own, 4), beyond[fed], np.full(count, count), own]
        stops = [beyond.ravel(), np.nonzero(fed)[0], own, np.full(count, count + 1)]
        costs = [
            leaving.ravel(),
            entering[fed],
            np.maximum(-votes, 0),
            np.maximum(votes, 0) + 0.002,
        ]
        weights = np.rint(1000 * np.concatenate(costs)).astype(np.int32)
        graph = csr_array(
            (
                weights,
                (np.concatenate(starts).astype(np.int32), np.concatenate(stops).astype(np.int32)),
            ),
            (count + 2,) * 2,
        )
        slack = graph - maximum_flow(graph, count, count + 1).flow
        inside = breadth_first_order(slack > 0, count, return_predecessors=False)
        return ~np.isin(own, inside)

    def _exposed(self) -> Indices:
        """Interior nodes that are corners of facets."""
        corners = self._skin().corners.ravel()
        return np.unique(corners[~self._marked[corners]])

    def _overhanging(self) -> Indices:
        """Interior nodes whose cells reach through the boundary, to a face that looks at them."""
        inner, numbers = ~self._marked, self.mesh.corners[self.zones == 0]
        numbers = numbers[inner[numbers].any(axis=1) & self.smooth[numbers].any(axis=1)]
        corners = self.mesh.points[numbers]
        heights = dots(corners.mean(axis=1, keepdims=True) - corners, self.normals[numbers])
        numbers = numbers[((heights > 0) & self.smooth[numbers]).any(axis=1)]
        return np.unique(numbers[inner[numbers]])

    def _screen(self, exposed: Indices) -> int:
        """Add the feet of nodes on the one or two faces above them, and count them."""
        on = np.flatnonzero(self.smooth[: FAR + self._tree.n])
        if len(on) < 12 or not len(exposed):
            return 0
        points = self.mesh.points[exposed[self._among_marked(exposed)]]
        near = on[KDTree(self.mesh.points[on]).query(points, k=12)[1]]
        alike = dots(self.normals[near], self.normals[near[:, :1]]) > 0.8
        added = 0
        for other in (alike, ~alike):
            three = np.take_along_axis(near, np.argsort(~other, axis=1, kind="stable")[:, :3], 1)
            facing, depths = feet_among(points, self.mesh.points[three], self.normals[three])
            gaps = norms(self.mesh.points[three[:, 0]] - points)
            kept = (depths > 1e-7 * gaps) & (depths < gaps) & other.any(axis=1)
            if other is not alike:
                kept &= depths < 0.3 * gaps
            feet = points + depths[:, None] * facing
            added += self._add(feet[kept], facing[kept], depths[kept] / 2, True)
        return added

    def _among_marked(self, nodes: Indices) -> Mask:
        """Which interior nodes are no further from those with normals than these from each other.

        The others, if they are on the outside, are on a wall that was left without normals.
        """
        marked = KDTree(self._tree.data[self._marked[FAR : FAR + self._tree.n]])
        gaps, near = marked.query(self.mesh.points[nodes], k=3)
        return gaps[:, 0] < marked.query(marked.data[near], k=[min(6, marked.n)])[0].mean(
            axis=(1, 2)
        )

    def _sharpen(self) -> int:
        """Add points on the corners and edges that have no nodes, and count them."""
        corners = self._skin().corners
        normals = self.normals[corners[:, RIMS]]
        cut = (dots(normals[:, :, 0], normals[:, :, 1]) < 0.7) & self.smooth[corners[:, RIMS]].all(
            axis=2
        )
        found = [
            meeting_places(self.mesh.points[numbers], self.normals[numbers])
            for numbers in (corners[cut.all(axis=1)], corners[:, RIMS][cut])
        ]
        places, facing = map(np.concatenate, zip(*found, strict=True))
        return self._add(
            places, facing, 0.1 * self._spacings[FAR + self._tree.query(places)[1]], False
        )

    def _add(self, points: Floats, normals: Floats, room: Floats, smooth: bool) -> int:
        """Add the boundary points that have room."""
        if not len(points):
            return 0
        kept = KDTree(self.mesh.points, balanced_tree=False).query(points)[0] > room
        low, size = self._tree.mins, (self._tree.maxes - self._tree.mins).max()
        kept[kept] = Packing(3).add(
            (points[kept] - low) / size, (1 if smooth else 4) * room[kept] / size
        )
        if kept.any():
            self.mesh.insert(points[kept], room[kept])
            self.normals = np.vstack([self.normals, normals[kept]])
            self.smooth = np.append(self.smooth, np.full(kept.sum(), smooth))
            self._spacings = np.append(
                self._spacings, self._spacings[FAR + self._tree.query(points[kept])[1]]
            )
        return int(kept.sum())

    def _require_sense(self) -> None:
        points, corners = self.mesh.points, self.skin.corners
        exposed = self._exposed()
        if len(exposed) > _DOUBTFUL / 5 * len(corners) or not self._among_marked(exposed).all():
            raise _unmarked(points[exposed[self._among_marked(exposed).argmin()]])
        inside = self.mesh.corners[self.zones == 0]
        unmarked = inside[(~self._marked[inside]).sum(axis=1) > 2]
        # A wide cell with nodes close behind all of its corners spans a hole.
        wide = norms(points[unmarked[:, 0]] - points[unmarked].mean(axis=1)) > 1.5 * self._spacings[
            unmarked
        ].max(axis=1)
        ends = points[unmarked[wide]]
        middles = ends.mean(axis=1, keepdims=True)
        room = self._tree.query(middles)[0]
        behind = self._tree.query(ends + room[..., None] / 2 * unit(ends - middles))[0]
        hollow = (room[:, 0] > 1.5 * self._spacings[unmarked[wide]].max(axis=1)) & (
            behind < room / 3
        ).all(axis=1)
        if hollow.any():
            raise _unmarked(ends[hollow][0, 0])
        areas = area_vectors(points[corners])
        cosines = dots(self.normals[corners], unit(areas)[:, None])
        defiant = (cosines < np.where(self.smooth[corners], 0.5, -0.3)).any(axis=1)
        marked = np.flatnonzero(self._marked[: FAR + self._tree.n])
        lost, buried = np.setdiff1d(marked, inside), np.setdiff1d(marked, corners)
        if (
            len(lost)
            or len(buried) > _DOUBTFUL * len(marked)
            or norms(areas) @ defiant > _DOUBTFUL * norms(areas).sum()
        ):
            where = points[
                np.concatenate(
                    [
                        lost,
                        buried,
                        corners[(norms(areas) * defiant).argmax()] if len(corners) else [],
                    ]
                ).astype(int)[0]
            ]
            raise InputError(
                f"The nodes and normals near {place(where)} do not describe a surface. "
                "Check that the normals point outward, and put more nodes on thin walls and gaps."
            )


def _unmarked(point: Floats) -> InputError:
    return InputError(
        f"The node at {place(point)} is on the outside of the cloud, but has no normal. "
        "Give outward normals to the nodes on every wall, or give the domain as a shape."
    )
