"""The points along the boundary and the interfaces of a plane domain, in their order."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import first_within, norms
from drbfpu.geometry.cells.cells import lattice
from drbfpu.geometry.curves.borders import BEYOND, Borders, Stretch
from drbfpu.geometry.curves.chains import Chain
from drbfpu.geometry.curves.curve import Segment
from drbfpu.geometry.nodes.nodes import Nodes

_SECANTS = 5


@dataclass
class Rim:
    """A smooth stretch of border, with the points on it and their positions along it."""

    stretch: Stretch
    points: Indices
    positions: Floats

    @property
    def chain(self) -> Chain:
        return self.stretch.chain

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
        """Angles to the left of each chord, at its two ends: of the tangent, then of secants."""
        if self.straight:
            return np.zeros((len(self.points) - 1, 2, _SECANTS + 1))
        inset = np.diff(self.positions)[:, None] * np.array([1e-6, 1 - 1e-6])
        places = (self.positions[:-1, None] + inset).ravel()
        tangents = self.chain.evaluate(places, lambda curve, t: curve.velocity(t)) @ [1, 1j]
        z = self.bent(points, _SECANTS + 1) @ [1, 1j]
        secants = np.stack([z[:, 1:-1] - z[:, :1], z[:, -1:] - z[:, 1:-1]], axis=1)
        chords = (z[:, -1] - z[:, 0])[:, None, None]
        lifts = np.angle(np.dstack([tangents.reshape(-1, 2), secants]) * chords.conj())
        return np.where(chords == 0, np.pi, lifts * [[1], [-1]])

    def halve(self, facets: Mask, first: int) -> Floats:
        """New points in the middle of the facets, numbered from `first`."""
        after = np.flatnonzero(facets) + 1
        middles = (self.positions[after - 1] + self.positions[after]) / 2
        self.points = np.insert(self.points, after, first + np.arange(len(after)))
        self.positions = np.insert(self.positions, after, middles)
        return self.chain.at(middles)


def rims_of(nodes: Nodes, borders: Borders) -> tuple[list[Rim], Floats]:
    """The rims, and all points: the nodes, then the ends of rims that have no node."""
    stretches, tolerance = borders.stretches, borders.tolerance
    chains = [stretch.chain for stretch in stretches]
    ends = np.concatenate([stretch.ends for stretch in stretches])
    outer = np.array([stretch.right == BEYOND for stretch in stretches])
    rim, inner = np.flatnonzero(nodes.on_boundary), np.flatnonzero(~nodes.on_boundary)
    candidates = rim if outer.all() else np.arange(len(nodes))
    kept, joints = np.unique(first_within(ends, tolerance), return_inverse=True)
    gaps, nearest = KDTree(nodes.points[candidates], balanced_tree=False).query(ends[kept])
    missing = gaps > tolerance
    tips = np.where(missing, len(nodes) + np.cumsum(missing) - 1, candidates[nearest])
    owners, positions = np.full(len(nodes), -1), np.zeros(len(nodes))
    for group, wanted in ((rim, outer), (inner, ~outer)):
        if wanted.any():
            chosen = [(i, chains[i]) for i in np.flatnonzero(wanted).tolist()]
            owners[group], positions[group] = _locate(nodes, group, chosen, tolerance)
    owners[tips[~missing]] = -1
    placed = np.flatnonzero(owners >= 0)
    placed = placed[np.lexsort((positions[placed], owners[placed]))]
    blocks = np.split(placed, np.searchsorted(owners[placed], np.arange(1, len(chains))))
    rims = [
        Rim(stretch, np.r_[a, block, b], np.r_[0, positions[block], chain.length])
        for stretch, chain, block, (a, b) in zip(
            stretches, chains, blocks, tips[joints].reshape(-1, 2), strict=True
        )
    ]
    return rims, np.vstack([nodes.points, ends[kept[missing]]])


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
