"""The small products and solves, against NumPy, at every remainder of a tile."""

import numpy as np
import pytest

from drbfpu.local.tiles import cholesky, substitute, subtract_product

LD = 40
STEP = 8 * LD


@pytest.mark.parametrize("n", range(1, 19))
def test_products_solves_and_factors(n):
    random, rows, depth = np.random.default_rng(n), 25 - n, 1 + 7 * n % 11
    c, a, t = random.normal(size=(3, LD, LD))
    expected = c.copy()
    expected[:n] -= t[:depth, :n].T @ a[:depth]
    subtract_product(rows, n, depth, c.ctypes.data, a.ctypes.data, STEP, t.ctypes.data, STEP, 8)
    np.testing.assert_allclose(c[:, :rows], expected[:, :rows], atol=1e-13)

    definite, inverse = t @ t.T + LD * np.eye(LD), np.zeros(LD)
    upper = np.linalg.cholesky(definite[:n, :n]).T
    assert cholesky(definite, 0, n, inverse)
    np.testing.assert_allclose(np.triu(definite[:n, :n]), upper, atol=1e-13)

    given = a.copy()
    substitute(rows, n, a.ctypes.data, STEP, definite.ctypes.data, STEP, 8, inverse.ctypes.data)
    np.testing.assert_allclose(upper.T @ a[:n, :rows], given[:n, :rows], atol=1e-13)
