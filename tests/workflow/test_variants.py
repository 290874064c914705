"""The audit's controls are what they are said to be."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from drbfpu import generate_nodes, named_domain
from drbfpu.bench.config import check_config
from drbfpu.bench.experiments import requests
from drbfpu.bench.gallery import model_problem
from drbfpu.bench.stages.assemble import system_of
from drbfpu.cover.gridded import gridded_cover


def system(**block):
    block = {"domain": "star", "count": 400, "kernel": "phs6", "degree": 3, **block}
    config = {"run": "test", "experiments": "one", "definitions": {"one": block}}
    case = requests(check_config(config))[0].case
    nodes = generate_nodes(named_domain(case.domain), count=case.count, kind="paper")
    return system_of(model_problem(nodes, case.domain, case.boundary, "poisson"), case)


def assert_same(first, second):
    assert abs(first - second).max() < 1e-7 * abs(second).max()


@pytest.mark.parametrize("where", [{}, {"domain": "ball", "count": 250, "kernel": "phs5"}])
@pytest.mark.parametrize("how", [{"method": "rbf-fd"}, {"weights": "smooth"}])
def test_the_interpreted_loop_gives_the_compiled_matrix(where, how):
    block = {"boundary": "dirichlet", **where, **how}
    assert_same(system(variant="interpreted", **block).matrix, system(**block).matrix)


def test_a_patch_for_each_node_is_rbf_fd():
    patches = system(variant="patch-per-node", weights="nearest")
    assert_same(patches.matrix, system(method="rbf-fd").matrix)


def test_union_stencils_have_the_nodes_of_the_smooth_rows():
    union, smooth = system(variant="union-stencils", method="rbf-fd"), system(weights="smooth")
    assert np.array_equal(union.matrix.toarray() != 0, smooth.matrix.toarray() != 0)
    x, y = union.points.T
    inside = union.rows.of_equation
    assert (union.matrix @ (x**2 * y))[inside] == pytest.approx(-2 * y[inside], abs=1e-8)


def test_ghosts_change_only_the_rows_of_patches_that_hold_one():
    plain, ghosted = system(weights="smooth"), system(weights="smooth", variant="ghosts")
    nodes = generate_nodes(named_domain("star"), count=400, kind="paper")
    cover, count = gridded_cover(nodes.domain, nodes.spacing, 1.0), len(nodes)
    holds = cdist(ghosted.points, cover.centres) <= cover.radii
    clear = np.flatnonzero(~holds[:count, holds[count:].any(axis=0)].any(axis=1))
    assert len(ghosted.points) > count and len(clear) > 20
    assert_same(ghosted.matrix[clear][:, :count], plain.matrix[clear])
