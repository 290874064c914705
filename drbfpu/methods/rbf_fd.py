"""RBF-FD: one stencil around each test point."""

from collections.abc import Callable

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.cover.cloud import Cloud
from drbfpu.errors import PatchError, place
from drbfpu.methods.settings import Settings
from drbfpu.methods.tasks import Functionals, Tasks

StencilRadii = Callable[[Floats], Floats]


def plan(cloud: Cloud, rows: Functionals, method: Settings, radii: StencilRadii | None) -> Tasks:
    """Stencils of the given radii, or else of the method's number of nearest nodes."""
    every = np.arange(len(rows.points))
    firsts, stencils = every, every
    if rows.twins is not None:
        firsts = np.flatnonzero(rows.twins == every)
        stencils = np.searchsorted(firsts, rows.twins)
    centres, sites = rows.points[firsts], rows.sites[firsts]
    if radii is None:
        reach, members = cloud.patches(centres, sites, method.neighbours)
        # A stencil far from its own point would extrapolate.
        strays = np.flatnonzero(cloud.tree.closest(centres)[0] > 0.8 * reach)
    else:
        members = cloud.tree.within(centres, radii(centres))
        strays = np.flatnonzero(members.sizes == 0)
    if len(strays):
        raise PatchError(
            f"{len(strays)} points lie in no stencil of nearby nodes, the first at "
            f"{place(centres[strays[0]])}. Keep the points among the nodes, or widen the stencils."
        )
    return Tasks(centres, sites, members, stencils, every, rows.coefficients)
