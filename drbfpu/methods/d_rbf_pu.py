"""D-RBF-PU: blend the local approximations of Lu, as Σ w Ls. No weight is differentiated."""

from drbfpu.cover.cloud import Cloud
from drbfpu.cover.cover import Cover
from drbfpu.methods.settings import Settings
from drbfpu.methods.tasks import Functionals, Tasks, share_out


def plan(cloud: Cloud, rows: Functionals, method: Settings, cover: Cover) -> Tasks:
    """One task for each patch that has weight at a row's point."""
    cover, members, shares = share_out(cloud, rows, method, cover)
    coefficients = rows.coefficients.take(shares.points, axis=0)
    coefficients *= shares.weights[:, None]
    return Tasks(cover.centres, cover.centres, members, shares.patches, shares.points, coefficients)
