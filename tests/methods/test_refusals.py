"""Input that cannot give a right row is an error that names the cause."""

import numpy as np
import pytest
from scipy.stats import qmc

import drbfpu

SQUARE = qmc.Halton(2, seed=0).random(200)


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        (SQUARE[:, :1] * (1, 0), "line"),
        (SQUARE[:, :1] * (1, 0.3) + 5, "line"),
        (SQUARE[:, :1] * (1, 2, 3), "line"),
        (SQUARE @ [[1, 0, 0], [0, 1, 0]], "plane"),
        (SQUARE @ [[1, 0.2, 0.3], [0.1, 1, -0.7]] + 2, "plane"),
        (SQUARE[:14], "14 nodes are too few.*at least 15"),
        (qmc.Halton(3, seed=0).random(34), "34 nodes are too few.*at least 35"),
        (np.vstack([SQUARE, [np.nan, 0]]), "NaN"),
        (np.vstack([SQUARE, [0, np.inf]]), "infinit"),
        ([*SQUARE.tolist(), [0.5]], "length"),
    ],
)
def test_unusable_nodes(method, nodes, cause):
    with pytest.raises(drbfpu.InputError, match=cause):
        drbfpu.differentiation_matrix(nodes, "laplacian(u)", method=method)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"points": [[0.5, np.nan]]}, "points hold NaN"),
        ({"points": [[0.5, 0.5, 0.5]]}, r"points have shape \(1, 3\)"),
        ({"normals": np.ones((3, 2))}, "3 normals for 200 points"),
        ({"degree": 1}, "order 2.*degree 1"),
    ],
)
def test_unusable_options(method, options, cause):
    with pytest.raises(drbfpu.InputError, match=cause):
        drbfpu.differentiation_matrix(SQUARE, "laplacian(u)", method=method, **options)


def test_problem_with_too_few_nodes(method):
    nodes = drbfpu.Nodes(*[np.indices((3, 3)).reshape(2, -1).T - 1.0] * 2)
    with pytest.raises(drbfpu.InputError, match="9 nodes are too few"):
        drbfpu.Problem(nodes, boundary=drbfpu.Dirichlet(0)).solve(method)


@pytest.mark.parametrize("distance", [3, 1000])
def test_point_far_from_the_nodes_is_named(method, distance):
    with pytest.raises(drbfpu.InputError, match=rf"in no (patch|stencil).*\({distance}, 0.25\)"):
        drbfpu.differentiation_matrix(
            SQUARE, "u", points=[[0.5, 0.5], [distance, 0.25]], method=method
        )
