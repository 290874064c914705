"""Poisson-disk nodes of a solid, closer where its features are smaller than the spacing."""

from collections.abc import Sequence

from drbfpu.arrays import Floats
from drbfpu.geometry.boundary import Boundary, Spacing
from drbfpu.geometry.nodes.poisson import poisson_disk
from drbfpu.geometry.shapes.domain import Domain


def fitted_solid(
    domain: Domain, spacing: Spacing, seed: int, regions: Sequence[Domain] = ()
) -> tuple[Boundary, Floats]:
    """The boundary nodes, and the others."""
    if regions:
        raise NotImplementedError
    boundary = domain.boundary(spacing, even=True)
    return boundary, poisson_disk(domain, boundary, spacing, seed)
