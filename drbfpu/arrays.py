"""Array types, and the check that turns users' coordinates into one."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from drbfpu.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def as_points(points: ArrayLike, name: str, dim: int | None = None) -> Floats:
    """Finite coordinates as a contiguous (n, 2) or (n, 3) array."""
    try:
        if np.iscomplexobj(points):
            raise TypeError("complex values")
        array = np.ascontiguousarray(points, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The {name} are not a table of real numbers with rows of equal length. "
            "Give one row of 2 or 3 coordinates for each point."
        ) from error
    if array.ndim != 2 or array.shape[1] not in ((dim,) if dim else (2, 3)):
        raise InputError(
            f"The {name} have shape {array.shape}. "
            f"Give one row of {dim or '2 or 3'} coordinates for each point."
        )
    if not np.isfinite(array).all():
        bad = np.flatnonzero(~np.isfinite(array).all(axis=1))
        raise InputError(
            f"{len(bad)} of the {name} hold NaN or infinity, the first at index {bad[0]}. "
            "Remove or correct them."
        )
    return array
