"""Where the borders of a plane domain run close together: thin walls, fins and layers."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import Spacing, first_within, norms, spacing_at, unit
from drbfpu.geometry.curves.borders import BEYOND, Borders
from drbfpu.geometry.curves.curve import Curve

_PARALLEL = 0.85
_NEIGHBOURS = 24


@dataclass(frozen=True)
class Walls:
    """Short cells along the borders, each on a wall of some thickness."""

    middles: Floats
    spans: Floats  # the vector from a cell's start to its end
    thickness: Floats
    exposed: Mask  # whether the domain goes on behind the cell, with no other wall there

    def __len__(self) -> int:
        return len(self.thickness)


def thin_walls(borders: Borders, spacing: Spacing, spacings: float) -> Walls:
    """The walls that are thinner than so many spacings."""
    owners, points, normals, lengths = _cells(borders, spacing)
    reach = spacings * spacing_at(spacing, points)
    near = KDTree(points).query(points, k=range(2, min(_NEIGHBOURS, len(points)) + 1))[1]
    offsets, cosines = points[near] - points[:, None], _dot(normals[near], normals[:, None])
    # Along the mean of the two normals, a curved wall has its true thickness too.
    means = unit(normals[:, None] + np.sign(cosines)[..., None] * normals[near])
    heights = _dot(offsets, means)
    aside = np.abs(_dot(offsets, normals[near][..., ::-1] * [1, -1]))
    opposite = (np.abs(cosines) > _PARALLEL) & (aside < 0.505 * lengths[near])
    inner = np.array([stretch.right != BEYOND for stretch in borders.stretches])[owners]
    sides = []
    for sign, within in ((-1, np.ones_like(inner)), (1, inner)):
        gaps = np.where(opposite & (sign * heights > borders.tolerance), sign * heights, np.inf)
        partners = owners[near[np.arange(len(points)), gaps.argmin(axis=1)]]
        widths = _widest_of_wedges(borders, owners, partners, gaps.min(axis=1))
        sides.append(np.where(within & (widths < reach), widths, np.inf))
    thickness = np.min(sides, axis=0)
    thin, exposed = np.isfinite(thickness), inner & np.isinf(np.max(sides, axis=0))
    spans = lengths[:, None] * normals[:, ::-1] * [-1, 1]
    return Walls(points[thin], spans[thin], thickness[thin], exposed[thin])


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...i,...i->...", a, b)


def _cells(borders: Borders, spacing: Spacing) -> tuple[Indices, Floats, Floats, Floats]:
    """The stretch, middle, normal and length of cells half a spacing long."""
    found = []
    for i, stretch in enumerate(borders.stretches):
        chain, cuts = stretch.chain, stretch.chain.divide(spacing)
        cuts = np.interp(np.arange(2 * len(cuts) - 1) / 2, np.arange(len(cuts)), cuts)
        middles = (cuts[1:] + cuts[:-1]) / 2
        normals, lengths = chain.evaluate(middles, Curve.normal), norms(np.diff(chain.at(cuts).T).T)
        found.append((np.full(len(middles), i), chain.at(middles), normals, lengths))
    owners, points, normals, lengths = map(np.concatenate, zip(*found, strict=True))
    return owners, points, normals, lengths


def _widest_of_wedges(borders: Borders, owners: Indices, partners: Indices, gaps: Floats) -> Floats:
    """Two stretches that meet come arbitrarily close. They are thin only if they never part."""
    stretches, widths = borders.stretches, gaps.copy()
    tips = first_within(np.concatenate([each.ends for each in stretches]), borders.tolerance)
    tips = tips.reshape(-1, 2)
    meet = (tips[owners, :, None] == tips[partners, None]).any(axis=(1, 2)) & np.isfinite(gaps)
    closed = tips[:, 0] == tips[:, 1]
    # One stretch may also come back to its start in a cusp, but then that is a corner of its own.
    meet &= (owners != partners) | (closed[owners] & _cusped(borders)[owners])
    for a, b in np.unique(np.column_stack([owners, partners])[meet], axis=0):
        short, long = sorted((stretches[a].chain, stretches[b].chain), key=lambda c: c.length)
        points = short.at(np.linspace(0, short.length, 9))
        widest = np.min([curve.distance(points) for curve in long.curves], axis=0).max()
        pair = meet & (owners == a) & (partners == b)
        widths[pair] = np.maximum(gaps[pair], widest if a != b else short.length / 8)
    return widths


def _cusped(borders: Borders) -> Mask:
    ends = np.array([0.0, 1.0])
    chains = [stretch.chain.curves for stretch in borders.stretches]
    return np.array([c[0].normal(ends)[0] @ c[-1].normal(ends)[1] < 0 for c in chains])
