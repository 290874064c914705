"""Checks of the numbers that describe a shape."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, as_points
from drbfpu.errors import InputError


def as_point(value: ArrayLike, name: str, dims: tuple[int, ...]) -> Floats:
    try:
        point = as_points([value], name)[0]  # type: ignore[arg-type]
        if len(point) in dims:
            return point
    except InputError:
        pass
    raise InputError(f"The {name} is {value!r}. Give {' or '.join(map(str, dims))} finite numbers.")


def as_number(value: float, name: str) -> float:
    if not isinstance(value, float | int | Real) or not -np.inf < value < np.inf:
        raise InputError(f"The {name} is {value!r}. Give a finite number.")
    return float(value)


def as_length(value: float, name: str) -> float:
    if not isinstance(value, float | int | Real) or not 0 < value < np.inf:
        raise InputError(f"The {name} is {value!r}. Give a positive number.")
    return float(value)
