"""scikit-fem's elements on isoparametric meshes: all that exists before the clock starts."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import skfem
from numpy.polynomial.legendre import Legendre
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.bench.peers import meshes
from drbfpu.bench.peers.problems import Poisson
from drbfpu.errors import InputError

_LAGRANGE = {
    ("triangle", 2): skfem.ElementTriP2,
    ("triangle", 3): skfem.ElementTriP3,
    ("triangle", 4): skfem.ElementTriP4,
    ("quadrilateral", 2): skfem.ElementQuad2,
    ("tetrahedron", 2): skfem.ElementTetP2,
    ("hexahedron", 2): skfem.ElementHex2,
}
_MESHES = {
    "triangle": skfem.MeshTri,
    "quadrilateral": skfem.MeshQuad,
    "tetrahedron": skfem.MeshTet,
    "hexahedron": skfem.MeshHex,
}


@dataclass(frozen=True)
class Space:
    """A mesh with its element, its numbering and its boundary parts."""

    mesh: Any
    element: Any
    dofs: Any
    simplex: bool
    points: Floats  # (d, cells, functions): each cell's nodal points
    vandermonde: Floats  # coefficients to values at a cell's nodal points
    geometry: Floats  # (d, cells, functions): coefficients of each cell's map
    dirichlet: Indices  # facets
    neumann: Indices
    nodal: Floats  # (d, functions): the nodal points of the reference cell
    degree: int


def tabulate(element: Any, points: Floats, count: int) -> tuple[Floats, Floats]:
    """Values (functions, points) and gradients (functions, d, points) on the reference cell."""
    values, gradients = zip(*(element.lbasis(points, i) for i in range(count)), strict=True)
    return np.array(values), np.array(gradients)


def _element(cell: str, degree: int) -> tuple[Any, Floats]:
    """The element and its nodal points; Gauss-Lobatto points for the hierarchical one."""
    if (cell, degree) in _LAGRANGE:
        element = _LAGRANGE[cell, degree]()
        return element, element.doflocs.T
    if cell != "quadrilateral" or degree < 3:
        raise InputError(
            f"scikit-fem has no element of degree {degree} on a {cell}. Use a quadrilateral of "
            f"degree 3 or more, or one of {sorted(_LAGRANGE)}."
        )
    line = (np.r_[-1, Legendre.basis(degree).deriv().roots(), 1] + 1) / 2
    return skfem.ElementQuadP(degree), np.array(np.meshgrid(line, line)).reshape(2, -1)


def build_space(problem: Poisson, size: int, cell: str, degree: int) -> Space:
    """The space whose number of unknowns is nearest to `size`."""
    element, nodal = _element(cell, degree)
    dim, round_ = problem.dim, problem.domain != "square"
    if element.dim != dim:
        raise InputError(f"A {cell} cannot mesh the {problem.domain}. Choose another cell.")
    # The ball's equator, where the boundary condition changes, needs an even count.
    step = 2 if dim == 3 and problem.boundary == "mixed" else 1
    count = min(
        range(step, 2000, step),
        key=lambda n: abs(np.log(meshes.cell_count(n, dim, round_) * degree**dim / size)),
    )
    vertices, cells = meshes.cube_cells(count, dim, round_)
    simplex = element.refdom.nnodes == dim + 1
    corners = meshes.simplices(cells) if simplex else cells[tuple(element.refdom.p.astype(int))]
    mesh = _MESHES[cell](np.ascontiguousarray(vertices), np.ascontiguousarray(corners))

    bend = meshes.to_ball if round_ else meshes.to_square
    points = bend(mesh.mapping().F(nodal))
    vandermonde = tabulate(element, nodal, nodal.shape[1])[0].T
    facets = mesh.boundary_facets()
    centres = bend(mesh.p[:, mesh.facets[:, facets]].mean(axis=1))
    neumann = problem.is_neumann(centres.T)
    return Space(
        mesh,
        element,
        skfem.assembly.Dofs(mesh, element),
        simplex,
        points,
        vandermonde,
        points @ np.linalg.inv(vandermonde).T,
        facets[~neumann],
        facets[neumann],
        nodal,
        degree,
    )


def interpolate(space: Space, values: Floats, at: Floats) -> Floats:
    """The function with these values at each cell's nodal points. scikit-fem cannot find points
    in cells that are curved beyond degree 2, so Newton's method tries the nearest cells in turn."""
    dim, exponents = len(space.nodal), np.arange(space.degree + 1)
    powers = np.array(list(product(exponents, repeat=dim)))
    powers = powers[powers.sum(axis=1) <= space.degree] if space.simplex else powers

    def monomials(local: Floats) -> Floats:
        table = (2 * local[:, :, None] - 1) ** exponents
        return np.prod([table[:, axis, powers[:, axis]] for axis in range(dim)], axis=0)

    inverse = np.linalg.inv(monomials(space.nodal.T)).T
    maps, coefficients = space.points.transpose(1, 0, 2) @ inverse, values @ inverse
    result, least = np.full(len(at), np.nan), np.full(len(at), 0.2)
    near = KDTree(space.points.mean(axis=2).T).query(at, np.arange(min(30, len(maps))) + 1)[1]
    for candidates in near.T:
        if not len(left := np.flatnonzero(least > 1e-9)):
            break
        cells = candidates[left]
        own, local = maps[cells], np.tile(space.nodal.mean(axis=1), (len(left), 1))
        for _ in range(6):
            here, *beside = (
                np.einsum("pdf,pf->pd", own, monomials(local + step))
                for step in 1e-7 * np.eye(dim + 1, dim, -1)
            )
            jacobian = (np.stack(beside, axis=2) - here[:, :, None]) / 1e-7
            move = np.linalg.solve(jacobian, (at[left] - here)[:, :, None])[:, :, 0]
            local = np.clip(local + move, -0.25, 1.25)
        top = local.sum(axis=1) if space.simplex else local.max(axis=1)
        outside = np.maximum(top - 1, -local.min(axis=1))
        better = (outside < least[left]) & (np.abs(move).max(axis=1) < 1e-6)
        least[left[better]] = outside[better]
        result[left[better]] = (coefficients[cells] * monomials(local)).sum(axis=1)[better]
    return result
