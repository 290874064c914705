"""Materials, fluxes, point sources, axisymmetry, convection and units, against closed forms."""

import numpy as np
import pytest

import drbfpu
from drbfpu import Box, Dirichlet, Disk, Flux, Material, Method, Neumann, PointSource, Problem

SQUARE, CONDUCTION = Box((0, 0), (1, 1)), "-div(k*grad(u))"
ACROSS = [Dirichlet(0, where="x == 0"), Dirichlet(1, where="x == 1"), Flux(0)]


def layered(k, low, high, dim=2, count=300):
    layer = Material(Box((low, -1, -1)[:dim], (high, 2, 2)[:dim]), {"k": k})
    return Problem(
        Box((0,) * dim, (1,) * dim),
        count=count,
        operator=CONDUCTION,
        constants={"k": 1},
        materials=[layer],
        boundary=ACROSS,
    )


@pytest.mark.parametrize(
    ("k", "thickness", "dim"),
    [(1e-4, 0.3, 2), (1e4, 0.3, 2), (1e-3, 1e-3, 2), (1e4, 1e-3, 2), (1e-2, 0.02, 3)],
)
def test_layers_add_their_resistances(method, k, thickness, dim):
    solution = layered(k, 0.4, 0.4 + thickness, dim).solve(method)
    flow, x = 1 / (1 - thickness + thickness / k), solution.nodes.points[:, 0]
    inside = np.clip(x - 0.4, 0, thickness)
    np.testing.assert_allclose(solution.values, flow * (x - inside + inside / k), atol=1e-5)
    np.testing.assert_allclose(solution.flows, [-flow, flow, 0], atol=1e-4 * flow)


def test_a_foil_along_the_flow_adds_its_conductance():
    foil = Material(Box((-1, 0.5), (2, 0.501)), {"k": 1e4})
    problem = Problem(
        SQUARE,
        count=400,
        operator=CONDUCTION,
        constants={"k": 1},
        materials=[foil],
        boundary=ACROSS,
    )
    assert problem.solve().flows[1] == pytest.approx(10.999, rel=1e-6)


@pytest.mark.parametrize("k", [1e-3, 1e3])
def test_the_order_is_kept_across_a_curved_interface(k):
    """A round inclusion in a uniform gradient."""
    share, errors = (1 - k) / (1 + k), []
    for count in (400, 6400):
        solution = Problem(
            Disk(),
            count=count,
            operator=CONDUCTION,
            constants={"k": 1},
            materials=[Material(Disk((0, 0), 0.5), {"k": k})],
            boundary=Dirichlet(f"x*(1 + {share}/4)"),
            estimate=False,
        ).solve()
        x, y = solution.nodes.points.T
        truth = x * (1 + share * 0.25 / np.maximum(x**2 + y**2, 0.25))
        errors.append(np.abs(solution.values - truth).max())
    assert errors[1] < min(errors[0] / 4**3.5, 1e-5), errors


def test_the_first_material_wins_and_derived_constants_follow_it(solve_text):
    solution = solve_text("""
domain: {box: {min: [0, 0], max: [3, 1]}}
nodes: {count: 300}
constants: {k: 2*sigma, sigma: 0.5, q: 0, hot: 10, length: 3}
materials:
  - {name: heater, region: {box: {min: [0, 0], max: [1, 1]}}, constants: {q: 4, sigma: 1}}
  - {name: lagging, region: {box: {min: [0, 0], max: [2, 1]}}, constants: {sigma: 0.25}}
operator: -div(k*grad(u))
source: q
boundary:
  - {where: x == length, dirichlet: hot}
  - {flux: 0}
""")
    points = [[0, 0.5], [1, 0.5], [2, 0.5]]
    np.testing.assert_allclose(solution(points), [23, 22, 14], rtol=1e-7)
    np.testing.assert_allclose(solution.flows, [-4, 0], atol=1e-7)


@pytest.mark.parametrize(
    "operator", ["-k*laplacian(u)", "-k*dxx(u) - k*dyy(u)", "-dx(k*dx(u)) - dy(3*k*dy(u))"]
)
def test_the_flux_is_continuous_however_the_operator_is_written(operator):
    right = Material(Box((0.5, 0), (1, 1)), {"k": 4})
    problem = Problem(
        SQUARE, count=200, operator=operator, constants={"k": 1}, materials=[right], boundary=ACROSS
    )
    assert problem.solve()([0.5, 0.3]) == pytest.approx(0.8)


def test_a_jump_inside_a_formula_is_right_or_points_to_materials():
    operator = "-div(where(x > 0.47, 10, 1)*grad(u))"
    try:
        solution = Problem(SQUARE, count=400, operator=operator, boundary=ACROSS).solve()
    except (drbfpu.InputError, drbfpu.InputWarning) as complaint:
        assert "materials" in str(complaint)
    else:
        assert solution([0.47, 0.5]) == pytest.approx(0.47 / 0.523, abs=0.01)


def test_a_flux_is_conormal_and_a_neumann_value_is_not():
    """u = x + 2y, with the tensor [[2, 1], [1, 3]]."""
    operator = "-dx(2*dx(u) + dy(u)) - dy(dx(u) + 3*dy(u))"
    for condition in (Flux("4*nx + 7*ny"), Neumann("nx + 2*ny")):
        boundary = [Dirichlet("2*y", where="x == 0"), condition]
        solution = Problem(SQUARE, count=150, operator=operator, boundary=boundary).solve()
        np.testing.assert_allclose(solution.values, solution.nodes.points @ (1, 2), atol=1e-7)
        np.testing.assert_allclose(solution.flows, [-4, 4], atol=1e-6)


@pytest.mark.parametrize(("length", "k"), [(1e-4, 1e8), (1e-8, 150), (1e4, 1e-9)])
@pytest.mark.parametrize("solver", ["direct", "iterative"])
def test_units_need_no_scaling(length, k, solver):
    """A heated slab at 300 K with a Biot number of 2, whose rise is a thousandth of a kelvin."""
    solution = Problem(
        Box((0, 0), (length, length)),
        count=200,
        operator=CONDUCTION,
        constants={"k": k, "L": length, "h": "2*k/L"},
        source="1e-3*k/L^2",
        boundary=[Flux("h*(300 - u)", where="x == L"), Flux(0)],
    ).solve(solver=solver)
    x = solution.nodes.points[:, 0] / length
    np.testing.assert_allclose(solution.values - 300, 1e-3 * (1 - x**2 / 2), atol=1e-7)
    assert solution.flows[0] == pytest.approx(-1e-3 * k, rel=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_an_eccentric_point_source_has_its_greens_function(method, sign):
    solution = Problem(
        Disk(),
        count=800,
        operator=f"{-2 * sign}*laplacian(u)",
        point_sources=[PointSource((0.4, 0), 3 * sign)],
        boundary=Dirichlet(0),
    ).solve(method)
    z = np.array([0, -0.5, 0.4 + 0.2j, 0.8])
    truth = 3 / (4 * np.pi) * np.log(np.abs((1 - 0.4 * z) / (z - 0.4)))
    np.testing.assert_allclose(solution(np.column_stack([z.real, z.imag])), truth, atol=2e-3)
    assert abs(solution.flows[0]) == pytest.approx(3)


def test_a_point_source_on_the_axis_is_one_in_space():
    solution = Problem(
        Disk(name="skin") & Box((0, -2), (2, 2)),
        count=800,
        coordinates="axisymmetric",
        point_sources=[PointSource((0, 0), 4 * np.pi)],
        boundary=Dirichlet(0),
        estimate=False,
    ).solve()
    np.testing.assert_allclose(solution([[0.5, 0], [0, -0.25]]), [1, 3], rtol=1e-2)
    assert solution.flows[0] == pytest.approx(-4 * np.pi)


def test_a_lagged_pipe_loses_what_the_handbook_says(method):
    solution = Problem(
        Box((0.05, 0), (0.1, 0.04)),
        count=300,
        coordinates="axisymmetric",
        operator=CONDUCTION,
        constants={"k": 0.04},
        materials=[Material(Box((0, 0), (0.055, 1)), {"k": 45})],
        boundary=[
            Flux("900*(150 - u)", where="x == 0.05"),
            Flux("8*(20 - u)", where="x == 0.1"),
            Flux(0),
        ],
    ).solve(method)
    resistance = 1 / 45 + np.log(1.1) / 45 + np.log(0.1 / 0.055) / 0.04 + 1 / 0.8
    loss = 2 * np.pi * 0.04 * 130 / resistance
    np.testing.assert_allclose(solution.flows, [loss, -loss, 0], atol=1e-5 * loss)


def test_a_condition_that_matches_on_the_axis_is_ignored(method):
    half = Disk() & Box((0, -2), (2, 2))
    problem = Problem(half, count=300, coordinates="axisymmetric", source=6, boundary=Dirichlet(0))
    solution = problem.solve(method)
    truth = 1 - (solution.nodes.points**2).sum(axis=1)
    np.testing.assert_allclose(solution.values, truth, atol=1e-6)
    assert solution.flows[0] == pytest.approx(-8 * np.pi, rel=1e-6)


@pytest.mark.parametrize("peclet", [1e2, 1e6])
def test_convection_keeps_the_order_where_the_solution_is_resolved(method, peclet):
    errors = []
    for count in (200, 800):
        solution = Problem(
            SQUARE,
            count=count,
            operator=f"-laplacian(u)/{peclet} + dx(u) + 0.5*dy(u)",
            source=f"13*sin(2*x + 3*y)/{peclet} + 3.5*cos(2*x + 3*y)",
            boundary=Dirichlet("sin(2*x + 3*y)"),
        ).solve(method)
        errors.append(np.abs(solution.values - np.sin(solution.nodes.points @ (2, 3))).max())
    assert errors[1] < min(errors[0] / 2**3.3, 1e-4), errors


@pytest.mark.parametrize("flow", ["dx(u)", "dx(1*u)"], ids=["advective", "conservative"])
def test_what_the_flow_carries_leaves_through_an_outlet_with_no_flux(flow):
    solution = Problem(
        Box((0, 0), (2, 1)),
        count=600,
        operator=f"-1e-6*laplacian(u) + {flow}",
        boundary=[Dirichlet("cos(pi*y)", where="x == 0"), Flux(0)],
    ).solve()
    truth = np.cos(np.pi * solution.nodes.points[:, 1])
    np.testing.assert_allclose(solution.values, truth, atol=1e-3)


@pytest.mark.parametrize("peclet", [1e3, 1e6])
def test_the_wiggles_of_an_unresolved_layer_die_out_upstream(method, peclet):
    """Beside the outlet they reach a quarter of the jump, and a tenth of that six spacings away."""
    problem = Problem(
        SQUARE,
        count=500,
        operator=f"-laplacian(u)/{peclet} + dx(u)",
        boundary=ACROSS,
        estimate=False,
    )
    values = problem.solve(Method(method)).values
    assert np.abs(values[problem.nodes.points[:, 0] < 0.7]).max() < 0.025
    assert values.min() > -0.3 and values.max() < 1.05


GMSH = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
4
1 1 "warm"
1 2 "cold"
2 3 "brick"
2 4 "foam"
$EndPhysicalNames
$Nodes
6
1 0 0 0
2 1 0 0
3 2 0 0
4 2 1 0
5 1.4 1 0
6 0 1 0
$EndNodes
$Elements
6
1 1 2 1 1 6 1
2 1 2 2 2 3 4
3 2 2 3 1 1 2 5
4 2 2 3 1 1 5 6
5 2 2 4 2 2 3 4
6 2 2 4 2 2 4 5
$EndElements
"""
WALL = """
domain: {}
nodes: {{count: 800}}
constants: {{k: 1}}
materials:
  - {{region: {}, constants: {{k: 0.8}}}}
  - {{region: {}, constants: {{k: 0.2}}}}
operator: -div(k*grad(u))
boundary:
  - {{{}, dirichlet: 20}}
  - {{{}, flux: 25*(-5 - u)}}
  - {{flux: 0}}
"""


def test_a_gmsh_file_gives_the_result_of_the_same_shapes(solve_text, tmp_path):
    (tmp_path / "wall.msh").write_text(GMSH)
    meshed = solve_text(
        WALL.format("{file: wall.msh}", "brick", "foam", "part: warm", "part: cold")
    )
    box, brick = "{box: {min: [0, 0], max: [2, 1]}}", "{polygon: [[0,0], [1,0], [1.4,1], [0,1]]}"
    shaped = solve_text(WALL.format(box, brick, box, "where: x == 0", "where: x == 2"))
    points = np.random.default_rng(0).random((50, 2)) * (2, 1)
    np.testing.assert_allclose(meshed(points), shaped(points), atol=0.03)
    np.testing.assert_allclose(meshed.flows, shaped.flows, rtol=5e-4)
    # Adiabatic strips bound the flow from below, and isothermal planes from above.
    assert 25 / (1 / 0.8 + 1 / 0.2 + 0.04) < meshed.flows[0] < 25 / (1.4 / 0.8 + 0.6 / 0.2)


def test_a_formula_of_the_solution_has_each_materials_constants():
    solution = layered(4, 0.5, 1.5).solve()
    np.testing.assert_allclose(solution([[0.2, 0.5], [0.8, 0.5]], "k*dx(u)"), 1.6)
