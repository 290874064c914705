"""Partitions of unity: which patches serve each point, and with what share."""

from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.cover.cloud import Cloud
from drbfpu.cover.cover import Cover
from drbfpu.errors import PatchError, place
from drbfpu.geometry.groups import Groups
from drbfpu.geometry.leaves import centroids
from drbfpu.geometry.neighbours import PointTree
from drbfpu.local.terms import second_order_terms


class Shares(NamedTuple):
    """Patch `patches[i]` serves point `points[i]` with weight `weights[i]`."""

    patches: Indices
    points: Indices
    weights: Floats


def _wendland_c4(r: Floats) -> tuple[Floats, Floats, Floats]:
    s = np.maximum(1 - r, 0)
    s4 = (s * s) ** 2
    return s4 * s * s * ((35 * r + 18) * r + 3), -56 * s4 * s * (5 * r + 1), 1680 * s4


def _wendland_c2(r: Floats) -> tuple[Floats, Floats, Floats]:
    s = np.maximum(1 - r, 0)
    return (s * s) ** 2 * (4 * r + 1), -20 * s * s * s, 60 * s * s / np.maximum(r, 1e-150)


# Each gives ψ, ψ'/r and (ψ'/r)'/r.
GENERATORS = {"smooth": _wendland_c4, "wendland-c2": _wendland_c2}


def _scaled_offsets(cover: Cover, points: Floats, patch: Indices, point: Indices) -> Floats:
    offsets = points.take(point, axis=0) - cover.centres.take(patch, axis=0)
    return offsets / cover.radii[patch, None]


def _norms(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


def _holders(cover: Cover, cloud: Cloud, points: Floats, sites: Floats) -> tuple[Indices, Indices]:
    """All pairs of a patch and a point that it holds."""
    held = PointTree(points).within(cover.centres, cover.radii)
    seen = np.ones(len(held.items), bool)
    if cloud.walls:
        for patch in cloud.walls.near(cover.centres, cover.radii):
            span = slice(held.starts[patch], held.starts[patch + 1])
            seen[span] = ~cloud.walls.hidden(cover.centres[patch], sites[held.items[span]])
    return held.owners[seen], held.items[seen]


def _nearest_holder(patch: Indices, point: Indices, distance: Floats, count: int) -> Indices:
    """For each point the nearest patch that holds it; of equally near ones, the first."""
    least = np.full(count, np.inf)
    np.minimum.at(least, point, distance)
    tied = distance <= least[point] * (1 + 1e-13)
    home = np.full(count, patch.max(initial=0))
    np.minimum.at(home, point[tied], patch[tied])
    return home


def _boundary_patches(cover: Cover, cloud: Cloud, members: Groups) -> Mask:
    """Without a domain, a patch is at the boundary if its nodes lie to one side of its centre."""
    if cover.on_boundary is not None:
        return cover.on_boundary
    filled, lopsided = np.flatnonzero(members.sizes), np.ones(len(cover), bool)
    shift = centroids(cloud.points, members.take(filled)) - cover.centres[filled]
    lopsided[filled] = _norms(shift) > 0.12 * cover.radii[filled]
    return lopsided


def partition(
    weights: str,
    cover: Cover,
    members: Groups,
    cloud: Cloud,
    points: Floats,
    sites: Floats,
    home: Indices | None = None,
    on_boundary: Mask | None = None,
) -> Shares:
    """The nonzero weights at these points. `home` is each point's nearest patch, if known.

    The hybrid weight blends at the points `on_boundary`. If nobody says which those are, it
    blends wherever the nearest patch is at the boundary.
    """
    if weights == "nearest" and home is not None:
        return Shares(home, np.arange(len(points)), np.ones(len(points)))
    patch, point = _holders(cover, cloud, points, sites)
    r = _norms(_scaled_offsets(cover, points, patch, point))
    if weights in GENERATORS:
        share = GENERATORS[weights](r)[0]
    elif weights == "uniform":
        share = np.ones(len(r))
    else:
        if home is None:
            home = _nearest_holder(patch, point, r * cover.radii[patch], len(points))
        share = (patch == home[point]).astype(float)
        if weights == "hybrid":
            if on_boundary is None:
                on_boundary = _boundary_patches(cover, cloud, members)[home]
            blended = on_boundary[point]
            share[blended] = _wendland_c4(r[blended])[0]
    total = np.bincount(point, share, len(points))
    if len(bare := np.flatnonzero(total == 0)):
        raise PatchError(
            f"{len(bare)} points lie in no patch, or only on a rim where its weight is zero; the "
            f"first is at {place(points[bare[0]])}. Enlarge the radii, or add a centre there."
        )
    used = share > 0
    return Shares(patch[used], point[used], share[used] / total[point[used]])


def shepard_derivatives(weights: str, cover: Cover, points: Floats, shares: Shares) -> Floats:
    """The Shepard weights w = ψ/Σψ with their first and second derivatives, as a term table."""
    patch, point, dim = shares.patches, shares.points, points.shape[1]
    offsets = _scaled_offsets(cover, points, patch, point)
    psi, slope, bend = GENERATORS[weights](_norms(offsets))
    inverse = 1 / cover.radii[patch]

    def summed(values: Floats) -> Floats:
        return np.bincount(point, values, len(points)).astype(float, copy=False)[point]

    # Differentiating wS = ψ avoids the quotient rule's powers of S.
    total, gradient = summed(psi), [slope * inverse * offsets[:, i] for i in range(dim)]
    total_gradient = [summed(part) for part in gradient]
    w = psi / total
    first = [(gradient[i] - w * total_gradient[i]) / total for i in range(dim)]
    second = []
    for _, i, j in second_order_terms(dim):
        hessian = inverse**2 * (bend * offsets[:, i] * offsets[:, j] + (i == j) * slope)
        cross = first[i] * total_gradient[j] + first[j] * total_gradient[i]
        second.append((hessian - cross - w * summed(hessian)) / total)
    return np.column_stack([w, *first, *second])
