"""Every solver gives what dense LAPACK gives, or an error."""

import numpy as np
import pytest

from drbfpu import InputError, NumericalError, Solver
from drbfpu.linalg import direct, multigrid
from drbfpu.linalg.floating import steady_solver
from drbfpu.linalg.gmres import Correction

SOLVERS = ["direct", "ilu", "multigrid", "iterative", "auto"]


def distance(values, truth):
    return np.abs(values - truth).max() / np.abs(truth).max()


@pytest.mark.parametrize("recipe", ["paper", "robust", "weak"])
@pytest.mark.parametrize("name", ["d-rbf-pu", "rbf-pu", "rbf-fd"])
def test_solvers_agree_with_a_dense_solve_also_transposed(poisson, name, recipe):
    system = poisson("disk", "mixed", 700, name=name, recipe=recipe)
    dense = system.matrix.toarray()
    load = np.random.default_rng(0).normal(size=len(dense))
    forward, backward = np.linalg.solve(dense, system.rhs), np.linalg.solve(dense.T, load)
    for solver in SOLVERS:
        inverse = steady_solver(system, Solver(solver))
        assert distance(inverse.solve(system.rhs), forward) < 1e-7, solver
        assert distance(inverse.solve(load, transposed=True), backward) < 1e-7, solver
        if solver in ("direct", "ilu", "multigrid"):
            assert inverse.name == solver


@pytest.mark.parametrize("solver", ["direct", "ilu", "multigrid"])
def test_solvers_agree_with_a_dense_solve_in_3d(poisson, solver):
    system = poisson("ball", "mixed", 600, degree=3)
    truth = np.linalg.solve(system.matrix.toarray(), system.rhs)
    assert distance(steady_solver(system, Solver(solver)).solve(system.rhs), truth) < 1e-7


def test_the_reported_residual_is_the_true_one(poisson):
    system = poisson("disk", "mixed", 700)
    inverse = steady_solver(system, Solver("multigrid", 1e-5))
    values = inverse.solve(system.rhs)
    lengths = np.linalg.norm(system.matrix.toarray(), axis=1)
    misfit = (system.rhs - system.matrix @ values) / lengths
    true = np.linalg.norm(misfit) / np.linalg.norm(system.rhs / lengths)
    assert 1e-12 < true <= 1e-5
    assert inverse.residual == pytest.approx(true, rel=1e-3)


@pytest.mark.parametrize("solver", ["direct", "multigrid"])
@pytest.mark.parametrize("size", [0, 1e-200, 1e200])
@pytest.mark.parametrize("boundary", ["mixed", "neumann"])
def test_data_of_any_magnitude_are_solved(poisson, boundary, size, solver):
    system = poisson("disk", boundary, 300)
    inverse = steady_solver(system, Solver(solver))
    truth = size * inverse.solve(system.rhs)
    assert np.abs(inverse.solve(size * system.rhs) - truth).max() <= 1e-7 * size


def claims_success(self, residual, goal, transposed):
    return Correction(0.5 * residual, 1, True)


def test_a_solver_that_wrongly_claims_success_is_an_error(poisson, monkeypatch):
    monkeypatch.setattr(multigrid.MultigridGmres, "correction", claims_success)
    system = poisson("disk", "mixed", 700)
    with pytest.raises(NumericalError, match="multigrid solver did not converge"):
        steady_solver(system, Solver("multigrid")).solve(system.rhs)


@pytest.mark.parametrize(
    ("solver", "broken", "rescuer"),
    [("auto", direct.LU, "multigrid"), ("iterative", multigrid.MultigridGmres, "ilu")],
)
def test_a_failed_solver_is_replaced_by_the_next(poisson, monkeypatch, solver, broken, rescuer):
    monkeypatch.setattr(broken, "correction", claims_success)
    system = poisson("disk", "mixed", 300)
    inverse = steady_solver(system, Solver(solver))
    assert inverse.name != rescuer
    truth = np.linalg.solve(system.matrix.toarray(), system.rhs)
    assert distance(inverse.solve(system.rhs), truth) < 1e-7
    assert inverse.name == rescuer


@pytest.mark.parametrize("recipe", ["paper", "robust"])
@pytest.mark.parametrize("size", [1, 1e-200, 1e200])
def test_an_overtested_solve_is_the_dense_least_squares_fit(poisson, recipe, size):
    system = poisson("disk", "mixed", 300, recipe=recipe, overtesting=2)
    dense = system.matrix.toarray()
    lengths = np.linalg.norm(dense, axis=1)
    truth = np.linalg.pinv(dense / lengths[:, None]) / lengths
    load = size * np.random.default_rng(0).normal(size=dense.shape[1])
    inverse, rhs = steady_solver(system, Solver()), size * system.rhs
    assert distance(inverse.solve(rhs), truth @ rhs) < 1e-7
    assert distance(inverse.solve(load, transposed=True), load @ truth) < 1e-7
    assert 0 < inverse.residual < 1e-6


def test_overtesting_refuses_an_iterative_solver(poisson):
    with pytest.raises(InputError, match="solved directly"):
        steady_solver(poisson("disk", "mixed", 300, overtesting=2), Solver("multigrid"))
