"""Evaluating, saving and loading solutions, and the forms that data may take."""

import numpy as np
import pytest

import drbfpu
from drbfpu import Dirichlet, InputError, Method, Neumann, Problem, Robin, Time

MIXED = [Dirichlet("exact", where="x < 1e-9"), Neumann("exact")]
POINTS = np.vstack([np.random.default_rng(0).random((300, 2)), [[0, 0], [1, 1], [1, 0.37]]])


@pytest.fixture(scope="module", params=["auto", "robust", "paper"])
def solution(request, nodes_on):
    problem = Problem(nodes_on("square", 1000), boundary=MIXED, exact="sin(2*x)*exp(y)")
    return problem.solve(Method(recipe=request.param))


def test_values_and_derivatives_are_right_between_the_nodes(solution):
    x, y = POINTS.T
    u, slope = np.sin(2 * x) * np.exp(y), 2 * np.cos(2 * x) * np.exp(y)
    np.testing.assert_allclose(solution(POINTS), u, atol=2e-4)
    np.testing.assert_allclose(solution(POINTS, "dx(u) + y*dy(u)"), slope + y * u, atol=2e-3)
    np.testing.assert_allclose(solution(POINTS, "dxy(u)"), slope, atol=5e-2)
    assert solution([0.5, 0.5]) == pytest.approx(np.sin(1) * np.exp(0.5), abs=2e-4)


def test_the_nodes_are_the_default_points(solution):
    np.testing.assert_allclose(solution(), solution.values, atol=1e-9)
    x, y = solution.nodes.points.T
    gradient = np.column_stack([2 * np.cos(2 * x), np.sin(2 * x)]) * np.exp(y)[:, None]
    flux = (gradient * solution.nodes.normals).sum(axis=1)
    np.testing.assert_allclose(solution(operator="dn(u)"), flux, atol=2e-3)


@pytest.mark.parametrize("point", [(1.1, 0.5), (-0.1, -0.1), (0.5, 40), (1.1, 0.0), (np.nan, 0)])
def test_points_outside_are_refused(solution, point):
    with pytest.raises(InputError):
        solution([(0.5, 0.5), point])


def test_points_in_a_hole_are_refused():
    nodes = drbfpu.generate_nodes(drbfpu.Disk((0, 0), 1) - drbfpu.Disk((0, 0), 0.3), count=600)
    solution = Problem(nodes, boundary=Dirichlet("x")).solve()
    assert solution([0.31, 0]) == pytest.approx(0.31)
    with pytest.raises(InputError, match=r"1 of the 2 points lie outside .* \(0, 0\)"):
        solution([(0.5, 0), (0, 0)])


@pytest.mark.parametrize("time", [None, Time(0.1, 0.02)], ids=["steady", "transient"])
def test_a_loaded_solution_is_the_saved_one(nodes_on, either, tmp_path, time):
    exact = "sin(x + t)*y" if time else "sin(x)*y"
    saved = Problem(nodes_on("square", 200), boundary=MIXED, exact=exact, time=time).solve(either)
    saved.save(tmp_path / "u.h5")
    loaded = drbfpu.load_solution(tmp_path / "u.h5")
    assert (loaded.statistics, loaded.method) == (saved.statistics, saved.method)
    for name in ("values", "times", "frames"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(saved, name))
    slope = np.cos(POINTS[:, 0] + (0.1 if time else 0)) * POINTS[:, 1]
    np.testing.assert_allclose(loaded(POINTS, "dx(u)"), slope, atol=1e-3)
    np.testing.assert_array_equal(loaded(POINTS), saved(POINTS))


@pytest.mark.parametrize(("end", "start"), [(0.01, "self"), (0.02, "self"), (0.02, "exact")])
def test_a_run_that_ends_during_its_start_can_be_differentiated(nodes_on, either, end, start):
    time = Time(end, 0.01, start=start)
    problem = Problem(nodes_on("square", 200), boundary=MIXED, exact="x**2 + t", time=time)
    np.testing.assert_allclose(problem.solve(either)(POINTS, "dx(u)"), 2 * POINTS[:, 0], atol=1e-4)


def test_formulas_callables_and_arrays_agree(nodes_on):
    nodes = nodes_on("disk", 250)
    x, y = nodes.points.T
    forms = [
        ("x*y + 1", "2 + x", "nx + y", "y > 0", "sin(x)"),
        (
            lambda x, y: x * y + 1,
            lambda x: 2 + x,
            lambda y, nx: nx + y,
            lambda y: y > 0,
            lambda x: np.sin(x),
        ),
        (x * y + 1, 2 + x, nodes.normals[:, 0] + y, y > 0, np.sin(x)),
        (x * y + 1, 2 + x, "nx + y", y > 0, np.sin(x)[nodes.on_boundary & (y <= 0)]),
    ]
    problems = [
        Problem(
            nodes,
            source=source,
            boundary=[Robin(a, 1, flux, where=where), Dirichlet(value)],
            estimate=False,
        )
        for source, a, flux, where, value in forms
    ]
    collocated = [problem.solve(Method(recipe="robust")).values for problem in problems]
    default = [problem.solve().values for problem in problems]
    # Arrays of fluxes say nothing between the nodes, so the default collocates them.
    for values in (*collocated[1:], *default[2:]):
        np.testing.assert_allclose(values, collocated[0], atol=1e-10)
    np.testing.assert_allclose(default[1], default[0], atol=1e-10)


def test_arrays_of_sources_and_values_serve_the_weak_form(nodes_on):
    nodes = nodes_on("disk", 250)
    x, y = nodes.points.T
    truth = np.sin(2 * x + y)
    solution = Problem(nodes, source=5 * truth, boundary=Dirichlet(truth)).solve()
    assert solution.statistics["recipe"] == "weak"
    np.testing.assert_allclose(solution.values, truth, atol=1e-3)


@pytest.mark.parametrize("source", [np.ones(7), "log(x)", lambda x: x[:3]])
def test_data_of_the_wrong_length_or_not_finite_are_refused(nodes_on, source):
    with pytest.raises(InputError, match="source"):
        Problem(nodes_on("disk", 250), source=source, boundary=Dirichlet(0)).solve()
