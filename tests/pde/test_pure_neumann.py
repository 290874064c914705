"""Problems that leave a constant free."""

import numpy as np
import pytest

import drbfpu
from drbfpu import Dirichlet, InputError, Method, Neumann, Problem, Robin

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ("d-rbf-pu", "rbf-pu", "rbf-fd")
METHODS = [Method(name, recipe) for name in NAMES for recipe in ("weak", "robust")]
METHODS += [Method(overtesting=2), Method(recipe="paper")]
IDS = [f"{method.name} {method.recipe}" for method in METHODS]


def wavy(nodes, factor=1):
    """u = sin 2x + r², if the factor is 1."""
    flux = Neumann("nx*(2*cos(2*x) + 2*x) + ny*2*y")
    return Problem(nodes, boundary=flux, source=f"4*sin(2*x) - 4*{factor}")


@pytest.mark.parametrize("method", METHODS, ids=IDS)
def test_compatible_formulas_give_the_solution_with_zero_mean(nodes_on, method):
    nodes = nodes_on("disk", 600)
    x, y = nodes.points.T
    truth = np.sin(2 * x) + x**2 + y**2
    values = wavy(nodes).solve(method).values
    if method.recipe == "weak":  # over the domain
        np.testing.assert_allclose(values, truth - 1 / 2, atol=1e-4)
    else:  # over the nodes
        assert abs(values.mean()) < 1e-12
        np.testing.assert_allclose(values, truth - truth.mean(), atol=2e-3)


@pytest.mark.parametrize("method", METHODS, ids=IDS)
@pytest.mark.parametrize("factor", [0, 1.02])
def test_incompatible_data_are_refused(nodes_on, method, factor):
    with pytest.raises(InputError, match="incompatible"):
        wavy(nodes_on("disk", 600), factor).solve(method)


@pytest.mark.parametrize("domain", ["square", "L", "ball"])
def test_the_refusal_names_the_source_that_restores_the_balance(nodes_on, either, domain):
    with pytest.raises(InputError, match="Add -3 to the source"):
        Problem(nodes_on(domain, 400), boundary=Neumann(0), source=3).solve(either)


def test_a_reaction_that_is_only_weak_still_fixes_the_constant(nodes_on, either):
    operator = "-laplacian(u) + 1e-5*u"
    problem = Problem(nodes_on("disk", 250), boundary=Neumann(0), operator=operator, source=1)
    np.testing.assert_allclose(problem.solve(either).values, 1e5, rtol=1e-5)


def test_a_robin_condition_without_a_value_term_floats(nodes_on, either):
    problem = Problem(nodes_on("disk", 250), boundary=Robin(0, 2, "exact"), exact="7 + x**2")
    assert problem.solve(either).error < 1e-9


@pytest.mark.parametrize("anchored", [False, True])
def test_each_piece_of_a_domain_has_its_own_constant(either, anchored):
    domain = drbfpu.Disk((0, 0), 1) | drbfpu.Disk((5, 0), 1)
    nodes = drbfpu.generate_nodes(domain, count=600)
    x = nodes.points[:, 0]
    boundary = [Dirichlet("x", where="x < 2")] * anchored + [Neumann("nx")]
    left, right = (x[x < 2].mean(), x[x > 2].mean()) if either.recipe == "robust" else (0, 5)
    truth = x - np.where(x > 2, right, 0 if anchored else left)
    values = Problem(nodes, boundary=boundary).solve(either).values
    np.testing.assert_allclose(values, truth, atol=1e-8)
