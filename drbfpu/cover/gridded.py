"""The paper's cover: centres on a grid and on the boundary, larger patches near the boundary."""

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.cover.cover import Cover
from drbfpu.geometry.nodes.paper import deeper_than, depth, grid, rim
from drbfpu.geometry.shapes.domain import Domain

CENTRE_STEP = 4.0  # in node spacings
_ENLARGEMENT = 1.5


def enlarged_near_boundary(domain: Domain, centres: Floats, radius: float, reach: float) -> Floats:
    """The radius for each centre: half as large again at a depth of less than `reach`."""
    return np.where(depth(domain, centres) < reach * (1 - 1e-9), _ENLARGEMENT * radius, radius)


def gridded_cover(domain: Domain, spacing: float, overlap: float) -> Cover:
    """Patches of radius overlap · 4h, with centres 4h apart."""
    step = CENTRE_STEP * spacing
    inner = deeper_than(domain, grid(domain, step), step / 2)
    centres = np.vstack([inner, rim(domain, step).points])
    cover = Cover(centres, enlarged_near_boundary(domain, centres, overlap * step, step))
    cover.on_boundary = np.arange(len(centres)) >= len(inner)
    return cover
