"""Where two curves of any form meet, in the plane or in space."""

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.boundary import first_within, norms, unit
from drbfpu.geometry.curves.curve import Curve


def approaches(a: Curve, b: Curve, tolerance: float) -> Floats:
    """Points where the curves cross or touch, but for their ends and stretches that they share."""
    a, b = sorted((a, b), key=lambda curve: curve.length)
    t = np.linspace(0, 1, 33 + int(32 * a.sweep))
    gaps = b.distance(a.at(t))
    shared = np.convolve(gaps <= 2 * tolerance, np.ones(3), "same") > 1
    step = t[1]
    t = t[(gaps < 2 * step * a.length) & ~shared]
    found, before = [], np.full(len(t), np.inf)
    # Gauss–Newton on the gap. Toward a point of contact it only halves the step each time.
    for _ in range(40):
        if not len(t):
            break
        offsets, across = _apart(a, b, t)
        moves = np.einsum("ij,ij->i", offsets, across) / (norms(across) ** 2 + 1e-18 * a.length**2)
        gaps = norms(offsets)
        settled = (gaps >= 0.9 * before) | (np.abs(moves) < 1e-14)
        found.append(t[settled & (gaps <= 2 * tolerance)])
        t, before = np.clip(t - np.clip(moves, -4 * step, 4 * step), 0, 1)[~settled], gaps[~settled]
    ends = np.vstack([a.ends, b.ends])
    if not sum(map(len, found)):
        return ends[:0]
    ends = ends[np.maximum(a.distance(ends), b.distance(ends)) <= 2 * tolerance]
    points = np.vstack([ends, a.at(_contacts(a, b, np.concatenate(found), tolerance))])
    first = np.unique(first_within(points, np.sqrt(tolerance * a.length)))
    return points[first[first >= len(ends)]]


def _apart(a: Curve, b: Curve, t: Floats) -> tuple[Floats, Floats]:
    """The offsets of points of a from b, and the part of a's velocity that is across b."""
    feet = b.nearest(points := a.at(t))
    along, velocity = unit(b.velocity(feet)), a.velocity(t)
    return points - b.at(feet), velocity - along * np.einsum("ij,ij->i", velocity, along)[:, None]


def _contacts(a: Curve, b: Curve, t: Floats, tolerance: float) -> Floats:
    """The gap fixes a point of contact only to its square root; equal directions fix it fully."""
    better = t
    for _ in range(2):
        across = _apart(a, b, better)[1]
        rate = (_apart(a, b, better + 1e-6)[1] - across) / 1e-6
        moves = np.einsum("ij,ij->i", across, rate) / (norms(rate) ** 2 + 1e-18 * a.length**2)
        better = np.clip(better - moves, 0, 1 - 1e-6)
    touching = (np.abs(better - t) < 1e-3) & (norms(_apart(a, b, better)[0]) <= 2 * tolerance)
    return np.where(touching, better, t)
