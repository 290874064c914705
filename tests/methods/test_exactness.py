"""Every method differentiates the polynomials of its degree exactly."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import qmc

import drbfpu

SMOOTH = ["smooth", "wendland-c2"]
WEIGHTS = {
    "d-rbf-pu": [*SMOOTH, "uniform", "nearest", "hybrid"],
    "rbf-pu": SMOOTH,
    "rbf-fd": [None],
}
VARIANTS = [(method, weights) for method in WEIGHTS for weights in WEIGHTS[method]]
# Each derivative, as the axes that it is taken along, has a coefficient of its own.
TERMS = ["", "x", "y", "xx", "xy", "yy", "z", "xz", "yz", "zz"]


def relative_error(dim, degree, count, seed=0, targets=25, **options):
    """On sums of powers (a·x + b)^degree, which span the polynomials."""
    rng = np.random.default_rng(seed)
    nodes = qmc.Halton(dim, seed=seed).random(count)
    points = rng.uniform(0.05, 0.95, (targets, dim))
    a, b = rng.uniform(-1, 1, (dim, 4)), rng.uniform(-1, 1, 4)
    text, expected = [], 0
    for n, axes in enumerate(TERMS[: 6 if dim == 2 else 10]):
        if len(axes) <= degree:
            text.append(f"cos({n + 1}*x - y)*" + (f"d{axes}(u)" if axes else "u"))
            value = (points @ a + b) ** (degree - len(axes))
            for done, axis in enumerate(axes):
                value = value * (degree - done) * a["xyz".index(axis)]
            expected += np.cos((n + 1) * points[:, :1] - points[:, 1:2]) * value
    matrix = drbfpu.differentiation_matrix(
        nodes, " + ".join(text), points=points, degree=degree, **options
    )
    return np.abs(matrix @ (nodes @ a + b) ** degree - expected).max() / np.abs(expected).max()


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("power", range(3, 10))
def test_every_kernel_at_its_lowest_degree(method, dim, power):
    assert relative_error(dim, power // 2, 400, method=method, kernel=f"phs{power}") < 1e-9


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(("name", "weights"), VARIANTS)
def test_every_weight(name, weights, dim):
    assert relative_error(dim, 3, 400, method=name, weights=weights) < 1e-9


@pytest.mark.parametrize("degree", range(1, 11))
def test_every_degree_in_2d(method, degree):
    assert relative_error(2, degree, 500, method=method) < 1e-8


@pytest.mark.parametrize("degree", [6, 10])
def test_high_degrees_in_3d(method, degree):
    assert relative_error(3, degree, 900, targets=4, method=method) < 1e-8


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    variant=st.sampled_from(VARIANTS),
    dim=st.sampled_from([2, 3]),
    power=st.integers(3, 9),
    spare=st.integers(0, 2),
    count=st.integers(120, 400),
    targets=st.integers(1, 30),
    seed=st.integers(0, 1000),
)
def test_any_combination(variant, dim, power, spare, count, targets, seed):
    options = {"method": variant[0], "weights": variant[1], "kernel": f"phs{power}"}
    assert relative_error(dim, power // 2 + spare, count, seed, targets, **options) < 1e-7


@pytest.mark.parametrize(("domain", "count"), [("star", 400), ("ball", 400)])
@pytest.mark.parametrize("recipe", ["paper", "robust"])
@pytest.mark.parametrize(("name", "weights"), VARIANTS)
def test_a_polynomial_solution_is_recovered(name, weights, recipe, domain, count):
    nodes = drbfpu.generate_nodes(drbfpu.named_domain(domain), count=count, kind="halton")
    last = "xyz"[nodes.dim - 1]
    problem = drbfpu.Problem(
        nodes,
        operator="-div((3 + x)*grad(u)) + y*dx(u) + u",
        exact=f"x^3 - 2*x*y*{last} + {last}^2 + 1",
        boundary=[drbfpu.Neumann("exact", where="y > 0"), drbfpu.Dirichlet("exact")],
    )
    system = problem.assemble(drbfpu.Method(name, recipe, degree=3, weights=weights))
    x, y, z = system.points[:, [0, 1, -1]].T
    values = np.linalg.solve(system.matrix.toarray(), system.rhs)
    assert np.abs(values - (x**3 - 2 * x * y * z + z**2 + 1)).max() < 1e-7
