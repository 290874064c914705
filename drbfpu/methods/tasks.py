"""What a method is asked for, and the local work into which it turns that."""

from dataclasses import dataclass

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.cover.cloud import Cloud
from drbfpu.cover.cover import Cover
from drbfpu.cover.density import fitted_cover
from drbfpu.cover.weights import Shares, partition
from drbfpu.geometry.groups import Groups
from drbfpu.methods.settings import Settings


@dataclass(frozen=True)
class Functionals:
    """Rows to discretise: an operator, as a coefficient table, at a point.

    Rows at the same point name the same row as their `twin`, so that they can share a stencil.
    """

    points: Floats
    sites: Floats
    coefficients: Floats
    twins: Indices | None = None
    on_boundary: Mask | None = None  # where the hybrid weight blends, if that is known


@dataclass(frozen=True)
class Tasks:
    """Task t adds to row `rows[t]` the weights of operator `coefficients[t]` on `patches[t]`."""

    centres: Floats
    centre_sites: Floats
    members: Groups
    patches: Indices
    rows: Indices
    coefficients: Floats


def share_out(
    cloud: Cloud, rows: Functionals, method: Settings, cover: Cover
) -> tuple[Cover, Groups, Shares]:
    """The final cover, its patches' nodes, and the partition of unity at the rows' points."""
    home = None
    if cover.members is None:
        members = cloud.tree.within(cover.centres, cover.radii)
    else:
        cover, home = fitted_cover(
            cover, cloud, rows.points, rows.sites, method.neighbours, method.leaf
        )
        assert cover.members is not None
        members = cover.members
    shares = partition(
        method.weights, cover, members, cloud, rows.points, rows.sites, home, rows.on_boundary
    )
    return cover, members, shares
