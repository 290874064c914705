"""A patch that cannot carry its polynomials grows, or the error names the place."""

import numpy as np
import pytest
from scipy.stats import qmc

import drbfpu


def small_patches(method, centres, radius):
    return {"radius": radius} if method == "rbf-fd" else {"cover": drbfpu.Cover(centres, radius)}


@pytest.mark.parametrize("dim", [2, 3])
def test_patch_with_too_few_nodes_grows(method, dim):
    nodes = qmc.Halton(dim, seed=0).random(300)
    options = small_patches(method, nodes, 0.05)
    matrix = drbfpu.differentiation_matrix(nodes, "laplacian(u)", method=method, **options)
    x, y = nodes.T[:2]
    assert np.abs(matrix @ (x**3 * y) - 6 * x * y).max() < 1e-8
    assert np.diff(matrix.indptr).max() < 200


@pytest.mark.parametrize("jitter", [0, 1e-9, 1e-5])
def test_patch_on_or_near_one_line_grows(method, jitter):
    nodes = np.indices((9, 161)).reshape(2, -1).T / (8, 160)
    nodes += jitter * np.random.default_rng(0).uniform(-1, 1, nodes.shape)
    matrix = drbfpu.differentiation_matrix(nodes, "dxx(u)", method=method, degree=3)
    x, y = nodes.T
    assert np.abs(matrix @ (x**3 + x * y**2) - 6 * x).max() < 1e-6
    assert np.abs(matrix @ np.sin(x + y) + np.sin(x + y)).max() < 0.1


@pytest.mark.parametrize("shape", ["three lines", "circle"])
def test_nodes_that_no_growth_can_help_are_located(method, shape):
    t = np.linspace(0, 1, 60, endpoint=False)
    if shape == "circle":
        nodes = np.column_stack([np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)]) / 2 + 0.5
    else:
        nodes = np.array([(x, y) for x in t for y in (0.1, 0.2, 0.3)])
    with pytest.raises(drbfpu.InputError, match=r"around \(70[.\d]*, 30[.\d]*\) cannot carry"):
        drbfpu.differentiation_matrix(0.9 * nodes + (70, 30), "dx(u)", method=method)
