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
        feet = b.nearest(points := a.at(t))
        offsets, along, velocity = points - b.at(feet), unit(b.velocity(feet)), a.velocity(t)
        across = velocity - along * np.einsum("ij,ij->i", velocity, along)[:, None]
        moves = np.einsum("ij,ij->i", offsets, across) / (norms(across) ** 2 + 1e-18 * a.length**2)
        gaps = norms(offsets)
        settled = (gaps >= 0.9 * before) | (np.abs(moves) < 1e-14)
        found.append(points[settled & (gaps <= 2 * tolerance)])
        t, before = np.clip(t - np.clip(moves, -4 * step, 4 * step), 0, 1)[~settled], gaps[~settled]
    ends = np.vstack([a.ends, b.ends])
    if not sum(map(len, found)):
        return ends[:0]
    ends = ends[np.maximum(a.distance(ends), b.distance(ends)) <= 2 * tolerance]
    points = np.vstack([ends, *found])
    # A point of contact is known only to the square root of the tolerance.
    first = np.unique(first_within(points, np.sqrt(tolerance * a.length)))
    return points[first[first >= len(ends)]]
