"""A solid cut up by regions, as one combination whose faces are the boundary and the interfaces."""

from collections.abc import Sequence

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.geometry.shapes.solid_combination import SolidCombination

_SLANT = np.array([0.7548776662466927, 0.5698402909980532, 0.3247179572447460])


def zones_of(domain: Domain, regions: Sequence[Domain], points: Floats) -> Indices:
    """The first region that holds each point; after them the rest of the domain, and outside."""
    zones = np.where(domain.contains(points), len(regions), len(regions) + 1)
    for i, region in enumerate(regions):
        open_ = np.flatnonzero(zones == len(regions))
        zones[open_[region.contains(points[open_])]] = i
    return zones


class Partition(SolidCombination):
    pass
