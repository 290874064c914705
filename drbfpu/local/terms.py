"""Multi-indices: the monomials of a polynomial space, and the derivatives of an operator."""

from collections.abc import Mapping
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from drbfpu.arrays import Floats

MultiIndex = tuple[int, ...]


@cache
def multi_indices(dim: int, degree: int = 2) -> tuple[MultiIndex, ...]:
    """All α with |α| ≤ degree, by degree: 1, x, y, xx, xy, yy, and so on."""
    return tuple(
        tuple(axes.count(axis) for axis in range(dim))
        for order in range(degree + 1)
        for axes in combinations_with_replacement(range(dim), order)
    )


def second_order_terms(dim: int) -> list[tuple[int, int, int]]:
    """(column, i, j) for each ∂²/∂xᵢ∂xⱼ with i ≤ j in a coefficient table."""
    axes = combinations_with_replacement(range(dim), 2)
    return [(1 + dim + n, i, j) for n, (i, j) in enumerate(axes)]


def coefficient_table(terms: Mapping[MultiIndex, Floats | float], count: int, dim: int) -> Floats:
    """An operator as one row for each point, with the columns of `multi_indices(dim)`."""
    columns = multi_indices(dim)
    table = np.zeros((count, len(columns)))
    for alpha, values in terms.items():
        table[:, columns.index(alpha)] = values
    return table
