"""Evenly spread points: Halton and Hammersley sets, and the equal-area points of a sphere."""

import numpy as np

from drbfpu.arrays import Floats, Indices

PRIMES = (2, 3, 5)


def radical_inverse(indices: Indices, base: int) -> Floats:
    """The digits of each index in the base, mirrored about the point."""
    table = np.zeros(1)
    while len(table) < 1000:  # several digits a pass
        table = (np.arange(base) / base + table[:, None] / base).ravel()
    values, scale = np.zeros(len(indices)), 1.0
    while indices.any():
        indices, digits = np.divmod(indices, len(table))
        values += scale * table[digits]
        scale /= len(table)
    return values


def halton(indices: Indices, dim: int) -> Floats:
    """The points of the Halton sequence with these indices, in the unit cube."""
    return np.column_stack([radical_inverse(indices, base) for base in PRIMES[:dim]])


def equal_area_points(count: int) -> Floats:
    """Centres of the zonal partition of the unit sphere into regions of equal area.

    Two polar caps, and between them collars of nearly square regions (Saff and Kuijlaars, 1997;
    the collars' turns follow Leopardi, 2006).
    """
    cap = np.arccos(1 - 2 / count)
    collars = max(1, round((np.pi - 2 * cap) / np.sqrt(4 * np.pi / count)))
    ideal = np.linspace(cap, np.pi - cap, collars + 1)
    above = np.floor(count * (1 - np.cos(ideal)) / 2 + 0.5 + 1e-9).astype(int)
    rims = np.arccos(1 - 2 * above / count)
    sizes = np.append(np.diff(above), 1)
    rings, turn = [np.array([[0.0, 0.0, 1.0]])], 0.0
    for i in range(collars):
        size, below = sizes[i], sizes[i + 1]
        polar = (rims[i] + rims[i + 1]) / 2
        azimuth = 2 * np.pi * ((np.arange(size) + 0.5) / size + turn)
        x, y = np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth)
        rings.append(np.column_stack([x, y, np.full(size, np.cos(polar))]))
        turn += (1 / below - 1 / size) / 2 + np.gcd(size, below) / (2 * size * below)
    return np.vstack([*rings, [[0.0, 0.0, -1.0]]])
