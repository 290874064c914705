"""Controls for the audit: the paper's scheme with one thing changed. No user would choose them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from drbfpu.arrays import Floats
from drbfpu.bench.stages.interpreted import laplacian_rows
from drbfpu.cover.cloud import Cloud
from drbfpu.cover.cover import Cover
from drbfpu.cover.gridded import CENTRE_STEP, enlarged_near_boundary
from drbfpu.geometry.groups import Groups
from drbfpu.linalg.system import System
from drbfpu.local.terms import MultiIndex, coefficient_table
from drbfpu.methods import d_rbf_pu, rbf_fd
from drbfpu.methods.matrix import Assembler
from drbfpu.methods.settings import Settings
from drbfpu.methods.tasks import Functionals, Tasks
from drbfpu.model.problem import Statement
from drbfpu.schemes.collocation.assembly import assemble, build_cover


def _stencil_radii(problem: Statement, settings: Settings, points: Floats) -> Floats:
    domain, spacing = problem.nodes.domain, problem.nodes.spacing
    assert domain and spacing and settings.overlap
    radius = (settings.stencil_radius or 1) * settings.overlap * CENTRE_STEP * spacing
    return enlarged_near_boundary(domain, points, radius, radius)


def _with_rows(
    problem: Statement, settings: Settings, build: Callable[[Cloud, Functionals], csr_array]
) -> System:
    """The system whose rows come from `build`, through the door for users' own methods."""

    def custom(nodes: Floats, at: Floats, terms: dict[MultiIndex, Floats], _: int) -> csr_array:
        table = coefficient_table(terms, *at.shape)
        on_boundary = table[:, 1 + at.shape[1]] == 0  # no second derivative
        return build(Cloud(nodes, nodes), Functionals(at, at, table, on_boundary=on_boundary))

    return replace(assemble(problem, replace(settings, custom=custom, weights="")), work={})


def ghosts(problem: Statement, settings: Settings) -> System:
    """A ghost node for each Neumann node, with the same kernel, patches and stencils."""
    return assemble(problem, replace(settings, recipe="robust"))


def patch_per_node(problem: Statement, settings: Settings) -> System:
    """D-RBF-PU with RBF-FD's stencils for patches."""
    points = problem.nodes.points
    return assemble(problem, settings, Cover(points, _stencil_radii(problem, settings, points)))


def union_stencils(problem: Statement, settings: Settings) -> System:
    """RBF-FD whose stencil is all the nodes of all the patches that hold its point."""

    def build(cloud: Cloud, rows: Functionals) -> csr_array:
        smooth = replace(settings, name="d-rbf-pu", weights="smooth")
        shared = d_rbf_pu.plan(cloud, rows, smooth, build_cover(problem, smooth))
        serving = csr_array((np.ones(len(shared.rows)), (shared.rows, shared.patches)))
        starts, members = shared.members
        nodes_of = csr_array((np.ones(len(members)), members, starts))
        union = serving @ nodes_of[: serving.shape[1]]
        stencils = Groups(union.indptr.astype(np.int64), union.indices.astype(np.int32))
        every = np.arange(len(rows.points))
        tasks = Tasks(rows.points, rows.points, stencils, every, every, rows.coefficients)
        return Assembler(cloud, settings, {}).matrix(rows.points, tasks, np.full(len(every), -1))

    return _with_rows(problem, settings, build)


def interpreted(problem: Statement, settings: Settings) -> System:
    """The same matrix from a loop in NumPy, which stands in for the paper's loop in MATLAB."""

    def build(cloud: Cloud, rows: Functionals) -> csr_array:
        if settings.name == "rbf-fd":
            tasks = rbf_fd.plan(
                cloud, rows, settings, lambda at: _stencil_radii(problem, settings, at)
            )
        else:
            tasks = d_rbf_pu.plan(cloud, rows, settings, build_cover(problem, settings))
        return laplacian_rows(cloud.points, rows.points, tasks, settings.power, settings.degree)

    return _with_rows(problem, settings, build)


ASSEMBLERS = {
    "ghosts": ghosts,
    "patch-per-node": patch_per_node,
    "union-stencils": union_stencils,
    "interpreted": interpreted,
}
