"""What sets the three methods apart, and where they meet."""

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.stats import qmc

import drbfpu


def mismatch_with_differences(method, weights, dim, axes):
    """Between a derivative's matrix and central differences of the interpolation matrix."""
    nodes = qmc.Halton(dim, seed=1).random(250)
    points = np.random.default_rng(2).uniform(0.2, 0.8, (10, dim))
    centres = np.indices((3,) * dim).reshape(dim, -1).T / 3 + 1 / 6
    cover = drbfpu.Cover(centres, np.linspace(0.3, 0.35, len(centres)) + 0.1 * (dim - 2))

    def matrix(operator, at):
        return drbfpu.differentiation_matrix(
            nodes, operator, points=at, method=method, weights=weights, cover=cover, degree=3
        ).toarray()

    def differences(at, axes, h):
        if not axes:
            return matrix("u", at)
        step = h * np.eye(dim)["xyz".index(axes[0])]
        ahead, behind = (differences(at + side, axes[1:], h) for side in (step, -step))
        return (ahead - behind) / (2 * h)

    exact = matrix(f"d{axes}(u)", points)
    extrapolated = (4 * differences(points, axes, 5e-4) - differences(points, axes, 1e-3)) / 3
    return np.abs(exact - extrapolated).max() / np.abs(exact).max()


@pytest.mark.parametrize("weights", ["smooth", "wendland-c2"])
@pytest.mark.parametrize(
    ("dim", "axes"),
    [(2, axes) for axes in ("x", "y", "xx", "xy", "yy")]
    + [(3, axes) for axes in ("x", "y", "z", "xx", "xy", "xz", "yy", "yz", "zz")],
)
def test_rbf_pu_rows_are_derivatives_of_its_interpolant(weights, dim, axes):
    assert mismatch_with_differences("rbf-pu", weights, dim, axes) < 3e-5


@pytest.mark.parametrize("dim", [2, 3])
def test_d_rbf_pu_does_not_differentiate_its_weights(dim):
    assert mismatch_with_differences("d-rbf-pu", "smooth", dim, "xx") > 1e-3


@pytest.mark.parametrize(("dim", "size"), [(2, 30), (3, 70)])
@pytest.mark.parametrize("stencils", ["radius", "neighbours", "default cover"])
def test_one_patch_a_node_with_the_nearest_weight_is_rbf_fd(dim, size, stencils):
    nodes = qmc.Halton(dim, seed=3).random(300)
    radii = KDTree(nodes).query(nodes, size)[0][:, -1]
    fd, pu = {
        "radius": ({"radius": radii.max()}, {"cover": drbfpu.Cover(nodes, radii.max())}),
        "neighbours": ({"neighbours": size}, {"cover": drbfpu.Cover(nodes, radii)}),
        "default cover": ({"neighbours": size}, {"neighbours": size, "leaf": 1}),
    }[stencils]
    operator = "laplacian(u) + x*dy(u)"
    expected = drbfpu.differentiation_matrix(nodes, operator, method="rbf-fd", **fd)
    matrix = drbfpu.differentiation_matrix(nodes, operator, weights="nearest", **pu)
    assert matrix.nnz == expected.nnz
    assert abs(matrix - expected).max() <= 1e-10 * abs(expected).max()


@pytest.mark.parametrize("weights", ["uniform", "nearest", "hybrid"])
def test_rbf_pu_refuses_a_discontinuous_weight_and_says_why(weights):
    nodes = qmc.Halton(2, seed=0).random(100)
    with pytest.raises(drbfpu.InputError, match=f"differentiates.*'{weights}'.*discontinuous"):
        drbfpu.differentiation_matrix(nodes, "dx(u)", method="rbf-pu", weights=weights)
