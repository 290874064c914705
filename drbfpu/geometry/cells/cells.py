"""Cells between the nodes, and the facets on which the boundary and the interfaces lie."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.geometry.boundary import Names

OUTSIDE = NO_REGION = -1


@cache
def lattice(corners: int, degree: int) -> Floats:
    """The barycentric coordinates of the equally spaced points of a simplex."""
    steps = [c for c in product(range(degree, -1, -1), repeat=corners) if sum(c) == degree]
    return np.array(steps) / degree


@dataclass(frozen=True)
class Facets:
    """The sides of cells that lie on the boundary, or between two regions.

    The corners are ordered so that the normal leaves the `inner` cell: it points to the right of
    a segment from a to b, and along (b - a) × (c - a) on a triangle.

    `bent(degree)` has shape (facets, len(lattice(dim, degree)), dim): each facet's lattice points,
    moved onto the true boundary or interface. Corners stay, facets that share an edge agree on it,
    a point on a crease stays on the crease, and a plane facet with straight edges does not move.
    The moves are smooth within a facet, so that the polynomial through them has its full order.
    """

    corners: Indices
    inner: Indices
    outer: Indices  # the cell on the other side, or OUTSIDE
    parts: Names
    bent: Callable[[int], Floats]


@dataclass(frozen=True)
class Cells:
    """Triangles or tetrahedra that fill a domain once, and meet side to side.

    `points` are the nodes in their order, then any that had to be added for the cells to follow
    the boundary and the interfaces. Every point is a corner of some cell. Cells are oriented
    positively and alike, flat ones too, and lie in one region each: the first that holds them.
    """

    points: Floats
    corners: Indices
    regions: Indices  # an index into the regions, or NO_REGION
    facets: Facets

    @property
    def dim(self) -> int:
        return self.points.shape[1]
