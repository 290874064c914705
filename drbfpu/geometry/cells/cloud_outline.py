"""The outline of a plane cloud, from its nodes with normals."""

import warnings
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError, InputWarning, place
from drbfpu.geometry.boundary import Names, norms
from drbfpu.geometry.cells.cells import Cells
from drbfpu.geometry.cells.succession import rings
from drbfpu.geometry.curves.corners import Cornered, with_corners
from drbfpu.geometry.curves.crossings import pieces
from drbfpu.geometry.curves.curve import Curve, Segment
from drbfpu.geometry.curves.links import LinkedCurve, Links, as_plane
from drbfpu.geometry.curves.outline import Loop, Side
from drbfpu.geometry.nodes.nodes import Nodes

_REMEDY = "Give every node on the boundary its outward normal."


class CloudOutline:
    """The loops through a cloud's boundary nodes, and which points they enclose."""

    def __init__(self, nodes: Nodes) -> None:
        size, reach = np.ptp(nodes.points, axis=0).max(), np.abs(nodes.points).max()
        self.tolerance = float(max(1e-10 * size, 4e-15 * reach))
        rim = np.flatnonzero(nodes.on_boundary)
        if len(rim) < 3:
            raise InputError(
                f"{len(rim)} of the nodes have normals, too few to outline the domain near "
                f"{place(nodes.points[nodes.points[:, 0].argmin()])}. {_REMEDY}"
            )
        points, tangents = nodes.points[rim] @ [1, 1j], nodes.normals[rim] @ [1j, -1]
        unmarked = KDTree(nodes.points[~nodes.on_boundary], balanced_tree=False)
        self._loops = []
        for ring in rings(points, tangents, unmarked):
            loop = with_corners(points[ring], tangents[ring])
            links = Links.fit(loop.points, loop.tangents, loop.corner, loop.straight)
            _require_marked(links, unmarked)
            parts = _parts(nodes, np.where(loop.sources < 0, -1, rim[ring][loop.sources]), loop)
            self._loops.append(_sides(loop, links, parts, self.tolerance))
        self._loops = _cut_at_contacts(self._loops, nodes, 20 * self.tolerance)

    def loops(self) -> list[Loop]:
        return self._loops

    def contains(self, points: Floats) -> Mask:
        """By the normal at the nearest point; at a corner, by the sum of the two."""
        gaps, heights = [], []
        for side in (side for loop in self._loops for side in loop):
            t = side.curve.nearest(points)
            offsets = points - side.curve.at(t)
            gaps.append(norms(offsets))
            heights.append(np.einsum("ij,ij->i", offsets, side.curve.normal(t)))
        nearest = np.array(gaps) <= np.min(gaps, axis=0) + 1e-3 * self.tolerance
        return np.sum(heights, axis=0, where=nearest) < 0


def warn_of_voids(cells: Cells, nodes: Nodes) -> None:
    """Warn of a cell far wider than the spacing at its corners: a hole that has no normals."""
    a, b, c = (cells.points @ [1, 1j])[cells.corners.T]
    widths = ((b - a).conj() * (c - a)).imag / np.max(abs(np.array([b - a, c - b, a - c])), axis=0)
    inner = np.zeros(len(cells.points), bool)
    inner[: len(nodes)] = ~nodes.on_boundary
    # The narrowest cell at a node is a cheap lower bound of the spacing there.
    narrowest = np.full(len(inner), np.inf)
    np.minimum.at(narrowest, cells.corners, widths[:, None])
    wide = inner[cells.corners].all(axis=1) & (widths > 2 * narrowest[cells.corners].max(axis=1))
    tree = KDTree(nodes.points, balanced_tree=False)
    for corner in cells.corners.T:
        wide[wide] = widths[wide] > 2 * tree.query(cells.points[corner[wide]], k=[9])[0][:, 0]
    if wide.any():
        centre = cells.points[cells.corners[wide][widths[wide].argmax()]].mean(axis=0)
        warnings.warn(
            f"The nodes leave a wide gap around {place(centre)}, which counts as part of the "
            "domain. If it is a hole, give the nodes on its rim their normals; if not, fill it.",
            InputWarning,
            stacklevel=2,
        )


def _require_marked(links: Links, unmarked: KDTree) -> None:
    """Refuse a link that passes through nodes without normals, or bridges a long way."""
    lengths, middles = 2 * abs(links.halves), as_plane(links.starts + links.halves)
    near = unmarked.query_ball_point(middles, 0.55 * lengths)
    owners = np.repeat(np.arange(len(lengths)), [len(each) for each in near])
    points = unmarked.data[np.concatenate(near).astype(int)]
    heights = abs(links[owners].heights(points @ [1, 1j]))
    beside = np.array([np.roll(lengths, k) for k in (-1, 1, -2, 2, -3, 3)])
    grazed = np.bincount(owners, heights < 1e-4, len(lengths)) > 1
    bare = grazed & (lengths > 2.5 * beside[:2].max(axis=0))
    bare[owners[heights < 1e-7]] = True
    long = np.flatnonzero(lengths > 5 * beside.max(axis=0))
    for ends in (links.starts, links.starts + 2 * links.halves):
        long = long[lengths[long] > 5 * unmarked.query(as_plane(ends[long]), k=[4])[0][:, 0]]
    bare[long] = True
    if bare.any():
        i = np.flatnonzero(bare)[lengths[bare].argmax()]
        start, stop = as_plane(links.starts[i] + np.array([0, 2]) * links.halves[i])
        raise InputError(
            f"The outline has no node with a normal between {place(start)} and {place(stop)}, so "
            f"its course and its condition there are unknown. {_REMEDY}"
        )


def _parts(nodes: Nodes, ring: Indices, loop: Cornered) -> Names:
    """The part of each link. Where its ends differ, a corner yields, or else the smaller part."""
    own = np.where(ring < 0, "", nodes.parts[ring])
    names, codes, counts = np.unique(own, return_inverse=True, return_counts=True)
    lone = (codes != np.roll(codes, 1)) & (codes != np.roll(codes, -1))
    rank = np.where(lone, len(own) + 1, np.where(names == "", len(own), counts)[codes])
    rank = np.where(ring < 0, -2, np.where(loop.corner, -1, rank))
    parts = np.where(rank >= np.roll(rank, -1), own, np.roll(own, -1)).astype(object)
    # Nodes that were generated know the part of each face at a corner.
    creases = nodes.creases
    chords = np.roll(loop.points, -1) - loop.points
    for i in np.flatnonzero(np.isin(ring, creases.nodes)):
        faces = np.flatnonzero(creases.nodes == ring[i])
        probes = creases.probes[faces] @ [1, 1j] - loop.points[i]
        for link, heading in ((i - 1, -chords[i - 1]), (i, chords[i])):
            parts[link] = creases.parts[faces[abs(np.angle(probes / heading)).argmin()]]
    return parts.astype(str)


def _sides(loop: Cornered, links: Links, parts: Names, tolerance: float) -> Loop:
    """Runs of links with one part, no corner, and too little turning to come near themselves."""
    quarters = np.cumsum(abs(np.arctan(links.bends))) // (np.pi / 8)
    cut = loop.corner.copy()
    for feature in (parts, loop.straight, quarters):
        cut |= feature != np.roll(feature, 1)
    cuts, count, sides = np.flatnonzero(cut).tolist() or [0], len(parts), []
    for first, last in pairwise([*cuts, cuts[0] + count]):
        run = np.arange(first, last + 1) % count
        points = as_plane(loop.points[run])
        curve: Curve = Segment(points[0], points[-1])
        if not loop.straight[first] or curve.distance(points).max() > tolerance:
            curve = LinkedCurve(links[run[:-1]])
        sides.append(Side(curve, str(parts[first])))
    return sides


def _cut_at_contacts(loops: list[Loop], nodes: Nodes, tolerance: float) -> list[Loop]:
    """Where the outline touches itself at a node, both of its passes must end there."""
    points, normals = nodes.points[nodes.on_boundary], nodes.normals[nodes.on_boundary]
    contact, feet = np.zeros(len(points), bool), {}
    for curve in (side.curve for loop in loops for side in loop):
        low, high = curve.bounds + np.array([[-tolerance], [tolerance]])
        near = np.flatnonzero(((points >= low) & (points <= high)).all(axis=1))
        t = curve.nearest(points[near])
        on = norms(curve.at(t) - points[near]) < 0.01 * tolerance
        contact[near[on & (np.einsum("ij,ij->i", curve.normal(t), normals[near]) < -0.99)]] = True
        feet[curve] = near[on], t[on]
    cuts = {curve: t[contact[near]] for curve, (near, t) in feet.items()}
    return [
        [Side(piece, s.part) for s in loop for piece in pieces(s.curve, cuts[s.curve], tolerance)]
        for loop in loops
    ]
