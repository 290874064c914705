"""Data that fall between the nodes, clouds as users have them, and other ways to say the same."""

import numpy as np
import pytest

import drbfpu
from drbfpu import Box, Dirichlet, InputError, InputWarning, Method, Neumann, Problem, Robin, Time

SQUARE = Box((0, 0), (1, 1))


@pytest.mark.parametrize(
    ("low", "high", "dim"), [(0.213, 0.377, 2), (0.51, 0.52, 2), (0.213, 0.377, 3)]
)
def test_a_flux_on_part_of_a_side_delivers_its_area(low, high, dim):
    heated = Neumann(3, where=f"x == 1 and {low} < y < {high}")
    boundary = [Dirichlet(0, where="x == 0"), heated, Neumann(0)]
    body = Box((0,) * dim, (1,) * dim)
    flows = Problem(body, count=300, boundary=boundary, estimate=False).solve().flows
    np.testing.assert_allclose(flows, np.array([-3, 3, 0]) * (high - low), rtol=2e-2, atol=1e-9)


@pytest.mark.parametrize(
    ("source", "total"),
    [
        ("exp(-((x - 0.37)^2 + (y - 0.61)^2)/1e-4)", np.pi * 1e-4),
        ("where(abs(x - 0.431) < 0.002, 1, 0)", 0.004),
        ("where(hypot(x - 0.37, y - 0.61) < 0.004, 1, 0)", np.pi * 0.004**2),
        (lambda x, y: np.exp(-((x - 0.37) ** 2 + (y - 0.61) ** 2) / 1e-4), np.pi * 1e-4),
    ],
    ids=["spot", "strip", "wire", "function"],
)
def test_a_source_narrower_than_the_spacing_delivers_its_heat(source, total):
    problem = Problem(SQUARE, count=300, source=source, boundary=Dirichlet(0), estimate=False)
    assert problem.solve().flows[0] == pytest.approx(-total, rel=2e-2)


def test_a_balanced_source_with_a_jump_gives_zero_mean_over_the_domain():
    nodes = drbfpu.generate_nodes(drbfpu.Disk(), spacing="0.05 + 0.025*x")
    source = "where(hypot(x, y) < 0.5, 3, -1)"
    solution = Problem(nodes, source=source, boundary=Neumann(0)).solve()
    r = np.hypot(*nodes.points.T)
    truth = r**2 / 4 - np.where(r < 0.5, r**2, 0.25 + np.log(np.maximum(2 * r, 1)) / 2)
    np.testing.assert_allclose(solution.values, truth - (3 / 32 - np.log(2) / 2), atol=1e-3)


def test_a_ball_in_radial_form_needs_no_condition_at_its_centre():
    boundary = [Dirichlet(0, where="x == 1"), Neumann(0)]
    data = {"operator": "-div(x^2*grad(u))", "source": "6*x^2", "boundary": boundary}
    solution = Problem(SQUARE, count=200, **data).solve()
    np.testing.assert_allclose(solution.values, 1 - solution.nodes.points[:, 0] ** 2, atol=1e-6)


@pytest.mark.parametrize("counts", [(12, 9), (7, 6, 6)])
def test_a_grid_with_averaged_normals_on_its_edges(counts):
    points = np.indices(counts).reshape(len(counts), -1).T / (np.array(counts) - 1)
    nodes = drbfpu.Nodes(points, (points == 1) * 1.0 - (points == 0))
    boundary = [Dirichlet(0, where="y == 0"), Neumann(2, where="y == 1"), Neumann(0)]
    solution = Problem(nodes, boundary=boundary).solve()
    np.testing.assert_allclose(solution.values, 2 * points[:, 1], atol=1e-7)


@pytest.mark.parametrize("body", [drbfpu.Disk(), Box((-1, -1, -1), (1, 1, 1))], ids=["2D", "3D"])
def test_a_wall_without_normals_is_not_passed_over(body):
    made = drbfpu.generate_nodes(body, count=400)
    nodes = drbfpu.Nodes(made.points, made.normals * (made.points[:, :1] < 0.5))
    with pytest.raises((InputError, InputWarning), match="normal"):
        Problem(nodes, source=1, boundary=Dirichlet(0)).solve()


def test_a_flat_sum_of_200_terms():
    series = " + ".join(f"x*{n}" for n in range(1, 201))
    for data in (
        {"boundary": Dirichlet(series)},
        {"boundary": Dirichlet("exact"), "exact": series},
    ):
        assert Problem(SQUARE, count=100, **data).solve()([0.5, 0.5]) == pytest.approx(10_050)


def test_the_time_may_be_a_mapping():
    time = {"end": 0.5, "step": 0.25, "initial": 1}
    solution = Problem(SQUARE, count=100, source=4, boundary=Neumann(0), time=time).solve()
    np.testing.assert_allclose(solution.values, 3)
    with pytest.raises(InputError, match="Did you mean 'step'"):
        Problem(SQUARE, count=100, boundary=Neumann(0), time=time | {"stpe": 1})


@pytest.mark.parametrize("recipe", ["weak", "robust", "paper"])
@pytest.mark.parametrize("same", [Robin(1, 0, 0), Robin("2 + x", "0", 0)], ids=["plain", "scaled"])
def test_a_robin_condition_without_a_slope_is_a_dirichlet_condition(recipe, same):
    one, other = (
        Problem(SQUARE, count=200, source=1, boundary=[held, Neumann(0)], estimate=False)
        .solve(Method(recipe=recipe))
        .values
        for held in (Dirichlet(0, where="x*y == 0"), Robin(same.a, same.b, 0, where="x*y == 0"))
    )
    np.testing.assert_allclose(one, other, atol=1e-10)


@pytest.mark.parametrize("option", [{"weights": "smooth"}, {"leaf": 4}])
def test_an_option_that_stencils_ignore_is_warned_of(option):
    with pytest.warns(InputWarning, match=f"'{next(iter(option))}' is ignored"):
        Method("rbf-fd", **option)


@pytest.mark.parametrize("recipe", ["auto", "robust"])
def test_an_indefinite_tensor_in_time_is_named_as_the_cause(recipe):
    data = {"operator": "-dxx(u) - 4*dxy(u) - dyy(u)", "time": Time(1, 0.1, "x*y")}
    with pytest.raises((InputError, drbfpu.NumericalError), match="indefinite"):
        Problem(SQUARE, count=150, boundary=Dirichlet(0), **data).solve(Method(recipe=recipe))


@pytest.mark.parametrize(
    ("boundary", "options", "recipe"),
    [
        (Robin(1, 1, "exact"), {}, "weak"),
        (Robin(1, 1, "exact", c=0.1), {}, "robust"),
        (Dirichlet("exact"), {"overtesting": 2}, "robust"),
    ],
)
def test_auto_is_weak_wherever_that_can_express_the_problem(boundary, options, recipe):
    problem = Problem(drbfpu.Disk(), count=200, boundary=boundary, exact="x^2*y")
    solution = problem.solve(Method(**options))
    assert solution.statistics["recipe"] == recipe and solution.error < 1e-6
