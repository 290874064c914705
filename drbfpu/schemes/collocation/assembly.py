"""From a problem to its discrete system."""

from dataclasses import fields
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Indices
from drbfpu.cover.cloud import Cloud
from drbfpu.cover.cover import Cover
from drbfpu.cover.ghosts import bounded_cloud
from drbfpu.cover.gridded import CENTRE_STEP, enlarged_near_boundary, gridded_cover
from drbfpu.errors import InputError
from drbfpu.geometry.generate import generate_nodes
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.linalg.system import EQUATION, Rows, System
from drbfpu.methods.discretise import discretise, node_cover, require_carrier
from drbfpu.methods.matrix import Assembler
from drbfpu.methods.rbf_fd import StencilRadii
from drbfpu.methods.settings import Settings
from drbfpu.methods.tasks import Functionals
from drbfpu.model.matching import match, reentrant_nodes
from drbfpu.model.problem import Statement
from drbfpu.model.resolution import grading_of
from drbfpu.model.size import require_room
from drbfpu.runtime import clock
from drbfpu.schemes.collocation.data import row_coefficients, row_data


def _uniform(problem: Statement, purpose: str) -> tuple[Domain, float]:
    nodes = problem.nodes
    if nodes.domain is None or nodes.spacing is None:
        raise InputError(
            f"{purpose} needs a domain with nodes of one spacing. "
            "Give 'domain' and a node count, or use the default method."
        )
    return nodes.domain, nodes.spacing


def _square_rows(problem: Statement, method: Settings, time: float | None) -> tuple[Rows, Indices]:
    """One row for each unknown, and the nodes that have a ghost."""
    nodes = problem.nodes
    rows = Rows(nodes.points, problem.normals, problem.conditions, np.arange(len(nodes)))
    if method.recipe == "paper":
        return rows, np.empty(0, np.int64)
    rim = np.flatnonzero(~rows.of_equation)
    on_rim = Rows(nodes.points[rim], problem.normals[rim], problem.conditions[rim], rim)
    owners = rim[row_coefficients(problem, on_rim, time)[:, 1:].any(axis=1)]
    at = np.concatenate([rows.nodes, owners])
    conditions = problem.conditions[at]
    conditions[owners] = EQUATION
    return Rows(
        nodes.points.take(at, axis=0), problem.normals.take(at, axis=0), conditions, at
    ), owners


def _overtested(problem: Statement, rows: Rows, ratio: float) -> Rows:
    """The rows, then more at the points of a second node set that are not nodes already."""
    from scipy.spatial import KDTree

    domain, spacing = _uniform(problem, "Overtesting")
    count = max(round((ratio - 1) * len(problem.nodes)), 30 * domain.dim)
    extra = generate_nodes(domain, count=count, kind="halton", seed=1009)
    conditions, normals = match(problem.boundary, extra, range(len(problem.boundary)))
    new = KDTree(problem.nodes.points).query(extra.points)[0] > 1e-3 * spacing
    more = (extra.points[new], normals[new], conditions[new], np.full(new.sum(), -1))
    parts = zip(fields(Rows), more, strict=True)
    return Rows(*(np.concatenate([getattr(rows, f.name), part]) for f, part in parts))


def _lay_out(problem: Statement, method: Settings, time: float | None) -> tuple[Cloud, Rows]:
    nodes = problem.nodes
    require_room(len(nodes), nodes.dim, method)
    require_carrier(len(nodes), nodes.dim, method, 2)
    rows, owners = _square_rows(problem, method, time)
    if method.recipe == "paper":
        return Cloud(nodes.points, nodes.points), rows
    # At a re-entrant corner a face's normal runs along the other face, so take the bisector.
    directions, corners = problem.normals[owners], reentrant_nodes(nodes)
    directions[np.isin(owners, corners)] = nodes.normals[np.intersect1d(owners, corners)]
    return bounded_cloud(nodes.points, nodes.normals, owners, directions), rows


def _cover(problem: Statement, method: Settings, cloud: Cloud) -> Cover:
    if method.overlap is None:
        return node_cover(cloud, len(problem.nodes), method, grading_of(problem.nodes, method))
    return gridded_cover(*_uniform(problem, "The paper recipe"), method.overlap)


def build_cover(problem: Statement, method: Settings) -> Cover:
    """The cover that `assemble` would make. RBF-FD has no use for it."""
    return _cover(problem, method, _lay_out(problem, method, _first_time(problem))[0])


def _stencil_radii(problem: Statement, method: Settings) -> StencilRadii | None:
    if method.stencil_radius is None or method.overlap is None:
        return None
    domain, spacing = _uniform(problem, "The paper recipe")
    delta = method.stencil_radius * method.overlap * CENTRE_STEP * spacing
    return lambda points: enlarged_near_boundary(domain, points, delta, delta)


def _functionals(
    cloud: Cloud, rows: Rows, chosen: Indices, table: Floats, method: Settings
) -> Functionals:
    points, nodes = rows.points.take(chosen, axis=0), rows.nodes[chosen]
    sites = points
    if cloud.walls:
        sites = cloud.sites[nodes]
        sites[nodes < 0] = cloud.sites_of(points[nodes < 0])
    # A ghost's row is at its node, whose own row has the node's number.
    twins = np.where(nodes < 0, np.arange(len(chosen)), np.searchsorted(chosen, nodes))
    # On the paper's cover the hybrid weight goes by the test point.
    on_boundary = np.asarray(rows.normals[chosen].any(axis=1)) if method.overlap else None
    return Functionals(points, sites, table, twins, on_boundary)


def assemble(
    problem: Statement, method: Settings, cover: Cover | None = None, time: float | None = None
) -> System:
    """The system at this time; that of a transient problem is by default at its first step."""
    start, seconds = perf_counter(), dict[str, float]()
    first = _first_time(problem)
    time = first if time is None else time
    with clock(seconds, "cover"):
        cloud, rows = _lay_out(problem, method, first)
        if cover is None and method.weights:
            cover = _cover(problem, method, cloud)
    if (method.overtesting or 1) > 1:
        rows = _overtested(problem, rows, method.overtesting or 1)
    with clock(seconds, "data"):
        table, rhs = row_coefficients(problem, rows, time), row_data(problem, rows, time)

    # The interpolant takes the nodal values, so a value at a node needs no local solve.
    rim = np.flatnonzero(~rows.of_equation)
    valued = rim[(rows.nodes[rim] >= 0) & ~table[rim, 1:].any(axis=1)]
    nodal = np.full(len(rhs), -1)
    nodal[valued] = rows.nodes[valued]
    solved, radii = np.flatnonzero(nodal < 0), _stencil_radii(problem, method)
    assembler = Assembler(cloud, method, seconds)
    functionals = _functionals(cloud, rows, solved, table.take(solved, axis=0), method)
    matrix = discretise(assembler, functionals, nodal, cover, radii)
    matrix.data[matrix.indptr[valued]] = table[valued, 0]

    if len(rhs) == len(cloud.points):
        on = rows.of_equation
        indptr = np.concatenate([[0], np.cumsum(on)])
        mass = csr_array((np.ones(indptr[-1]), np.flatnonzero(on), indptr), shape=matrix.shape)
    else:
        between = np.flatnonzero(rows.nodes < 0)
        identity = np.eye(1, table.shape[1]).repeat(len(between), axis=0)
        values = _functionals(cloud, rows, between, identity, method)
        mass = discretise(Assembler(cloud, method, seconds), values, rows.nodes, cover, radii)
        mass.data *= np.repeat(rows.of_equation, np.diff(mass.indptr))
        mass.eliminate_zeros()
    seconds["collect"] = perf_counter() - start - sum(seconds.values())
    settings = method.as_options() | {"custom": None}
    work = assembler.work | {"value_rows": len(valued)}
    return System(
        matrix, rhs, cloud.points, len(problem.nodes), rows, mass, settings, work, seconds
    )


def _first_time(problem: Statement) -> float | None:
    return problem.time.end / problem.time.steps if problem.time else None
