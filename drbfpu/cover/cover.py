"""A cover: overlapping balls, each a patch of the nodes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Mask, as_points
from drbfpu.errors import InputError
from drbfpu.geometry.groups import Groups


class Cover:
    """Balls with these centres and radii. A patch is the nodes in a ball, rim included.

    Parameters
    ----------
    centres : (P, d) array
    radii : float or (P,) array

    Examples
    --------
    >>> Cover([[0.25, 0.5], [0.75, 0.5]], radii=0.6)
    <cover of 2 patches>
    """

    centres: Floats
    radii: Floats
    # Which centres are on the boundary, where the cover's maker knows.
    on_boundary: Mask | None = None
    # The nodes of each patch, for a cover that follows the nodes.
    members: Groups | None = None

    def __init__(self, centres: ArrayLike, radii: ArrayLike) -> None:
        self.centres = as_points(centres, "centres")
        try:
            self.radii = np.broadcast_to(np.asarray(radii, float), len(self.centres)).copy()
        except (TypeError, ValueError):
            raise InputError(
                f"The radii do not match the {len(self.centres)} centres. "
                "Give one radius, or one for each centre."
            ) from None
        if not len(self.radii) or not (np.isfinite(self.radii) & (self.radii > 0)).all():
            raise InputError("A cover needs a patch, and radii that are positive. Correct them.")

    def __len__(self) -> int:
        return len(self.centres)

    def __repr__(self) -> str:
        return f"<cover of {len(self):,} patches>"

    def to_arrays(self) -> dict[str, Any]:
        """Plain arrays for a file."""
        arrays: dict[str, Any] = {"centres": self.centres, "radii": self.radii}
        if self.on_boundary is not None:
            arrays["on_boundary"] = self.on_boundary
        if self.members is not None:
            arrays |= {"member_starts": self.members.starts, "members": self.members.items}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> "Cover":
        """The inverse of `to_arrays`."""
        cover = cls(arrays["centres"], arrays["radii"])
        cover.on_boundary = arrays.get("on_boundary")
        if "members" in arrays:
            cover.members = Groups(arrays["member_starts"], arrays["members"])
        return cover
