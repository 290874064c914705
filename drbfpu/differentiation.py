"""Differentiation matrices on scattered nodes, without any PDE."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Indices, as_points
from drbfpu.cover.cover import Cover
from drbfpu.cover.ghosts import bounded_cloud
from drbfpu.errors import InputError
from drbfpu.formula.operator import parse_operator
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.local.terms import coefficient_table
from drbfpu.methods.discretise import discretise, node_cover, require_carrier
from drbfpu.methods.matrix import Assembler
from drbfpu.methods.tasks import Functionals
from drbfpu.model.method import Method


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

    The points default to the nodes, and the operator "u" interpolates. The kernel defaults to
    phs9 (less at degrees below 4), the weights to "nearest" ("smooth" for RBF-PU), and the cover
    to patches of the `neighbours` nearest nodes, one for each `leaf` nodes. An RBF-FD stencil is
    the `neighbours` nearest nodes, or those within `radius`. `normals`, one for each point, serve
    dn(u) and dnn(u). Given as `Nodes`, the nodes keep patches from reaching across slits.
    """
    settings = Method(method, "robust", kernel, degree, weights, neighbours=neighbours, leaf=leaf)
    return _differentiate(nodes, operator, settings, points, cover, radius, normals)[0]


def local_system_sizes(
    nodes: ArrayLike, operator: str = "laplacian(u)", method: str = "d-rbf-pu", **settings: Any
) -> tuple[Indices, int, Indices]:
    """For cost audits: the nodes of each local system, its polynomials, its right-hand sides."""
    assembler = _differentiate(nodes, operator, Method(method, **settings))[1]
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

    assembler = Assembler(cloud, settings, {})
    if not len(at):
        return csr_array((0, len(columns))), assembler
    if cover is not None:
        cover = _as_balls(cover)
    elif method.name != "rbf-fd":
        cover = node_cover(cloud, len(checked), settings)
    radii = None if radius is None else lambda centres: np.full(len(centres), radius)
    matrix = discretise(assembler, rows, np.full(len(at), -1), cover, radii)
    if len(columns) > len(checked):
        share = 1 / np.bincount(checked.rows)[checked.rows]
        matrix = matrix @ csr_array((share, (checked.rows, np.arange(len(columns)))))
    return matrix, assembler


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
    length = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / np.where(length > 0, length, 1)
