"""The points along the boundary and the interfaces of a plane domain, in their order."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import first_within, norms, unit
from drbfpu.geometry.cells.cells import lattice
from drbfpu.geometry.curves.borders import BEYOND, Border
from drbfpu.geometry.curves.chains import Chain
from drbfpu.geometry.curves.curve import ENDS, Segment
from drbfpu.geometry.nodes.nodes import Nodes

# Sides that bend by less than this are a curve drawn as a polygon, and a facet may span several.
_SLIGHT = float(np.cos(np.radians(2)))


@dataclass
class Rim:
    """A smooth stretch of border, with the points on it and their positions along it."""

    border: Border
    chain: Chain
    points: Indices
    positions: Floats

    @property
    def straight(self) -> bool:
        return len(self.chain.curves) == 1 and isinstance(self.chain.curves[0], Segment)

    @property
    def segments(self) -> Indices:
        return np.column_stack([self.points[:-1], self.points[1:]])

    def bent(self, points: Floats, degree: int) -> Floats:
        """The lattice points of each facet, at equal steps of the curve's parameter."""
        weights, ends = lattice(2, degree), points[self.segments]
        if self.straight:
            bent = ends[:, :1] + weights[:, 1:] * (ends[:, 1:] - ends[:, :1])
        else:
            steps = self.positions[:-1, None] + np.diff(self.positions)[:, None] * weights[:, 1]
            bent = self.chain.at(steps[:, :-1].ravel()).reshape(len(ends), degree, 2)
            last = np.vstack([bent[1:, 0], self.chain.at(self.positions[-1:])])
            bent = np.concatenate([bent, last[:, None]], axis=1)
            bent += weights @ (ends - bent[:, [0, -1]])
        bent[:, [0, -1]] = ends
        return bent

    def lifts(self, points: Floats) -> Floats:
        """The angles by which the curve leaves each chord toward its left, at its two ends."""
        if self.straight:
            return np.zeros((len(self.points) - 1, 2))
        inset = np.diff(self.positions)[:, None] * np.array([1e-6, 1 - 1e-6])
        places = (self.positions[:-1, None] + inset).ravel()
        tangents = self.chain.evaluate(places, lambda curve, t: curve.velocity(t)) @ [1, 1j]
        chords = np.diff(points[self.points], axis=0) @ [1, 1j]
        lifts = np.angle(tangents.reshape(-1, 2) * chords.conj()[:, None]) * [1, -1]
        return np.where(chords[:, None] == 0, np.pi, lifts)

    def halve(self, facets: Mask, first: int) -> Floats:
        """New points in the middle of the facets, numbered from `first`."""
        after = np.flatnonzero(facets) + 1
        middles = (self.positions[after - 1] + self.positions[after]) / 2
        self.points = np.insert(self.points, after, first + np.arange(len(after)))
        self.positions = np.insert(self.positions, after, middles)
        return self.chain.at(middles)


def rims_of(nodes: Nodes, runs: list[list[Border]], tolerance: float) -> tuple[list[Rim], Floats]:
    """The rims, and all points: the nodes, then the ends of rims that have no node."""
    stretches = [stretch for run in runs for stretch in _stretches(run)]
    chains = [Chain([border.curve for border in stretch]) for stretch in stretches]
    ends = np.array([[c.curves[0].ends[0], c.curves[-1].ends[1]] for c in chains]).reshape(-1, 2)
    outer = np.array([stretch[0].right == BEYOND for stretch in stretches])
    rim, inner = np.flatnonzero(nodes.on_boundary), np.flatnonzero(~nodes.on_boundary)
    candidates = rim if outer.all() else np.arange(len(nodes))
    kept, joints = np.unique(first_within(ends, tolerance), return_inverse=True)
    gaps, nearest = KDTree(nodes.points[candidates], balanced_tree=False).query(ends[kept])
    missing = gaps > tolerance
    tips = np.where(missing, len(nodes) + np.cumsum(missing) - 1, candidates[nearest])
    owners, positions = np.full(len(nodes), -1), np.zeros(len(nodes))
    for group, wanted in ((rim, outer), (inner, ~outer)):
        if wanted.any():
            chosen = [(i, chains[i]) for i in np.flatnonzero(wanted)]
            owners[group], positions[group] = _locate(nodes, group, chosen, tolerance)
    owners[tips[~missing]] = -1
    placed = np.flatnonzero(owners >= 0)
    placed = placed[np.lexsort((positions[placed], owners[placed]))]
    blocks = np.split(placed, np.searchsorted(owners[placed], np.arange(1, len(chains))))
    rims = [
        Rim(stretch[0], chain, np.r_[a, block, b], np.r_[0, positions[block], chain.length])
        for stretch, chain, block, (a, b) in zip(
            stretches, chains, blocks, tips[joints].reshape(-1, 2), strict=True
        )
    ]
    return rims, np.vstack([nodes.points, ends[kept[missing]]])


def _stretches(run: list[Border]) -> Iterator[list[Border]]:
    cuts = [i for i in range(1, len(run)) if not _continues(run[i - 1], run[i])]
    return (run[a:b] for a, b in pairwise([0, *cuts, len(run)]))


def _continues(a: Border, b: Border) -> bool:
    if (a.part, a.left, a.right) != (b.part, b.left, b.right):
        return False
    if not isinstance(a.curve, Segment) or not isinstance(b.curve, Segment):
        return False
    return bool(unit(a.curve.velocity(ENDS))[0] @ unit(b.curve.velocity(ENDS))[0] > _SLIGHT)


def _locate(
    nodes: Nodes, group: Indices, chains: list[tuple[int, Chain]], tolerance: float
) -> tuple[Indices, Floats]:
    """The chain on which each node lies, or -1, and its position there."""
    points, normals = nodes.points[group], nodes.normals[group]
    owners, positions = np.full(len(group), -1), np.zeros(len(group))
    best, order = np.full(len(group), tolerance), np.argsort(points[:, 0])
    x, y = points[order].T.copy()
    for i, chain in chains:
        for start, curve in zip(chain.starts, chain.curves, strict=False):
            low, high = curve.bounds + (tolerance + 1e-5 * curve.length) * np.array([[-1], [1]])
            strip = slice(*np.searchsorted(x, [low[0], high[0]]))
            near = order[strip][(y[strip] >= low[1]) & (y[strip] <= high[1])]
            if not len(near):
                continue
            t = curve.nearest(points[near])
            gaps = norms(curve.at(t) - points[near])
            # Near the tip of a slit, only the normal tells its two sides apart.
            facing = np.einsum("ij,ij->i", curve.normal(t), normals[near]) > -0.5
            on = facing & (gaps < best[near])
            near = near[on]
            best[near], owners[near], positions[near] = gaps[on], i, start + t[on] * curve.length
    return owners, positions
