"""The compiled local solver against a plain solve of the saddle-point system."""

from functools import cache
from itertools import product

import numpy as np
import pytest
import sympy
from scipy.spatial.distance import cdist
from scipy.stats import qmc

from drbfpu.local.basis import monomial_table, term_slots
from drbfpu.local.patch import BATCH, solve_patches
from drbfpu.local.terms import multi_indices


@cache
def kernel_derivatives(dim, power):
    x = sympy.symbols(f"x:{dim}")
    s = sum(xi**2 for xi in x)
    phi = s ** sympy.Rational(power, 2) * (1 if power % 2 else sympy.log(s) / 2)
    return sympy.lambdify(x, [phi.diff(*zip(x, a, strict=True)) for a in multi_indices(dim)])


def dense_weights(nodes, points, coefficients, power, degree):
    dim = nodes.shape[1]
    r = cdist(nodes, nodes)
    phi = r**power * (1 if power % 2 else np.log(r + np.eye(len(r))))
    powers = np.array([p for p in product(range(degree + 1), repeat=dim) if sum(p) <= degree])
    poly = (nodes[:, None] ** powers).prod(axis=2)
    kernels = kernel_derivatives(dim, power)(*(points[:, None] - nodes).transpose(2, 0, 1))
    rhs = 0
    for alpha, kernel, c in zip(multi_indices(dim), kernels, coefficients.T, strict=True):
        alpha = np.array(alpha)
        factor = np.where(alpha > 0, powers, 1) * np.where(alpha > 1, powers - 1, 1)
        monomials = (factor * points[:, None] ** np.maximum(powers - alpha, 0)).prod(axis=2)
        rhs += c[:, None] * np.hstack([kernel, monomials])
    saddle = np.block([[phi, poly], [poly.T, np.zeros((len(powers),) * 2)]])
    return np.linalg.solve(saddle, rhs.T).T[:, : len(nodes)]


def compiled_weights(nodes, points, coefficients, power, degree):
    """The weights on one patch of all the nodes, and its amplification."""
    (k, dim), n = nodes.shape, len(points)
    values, amplification = np.full(n * k, np.nan), np.full(1, np.inf)
    solve_patches(
        0, 1, nodes, np.full((1, dim), 0.1), np.array([0, k]), np.arange(k, dtype=np.int32),
        np.array([0, n]), np.arange(n), k * np.arange(n), points, coefficients, term_slots(dim),
        power, degree, monomial_table(dim, degree), values, np.empty(0, np.int32), amplification,
    )  # fmt: skip
    return values.reshape(n, k), amplification[0]


def mismatch(dim, size, tasks, power, degree):
    rng = np.random.default_rng(size)
    nodes = 2 * qmc.Halton(dim, seed=size).random(size) - 1
    points = rng.uniform(-0.7, 0.7, (tasks, dim))
    case = nodes, points, rng.normal(size=(tasks, len(multi_indices(dim)))), power, degree
    expected = dense_weights(*case)
    return np.abs(compiled_weights(*case)[0] - expected).max() / np.abs(expected).max()


@pytest.mark.parametrize(("dim", "size"), [(2, 40), (3, 80)])
@pytest.mark.parametrize("power", range(3, 10))
def test_every_kernel(dim, size, power):
    assert mismatch(dim, size, 5, power, 4) < 1e-9


@pytest.mark.parametrize("size", [*range(6, 42), 405, 420])
def test_every_remainder_of_the_tiles_and_the_switch_to_lapack(size):
    assert mismatch(2, size, 3, 3, 2) < 1e-8


@pytest.mark.parametrize("tasks", [*range(1, 10), BATCH - 1, BATCH, BATCH + 1, 2 * BATCH + 5])
def test_any_number_of_right_hand_sides(tasks):
    assert mismatch(3, 45, tasks, 5, 2) < 1e-10


@pytest.mark.parametrize("power", range(3, 10))
def test_interpolation_at_the_nodes_is_the_identity(power):
    nodes = qmc.Halton(2, seed=0).random(35) - 0.5
    weights = compiled_weights(nodes, nodes, np.eye(1, 6).repeat(35, axis=0), power, 4)[0]
    assert np.abs(weights - np.eye(35)).max() < 1e-8


@pytest.mark.parametrize("angles", [np.arange(5.0), np.arange(30.0)], ids=["five", "circle"])
def test_patch_that_cannot_carry_quadratics_is_flagged(angles):
    nodes = np.column_stack([np.cos(angles), np.sin(angles)])
    assert compiled_weights(nodes, np.zeros((1, 2)), np.ones((1, 6)), 5, 2)[1] == np.inf


def test_nearly_coincident_nodes_leave_polynomials_exact():
    nodes = qmc.Halton(2, seed=0).random(40) - 0.5
    nodes[-5:] = nodes[:5] + 1e-10
    dxx = np.eye(1, 6, multi_indices(2).index((2, 0)))
    weights = compiled_weights(nodes, np.array([[0.1, 0.2]]), dxx, 9, 4)[0]
    assert weights @ nodes[:, 0] ** 4 == pytest.approx(12 * 0.1**2, abs=1e-7)
