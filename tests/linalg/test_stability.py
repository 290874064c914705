"""The stability estimate against the norm of a dense inverse."""

import numpy as np
import pytest

from drbfpu import Solver
from drbfpu.linalg.floating import steady_solver
from drbfpu.linalg.stability import stability_constant


def dense_inverse(system, floating):
    """The map from data to solution; bordered with a source and a zero mean if floating."""
    matrix = system.matrix.toarray()
    rows, size = matrix.shape
    lengths = np.linalg.norm(matrix, axis=1)
    if floating:
        mean = np.arange(size + 1) < system.node_count
        matrix = np.vstack([np.column_stack([matrix, system.rows.of_equation]), mean])
        lengths = np.append(lengths, 1)
    return (np.linalg.pinv(matrix / lengths[:, None]) / lengths)[:size, :rows]


@pytest.mark.parametrize("recipe", ["paper", "robust"])
@pytest.mark.parametrize("boundary", ["dirichlet", "mixed", "neumann"])
@pytest.mark.parametrize("overtesting", [None, 2])
def test_the_estimate_is_just_below_the_dense_norm(poisson, recipe, boundary, overtesting):
    system = poisson("disk", boundary, 300, recipe=recipe, overtesting=overtesting)
    norm = np.linalg.norm(dense_inverse(system, boundary == "neumann"), np.inf)
    assert 0.6 * norm < stability_constant(system) < 1.0001 * norm


@pytest.mark.parametrize(
    ("solver", "overtesting"), [("direct", None), ("multigrid", None), ("ilu", None), ("auto", 2)]
)
def test_a_pure_neumann_solve_is_the_bordered_one_also_transposed(poisson, solver, overtesting):
    system = poisson("disk", "neumann", 300, overtesting=overtesting)
    truth, inverse = dense_inverse(system, True), steady_solver(system, Solver(solver))
    load, data = (np.random.default_rng(0).normal(size=size) for size in truth.shape)
    np.testing.assert_allclose(inverse.solve(data), truth @ data, atol=1e-7)
    np.testing.assert_allclose(inverse.solve(load, transposed=True), load @ truth, atol=1e-6)


@pytest.mark.parametrize("recipe", ["paper", "robust"])
@pytest.mark.parametrize("boundary", ["mixed", "neumann"])
def test_multigrid_gives_the_estimate_of_lu(poisson, boundary, recipe):
    system = poisson("disk", boundary, 700, recipe=recipe)
    direct = stability_constant(system, solver="direct")
    assert stability_constant(system, solver="multigrid") == pytest.approx(direct, rel=1e-3)


def test_the_estimate_is_seeded_and_leaves_the_global_generator_alone(poisson, monkeypatch):
    from drbfpu.linalg import stability

    monkeypatch.setattr(stability, "onenormest", lambda operator: np.random.random())
    system = poisson("disk", "mixed", 300)
    np.random.seed(7)
    first, again, other = (stability_constant(system, seed) for seed in (1, 1, 2))
    assert first == again != other
    assert np.random.random() == np.random.RandomState(7).random()
