"""A fourth method for the benchmark: generalised moving least squares.

Each point's row is the operator applied to a polynomial fitted to the nearest nodes. To set it
beside the three built-in methods, add to a workflow config:

    extra_methods: [examples/moving_least_squares.py]
"""

from itertools import product
from math import factorial, prod

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial import KDTree

Floats = NDArray[np.float64]


def differentiation_matrix(
    nodes: Floats, points: Floats, coefficients: dict[tuple[int, ...], Floats], degree: int
) -> csr_array:
    """Row i gives, from values at the nodes, the sum of coefficients[α][i] D^α u at points[i]."""
    powers = [p for p in product(range(degree + 1), repeat=nodes.shape[1]) if sum(p) <= degree]
    size = min(3 * len(powers), len(nodes))
    distances, neighbours = KDTree(nodes).query(points, size)
    radii = 1.1 * distances[:, -1]

    # About the point itself, D^α of a monomial is zero unless its power is α.
    derivatives = np.zeros((len(points), len(powers)))
    for alpha, values in coefficients.items():
        scale = prod(map(factorial, alpha)) / radii ** sum(alpha)
        derivatives[:, powers.index(alpha)] = values * scale

    offsets = (nodes[neighbours] - points[:, None]) / radii[:, None, None]
    monomials = np.stack([np.prod(offsets**power, axis=2) for power in powers], axis=2)
    root_weights = (1 - distances / radii[:, None]) ** 2
    fits = np.linalg.pinv(monomials * root_weights[:, :, None])
    rows = np.einsum("ip,ipk,ik->ik", derivatives, fits, root_weights)

    starts = size * np.arange(len(points) + 1)
    return csr_array((rows.ravel(), neighbours.ravel(), starts), shape=(len(points), len(nodes)))
