"""Facets as polynomial patches of the true boundary, and the slivers between them and the cells.

Cells are straight. The body is the cells plus a signed sliver on each bent facet, across which the
hats stay constant. So the hats still sum to 1, and those of inner nodes vanish on the boundary.
"""

from math import factorial

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.geometry.boundary import norms, unit
from drbfpu.geometry.cells.cells import Cells, lattice
from drbfpu.geometry.cells.quadrature import Rule, rule


def _lagrange(hats: Floats, degree: int) -> Floats:
    """The lattice's polynomials at points, then their slopes towards each corner but the first."""
    count, corners = hats.shape
    factors, slopes = np.ones((degree + 1, corners, count)), np.zeros((degree + 1, corners, count))
    for n in range(degree):
        factors[n + 1] = factors[n] * (degree * hats.T - n) / (n + 1)
        slopes[n + 1] = (slopes[n] * (degree * hats.T - n) + factors[n] * degree) / (n + 1)
    steps, every = np.rint(degree * lattice(corners, degree)).astype(int), np.arange(corners)
    own, rising = factors[steps, every], slopes[steps, every]
    partials = [np.delete(own, c, axis=1).prod(axis=1) * rising[:, c] for c in every]
    return np.array([own.prod(axis=1), *(p - partials[0] for p in partials[1:])]).transpose(2, 0, 1)


def _across(vectors: Floats) -> Floats:
    """The normal to d - 1 vectors, as long as they span."""
    if vectors.shape[-1] == 2:
        return vectors[..., 0, ::-1] * (1, -1)
    return np.cross(vectors[..., 0, :], vectors[..., 1, :])


class Skin:
    """The facets of some cells, bent by polynomials of this degree."""

    def __init__(self, cells: Cells, degree: int) -> None:
        self.facets, self.degree, self._cells = cells.facets, degree, cells
        self.corners = cells.points[cells.facets.corners]
        self._edges = self.corners[:, 1:] - self.corners[:, :1]
        self._moves = cells.facets.bent(degree) - lattice(cells.dim, degree) @ self.corners
        reach, size = np.abs(self._moves).max(axis=(1, 2)), norms(self._edges).max(axis=1)
        rounding = 1e-12 * size + 8 * np.spacing(np.abs(self.corners).max(axis=(1, 2)))
        self.bent = reach > rounding
        lift = np.einsum("fla,fa->fl", self._moves, unit(_across(self._edges)))
        # A facet may be bent within its plane, as on the flat end of a cylinder.
        self.curved = np.abs(lift).max(axis=1) > rounding

    def _mapped(self, facets: Indices, hats: Floats) -> tuple[Floats, Floats]:
        """Points on the straight facets and their tangents, and what bending adds to both."""
        straight = np.einsum("pt,pta->pa", hats, self.corners[facets])
        straight = np.concatenate([straight[:, None], self._edges[facets]], axis=1)
        moves, bent = np.zeros_like(straight), np.flatnonzero(self.bent[facets])
        for piece in np.split(bent, range(50_000, len(bent), 50_000)):
            moves[piece] = _lagrange(hats[piece], self.degree) @ self._moves[facets[piece]]
        return straight, moves

    def at(self, facets: Indices, hats: Floats) -> tuple[Floats, Floats, Floats]:
        """Points on the bent facets, the unit normals, and the area for a share of 1."""
        frame = np.add(*self._mapped(facets, hats))
        normals = _across(frame[:, 1:])
        return frame[:, 0], unit(normals), norms(normals) / factorial(hats.shape[1] - 1)

    def in_cells(self, facets: Indices, cells: Indices, values: Floats) -> Floats:
        """From values for the corners of facets to values for those of their cells."""
        same = self._cells.corners[cells][:, :, None] == self.facets.corners[facets][:, None, :]
        return np.einsum("pct,pt...->pc...", same.astype(float), values)

    def slivers(
        self, facets: Indices, along: Rule
    ) -> tuple[Indices, Floats, Floats, Floats, Floats]:
        """Quadrature between facets and their bent selves, positive outside the inner cells.

        For each point: its facet, place, weight, hats, and weight × the gradients of the hats.
        """
        dim, up = self._cells.dim, rule(1, 5 if self._cells.dim == 2 else 3)
        hats, owners = np.tile(along.hats, (len(facets), 1)), np.repeat(facets, len(along.shares))
        straight, moves = self._mapped(owners, hats)
        frames = straight[:, None] + up.hats[:, 1, None, None] * moves[:, None]
        shares = np.outer(np.tile(along.shares, len(facets)), up.shares) / factorial(dim - 1)
        lift, tangents = np.broadcast_to(moves[:, None, 0], frames[:, :, 0].shape), frames[:, :, 1:]
        # Cofactors need no division, so a sliver may be as thin as it likes.
        if dim == 2:
            later = [lift[..., ::-1] * (-1, 1)]
        else:
            later = [np.cross(tangents[:, :, 1], lift), np.cross(lift, tangents[:, :, 0])]
        slopes = np.stack([-sum(later), *later], axis=2) * shares[..., None, None]
        weights = shares * (lift * _across(tangents)).sum(axis=2)
        owners, hats = owners.repeat(len(up.shares)), hats.repeat(len(up.shares), axis=0)
        points = frames[:, :, 0].reshape(-1, dim)
        return owners, points, weights.ravel(), hats, slopes.reshape(-1, dim, dim)
