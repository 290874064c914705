"""The outline of a plane cloud, from its nodes with normals."""

from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import Names, norms
from drbfpu.geometry.cells.succession import rings
from drbfpu.geometry.cells.unmarked import REMEDY, enclosing_links
from drbfpu.geometry.curves.corners import Cornered, with_corners
from drbfpu.geometry.curves.crossings import pieces
from drbfpu.geometry.curves.curve import Curve, Segment
from drbfpu.geometry.curves.links import LinkedCurve, Links, as_complex, as_plane
from drbfpu.geometry.curves.outline import Loop, Side
from drbfpu.geometry.nodes.nodes import Nodes


class CloudOutline:
    """The loops through a cloud's boundary nodes, and which points they enclose."""

    def __init__(self, nodes: Nodes) -> None:
        size, reach = np.ptp(nodes.points, axis=0).max(), np.abs(nodes.points).max()
        self.tolerance = float(max(1e-10 * size, 4e-15 * reach))
        rim = np.flatnonzero(nodes.on_boundary)
        if len(rim) < 3:
            raise InputError(
                f"{len(rim)} of the nodes have normals, too few to outline the domain near "
                f"{place(nodes.points[nodes.points[:, 0].argmin()])}. {REMEDY}"
            )
        points, tangents = as_complex(nodes.points[rim]), 1j * as_complex(nodes.normals[rim])
        unmarked = KDTree(nodes.points[~nodes.on_boundary], balanced_tree=False)
        cornered, parts = [], []
        for ring in rings(points, tangents, unmarked):
            known = np.isin(rim[ring], nodes.creases.nodes)
            loop = with_corners(points[ring], tangents[ring], known)
            cornered.append(loop)
            parts.append(
                _parts(nodes, np.where(loop.sources < 0, -1, rim[ring][loop.sources]), loop)
            )
        links = enclosing_links(cornered, unmarked)
        loops = [_sides(*each, self.tolerance) for each in zip(cornered, links, parts, strict=True)]
        self._loops = _cut_at_contacts(loops, nodes, 20 * self.tolerance)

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
