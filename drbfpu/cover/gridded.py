"""The paper's cover: centres on a grid and on the boundary, larger patches near the boundary."""

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.cover.cover import Cover
from drbfpu.geometry.shapes.domain import Domain

CENTRE_STEP = 4.0  # in node spacings
_ENLARGEMENT = 1.5


def enlarged_near_boundary(domain: Domain, centres: Floats, radius: float, reach: float) -> Floats:
    """The radius for each centre: half as large again within `reach` of the boundary."""
    return np.where(domain.distance(centres) > -reach, _ENLARGEMENT * radius, radius)


def gridded_cover(domain: Domain, spacing: float, overlap: float) -> Cover:
    """Patches of radius overlap · 4h, with centres 4h apart."""
    step = CENTRE_STEP * spacing
    low, high = domain.bounds
    counts = np.floor((high - low) / step).astype(int) + 1
    axes = [
        middle + step * (np.arange(count) - (count - 1) / 2)
        for middle, count in zip((low + high) / 2, counts, strict=True)
    ]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, domain.dim)
    inner = grid[domain.distance(grid) < -1e-9 * step]
    centres = np.vstack([inner, domain.boundary(step).points])
    cover = Cover(centres, enlarged_near_boundary(domain, centres, overlap * step, step))
    cover.on_boundary = np.arange(len(centres)) >= len(inner)
    return cover
