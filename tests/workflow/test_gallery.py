"""The model problems against values worked out from the paper's formulas."""

import numpy as np
import pytest

from drbfpu import generate_nodes, named_domain
from drbfpu.bench.gallery import DIMENSIONS, EXACT, model_problem
from drbfpu.formula.field import derivative, evaluate, time_derivative
from drbfpu.model.method import Method


def test_franke_has_its_squared_term():
    value = evaluate(EXACT["poisson"][2], np.array([[0, 2 / 9]]), name="u")
    terms = np.exp([-1, -1 / 49 - 9 / 10, -50 / 4, -41])
    assert value == pytest.approx(terms @ [0.75, 0.75, 0.5, -0.2])


@pytest.mark.parametrize("dim", [2, 3])
def test_heat_solutions_have_the_papers_forcing(dim):
    points, exact = np.random.default_rng(0).random((9, dim)), EXACT["heat"][dim]
    laplacian = sum(
        derivative(exact, tuple(row), points, 0.1) for row in 2 * np.eye(dim, dtype=int)
    )
    shape = np.sin(np.pi * points[:, ::2]).prod(axis=1) * np.cos(np.pi * points[:, 1])
    forcing = np.pi * (dim * np.pi - 1) * shape * np.exp(-0.1 * np.pi)
    np.testing.assert_allclose(time_derivative(exact, points, 0.1) - laplacian, forcing)


@pytest.mark.parametrize("name", DIMENSIONS)
def test_neumann_rows_lie_where_the_paper_puts_them(name):
    nodes = generate_nodes(named_domain(name), count=250, kind="halton")
    method = Method(recipe="paper", kernel="phs5", degree=2)
    matrix = model_problem(nodes, name, "mixed", "poisson").assemble(method).matrix
    # A Dirichlet row keeps a constant, and a derivative removes it.
    neumann = np.abs(matrix @ np.ones(len(nodes)))[nodes.on_boundary] < 0.5
    x, last = nodes.points[nodes.on_boundary][:, [0, -1]].round(8).T
    expected = (x > 0) & (x < 1) if name == "square" else last >= 0 if nodes.dim == 2 else last < 0
    np.testing.assert_array_equal(neumann, expected)
