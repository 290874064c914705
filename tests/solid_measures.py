"""What must hold for the cells of any solid, and the volumes and the area that they give."""

import numpy as np

from drbfpu.geometry.cells.cells import OUTSIDE, lattice

SIDES = [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]]


def oriented_keys(triangles, count):
    """A number for each triangle that depends on the way round, but not on the first corner."""
    order = (triangles.argmin(axis=1)[:, None] + np.arange(3)) % 3
    return np.take_along_axis(triangles, order, axis=1) @ np.array([count**2, count, 1])


def check_cells(cells, nodes):
    """The cells are positive and meet side to side, and their free sides are the boundary."""
    count, facets = len(cells.points), cells.facets
    assert np.array_equal(cells.points[: len(nodes)], nodes.points)
    assert len(np.unique(cells.corners)) == count
    steps = cells.points[cells.corners[:, 1:]] - cells.points[cells.corners[:, :1]]
    assert (np.linalg.det(steps) > -1e-3 * np.abs(steps).max(axis=(1, 2)) ** 3).all()
    sides = cells.corners[:, SIDES].reshape(-1, 3)
    keys = oriented_keys(sides, count)
    assert len(np.unique(keys)) == len(keys)
    free = keys[~np.isin(keys, oriented_keys(sides[:, ::-1], count))]
    own, outer = oriented_keys(facets.corners, count), facets.outer == OUTSIDE
    assert np.array_equal(np.sort(free), np.sort(own[outer]))
    assert (keys.reshape(-1, 4)[facets.inner] == own[:, None]).any(axis=1).all()
    assert (cells.regions[facets.inner] != cells.regions[facets.outer])[~outer].all()


def measures(cells, degree):
    """The volume within the bent facets of each region, then of the rest; the boundary's area."""
    x, w = np.polynomial.legendre.leggauss(degree + 3)
    u, v = (grid.ravel() for grid in np.meshgrid((x + 1) / 2, (x + 1) / 2))
    weights, v = np.outer(w, w).ravel() / 4 * (1 - u), v * (1 - u)
    a, b = np.array([(a, b) for a in range(degree + 1) for b in range(degree + 1 - a)]).T
    known = lattice(3, degree)
    fit = np.linalg.inv(known[:, 1:2] ** a * known[:, 2:] ** b)
    u, v, facets = u[:, None], v[:, None], cells.facets
    bent = facets.bent(degree) - cells.points.mean(axis=0)
    tables = u**a * v**b, a * u ** (a - 1) * v**b, b * u**a * v ** (b - 1)
    at, du, dv = (table @ fit @ bent for table in tables)
    normals, outer = np.cross(du, dv), facets.outer == OUTSIDE
    shares = (at * normals).sum(axis=2) @ weights / 3
    volumes = np.zeros(cells.regions.max() + 2)
    np.add.at(volumes, cells.regions[facets.inner], shares)
    np.add.at(volumes, cells.regions[facets.outer[~outer]], -shares[~outer])
    return volumes, (np.linalg.norm(normals[outer], axis=2) @ weights).sum()
