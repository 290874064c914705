"""Differentiation matrices on scattered nodes, without any PDE."""

import warnings
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Indices, as_points
from drbfpu.cover.cloud import Cloud
from drbfpu.cover.cover import Cover
from drbfpu.cover.ghosts import bounded_cloud
from drbfpu.cover.stretching import aspect, rounding_map, sample
from drbfpu.errors import InputError, InputWarning, PatchError, place
from drbfpu.formula.operator import parse_operator
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.local.terms import coefficient_table, multi_indices, second_order_terms
from drbfpu.methods.csr import row_sizes
from drbfpu.methods.discretise import discretise, node_cover, require_carrier
from drbfpu.methods.matrix import Assembler
from drbfpu.methods.tasks import Functionals
from drbfpu.model.method import Method

_MOST_NOISE = 0.01
_MOST_ASPECT = 10


def differentiation_matrix(
    nodes: ArrayLike | Nodes,
    operator: str,
    *,
    points: ArrayLike | None = None,
    method: str = "d-rbf-pu",
    kernel: str | None = None,
    degree: int = 4,
    weights: str | None = None,
    cover: Cover | None = None,
    neighbours: int | None = None,
    leaf: float | None = None,
    radius: float | None = None,
    normals: ArrayLike | None = None,
) -> csr_array:
    """The M × N matrix that takes values at the N nodes to the operator's values at the M points.

    A thin cloud is stretched until its patches are round, unless `cover` or `radius` fixes them.
    An InputWarning tells of patches that stay thin, and of rows that rounding swamps.

    Parameters
    ----------
    nodes : (N, 2) or (N, 3) array, or Nodes
        Given as `Nodes`, their normals keep patches from reaching across slits.
    operator : str
        Linear and of order 2 at most, such as "dx(u)" or "laplacian(u)". "u" interpolates.
    points : (M, 2) or (M, 3) array, optional
        Where the operator is wanted. By default at the nodes.
    method : {"d-rbf-pu", "rbf-pu", "rbf-fd"}
    kernel : str, optional
        A polyharmonic spline. By default "phs9", or less at degrees below 4.
    degree : int
        Polynomials up to this degree are differentiated exactly.
    weights : str, optional
        The partition of unity. By default "nearest", or "smooth" for RBF-PU.
    cover : Cover, optional
        Patches to use in place of those that `neighbours` and `leaf` describe.
    neighbours : int, optional
        The nodes in a patch or stencil.
    leaf : float, optional
        There is one patch for about this many nodes.
    radius : float, optional
        The radius of RBF-FD's stencils, in place of `neighbours`.
    normals : (M, 2) or (M, 3) array, optional
        The directions of dn(u) and dnn(u).

    Returns
    -------
    scipy.sparse.csr_array

    Examples
    --------
    >>> x, y = np.random.default_rng(0).random((2, 500))
    >>> matrix = differentiation_matrix(np.column_stack([x, y]), "dx(u)")
    >>> bool(np.allclose(matrix @ np.sin(x + y), np.cos(x + y), atol=1e-4))
    True
    """
    settings = Method(method, "robust", kernel, degree, weights, neighbours=neighbours, leaf=leaf)
    return _differentiate(nodes, operator, settings, points, cover, radius, normals)[0]


def local_system_sizes(
    nodes: ArrayLike, operator: str = "laplacian(u)", method: str = "d-rbf-pu", **settings: Any
) -> tuple[Indices, int, Indices]:
    """For cost audits: the nodes of each local system, its polynomials, its right-hand sides."""
    assembler = _differentiate(nodes, operator, Method(method, "robust", **settings))[1]
    return assembler.sizes, len(assembler.table), assembler.right_hand_sides


def _differentiate(
    nodes: ArrayLike | Nodes,
    operator: str,
    method: Method,
    points: ArrayLike | None = None,
    cover: Cover | None = None,
    radius: float | None = None,
    normals: ArrayLike | None = None,
) -> tuple[csr_array, Assembler]:
    checked = nodes if isinstance(nodes, Nodes) else Nodes(nodes)
    dim = checked.dim
    _require_one_size(method, cover, radius, dim)
    settings = method.resolved(dim)
    cloud = bounded_cloud(checked.points, checked.normals)
    # An array keeps a column for each of its rows, even if some were merged as duplicates.
    columns = checked.points if isinstance(nodes, Nodes) else checked.input_points
    at = columns if points is None else as_points(points, "points", dim)
    outward = _unit_normals(normals, at)
    if outward is None and points is None and isinstance(nodes, Nodes):
        outward = checked.normals
    parsed = parse_operator(operator, dim, boundary=outward is not None)
    require_carrier(len(checked), dim, settings, max(map(sum, parsed.terms)))
    table = coefficient_table(parsed.coefficients(at, outward), len(at), dim)
    rows = Functionals(at, cloud.sites if at is checked.points else cloud.sites_of(at), table)

    if not len(at):
        return csr_array((0, len(columns))), Assembler(cloud, settings, {})

    def assembled(cloud: Cloud, rows: Functionals) -> tuple[csr_array, Assembler]:
        assembler, patches = Assembler(cloud, settings, {}), None
        if cover is not None:
            patches = _as_balls(cover)
        elif method.name != "rbf-fd":
            patches = node_cover(cloud, len(checked), settings)
        radii = None if radius is None else lambda centres: np.full(len(centres), radius)
        matrix = discretise(assembler, rows, np.full(len(at), -1), patches, radii)
        _warn_if_doubtful(matrix, cloud.points, rows.coefficients, at)
        return matrix, assembler

    found = None
    is_free = cover is None and radius is None and settings.neighbours
    if is_free and (mapping := rounding_map(cloud, settings.neighbours)) is not None:
        with suppress(PatchError):  # met again below, at a place that the user knows
            found = assembled(*_mapped(checked, rows, mapping))
    matrix, assembler = found or assembled(cloud, rows)
    if len(columns) > len(checked):
        share = 1 / np.bincount(checked.rows)[checked.rows]
        matrix = matrix @ csr_array((share, (checked.rows, np.arange(len(columns)))))
    return matrix, assembler


def _mapped(nodes: Nodes, rows: Functionals, mapping: Floats) -> tuple[Cloud, Functionals]:
    """The cloud and the rows in the coordinates ξ = Ax, by the chain rule."""
    dim, origin = nodes.dim, nodes.points[0]
    normals = nodes.normals @ np.linalg.inv(mapping)
    cloud = bounded_cloud((nodes.points - origin) @ mapping.T, _unit(normals))
    chain = np.zeros((rows.coefficients.shape[1],) * 2)
    chain[0, 0], chain[1 : 1 + dim, 1 : 1 + dim] = 1, mapping.T
    for (old, i, j), (new, k, m) in product(second_order_terms(dim), repeat=2):
        both = mapping[k, i] * mapping[m, j] + mapping[m, i] * mapping[k, j]
        chain[old, new] = both / 2 if k == m else both
    at = (rows.points - origin) @ mapping.T
    sites = cloud.sites if rows.points is nodes.points else cloud.sites_of(at)
    return cloud, Functionals(at, sites, rows.coefficients @ chain)


def _warn_if_doubtful(matrix: csr_array, nodes: Floats, table: Floats, places: Floats) -> None:
    """Judge the rows by a function of size 1 that varies over the length of the cloud."""
    orders = np.sum(multi_indices(nodes.shape[1]), axis=1)
    natural = np.abs(table) @ max(np.ptp(column) for column in nodes.T) ** -orders
    noise = np.finfo(float).eps * row_sizes(matrix)
    if len(swamped := np.flatnonzero(noise > _MOST_NOISE * natural)):
        worst = swamped[np.argmax(noise[swamped] / natural[swamped])]
        _warn(
            f"Rounding swamps {len(swamped):,} rows, most of all at {place(places[worst])}: the "
            "nodes there are so close that the last digit of a value changes the result by "
            f"{noise[worst]:.1g} times that value. Thin them out, or treat them on their own."
        )
    chosen = [row for row in sample(len(places)) if table[row, 1:].any()]
    groups = [matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]] for row in chosen]
    if not groups:
        return
    thin = aspect([nodes[group] for group in groups]) > _MOST_ASPECT
    if thin.mean() > 0.1:
        _warn(
            f"About {thin.mean():.0%} of the patches are over {_MOST_ASPECT} times as long as "
            f"wide, as at {place(places[chosen[thin.argmax()]])}, so derivatives there may be far "
            "off. Add nodes along them, or use coordinates in which the cloud is not thin."
        )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=6)


def _as_balls(cover: Cover) -> Cover:
    """A cover may be used with other nodes than it was made for."""
    balls = Cover(cover.centres, cover.radii)
    balls.on_boundary = cover.on_boundary
    return balls


def _require_one_size(method: Method, cover: Cover | None, radius: float | None, dim: int) -> None:
    if radius is not None and (method.name != "rbf-fd" or method.neighbours or not radius > 0):
        raise InputError(
            "'radius' is the positive stencil radius of rbf-fd. Give it in place of 'neighbours'."
        )
    if cover is None:
        return
    if not isinstance(cover, Cover) or cover.centres.shape[1] != dim:
        raise InputError(f"The cover is not a Cover in {dim}D. Use drbfpu.Cover(centres, radii).")
    if method.name == "rbf-fd":
        raise InputError("rbf-fd has stencils, not a cover. Give 'neighbours' or 'radius' instead.")
    if method.neighbours or method.leaf:
        raise InputError("'neighbours' and 'leaf' size the default cover. Give them or a cover.")


def _unit_normals(normals: ArrayLike | None, points: Floats) -> Floats | None:
    if normals is None:
        return None
    vectors = as_points(normals, "normals", points.shape[1])
    if len(vectors) != len(points):
        raise InputError(
            f"There are {len(vectors)} normals for {len(points)} points. Give one each."
        )
    return _unit(vectors)


def _unit(vectors: Floats) -> Floats:
    length = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / np.where(length > 0, length, 1)
