"""Linear elasticity against the closed forms of textbooks."""

import numpy as np
import pytest

import drbfpu
from drbfpu import Box, Dirichlet, Disk, Elasticity, Material, Pressure, Problem, Traction

E = 70e9
FREE = Traction([0, 0])
QUARTER = (Disk((0, 0), 2) - Disk((0, 0), 1, name="bore")) & Box((0, 0), (3, 3))
MIRRORS = [Dirichlet({"ux": 0}, where="x == 0"), Dirichlet({"uy": 0}, where="y == 0")]


@pytest.mark.parametrize(
    ("plane", "strains"),
    [("stress", (1, -0.3)), ("strain", (0.91, -0.39)), (None, (1, -0.3, -0.3))],
)
def test_a_bar_in_tension(method, plane, strains):
    dim = len(strains)
    held = [Dirichlet({f"u{axis}": 0}, where=f"{axis} == 0") for axis in "xyz"[:dim]]
    solution = Problem(
        Box((0,) * dim, (0.02, 0.01, 0.01)[:dim]),
        count=200,
        elasticity=Elasticity(E, 0.3, plane),
        boundary=[*held, Traction([1e8, 0, 0][:dim], where="x == 0.02"), Traction([0] * dim)],
    ).solve(drbfpu.Method(method, degree=2))
    np.testing.assert_allclose(
        solution.values * E / 1e8, solution.nodes.points * strains, atol=1e-7
    )
    columns, force = solution.columns(), 1e8 * 0.01 ** (dim - 1)
    mises = np.sqrt(0.79) if plane == "strain" else 1
    for name, stress in {"sxx": 1, "syy": 0, "sxy": 0, "von_mises": mises}.items():
        np.testing.assert_allclose(columns[name] / 1e8, stress, atol=1e-4)
    forces = np.zeros((dim + 2, dim))
    forces[[0, dim], 0] = -1, 1
    np.testing.assert_allclose(np.array(solution.flows) / force, forces, atol=1e-5)


@pytest.mark.parametrize("poisson", [0.3, 0.4999, 0.5])
def test_lames_tube_does_not_lock(method, poisson):
    solution = Problem(
        QUARTER,
        count=500,
        elasticity=Elasticity(E, poisson, "strain"),
        boundary=[*MIRRORS, Pressure(3e6, part="bore"), FREE],
    ).solve(method)
    points = solution.nodes.points
    squares = (points**2).sum(axis=1, keepdims=True)
    truth = (1 + poisson) * 1e6 / E * points * (1 - 2 * poisson + 4 / squares)
    error = np.abs(solution.values - truth).max() / truth.max()
    assert error < 1e-3 and error / 2 < solution.estimate
    assert solution([1.5, 0], "syy") == pytest.approx(1e6 * (1 + 4 / 2.25), rel=1e-2)
    np.testing.assert_allclose(solution.flows[:3], [[-3e6, 0], [0, -3e6], [3e6, 3e6]], atol=30)


@pytest.mark.parametrize("poisson", [0.25, 0.4999])
def test_a_hollow_sphere_about_its_axis(poisson):
    solution = Problem(
        QUARTER,
        count=600,
        coordinates="axisymmetric",
        elasticity=Elasticity(1, poisson),
        boundary=[MIRRORS[1], Pressure(7, part="bore"), FREE],
    ).solve()
    points = solution.nodes.points
    cubes = np.linalg.norm(points, axis=1, keepdims=True) ** 3
    truth = points * (1 - 2 * poisson + 4 * (1 + poisson) / cubes)
    assert np.abs(solution.values - truth).max() < 2e-3 * truth.max()
    assert solution.flows[0][1] == pytest.approx(-7 * np.pi, rel=1e-4)
    assert solution([1.5, 0], "szz") == pytest.approx(1 + 4 / 1.5**3, rel=1e-2)


@pytest.mark.parametrize(("soft", "poisson"), [(1e-2, 0), (1e3, 0), (1e-4, 0.499)])
def test_a_confined_column_of_two_materials_under_its_weight(soft, poisson):
    solution = Problem(
        Box((0, 0), (1, 2)),
        count=300,
        constants={"young": 1e9, "nu": 0, "rho": 2000},
        materials=[Material(Box((0, 0), (1, 1)), {"young": soft * 1e9, "nu": poisson, "rho": 500})],
        elasticity=Elasticity("young", "nu", "strain"),
        source=[0, "-10*rho"],
        boundary=[Dirichlet({"ux": 0}, where="x == 0 or x == 1"), MIRRORS[1], FREE],
    ).solve()
    modulus = soft * 1e9 * (1 - poisson) / ((1 + poisson) * (1 - 2 * poisson))
    assert solution([0.5, 2], "uy") == pytest.approx(-22_500 / modulus - 1e-5, rel=1e-4)
    assert solution.flows[1][1] == pytest.approx(25_000, rel=1e-5)


@pytest.mark.parametrize("solver", ["auto", "iterative"])
def test_a_slender_cantilever_bends_as_a_beam(solver):
    solution = Problem(
        Box((0, 0), (1, 0.02)),
        count=600,
        elasticity=Elasticity(E, 0, "stress"),
        boundary=[Dirichlet(0, where="x == 0"), Traction([0, -50], where="x == 1"), FREE],
    ).solve(solver=solver)
    assert solution([1, 0.01], "uy") == pytest.approx(-4 / (E * 0.02**3), rel=2e-3)
    np.testing.assert_allclose(solution.flows[0], [0, 1], atol=1e-3)


def test_a_round_shaft_in_torsion():
    solution = Problem(
        drbfpu.Cylinder((0, 0, 0), (0, 0, 2), 1),
        count=400,
        elasticity=Elasticity(2.6, 0.3),
        boundary=[
            Dirichlet(0, where="z == 0"),
            Traction(["-y", "x", 0], where="z == 2"),
            Traction([0, 0, 0]),
        ],
    ).solve(drbfpu.Method(degree=3))
    x, y, z = solution.nodes.points.T
    np.testing.assert_allclose(solution.values, np.c_[-y * z, x * z, 0 * z], atol=2e-3)


def test_an_accuracy_finds_the_stress_at_a_hole():
    """Kirsch's factor of 3, to which a width of 40 holes adds a thousandth."""
    solution = Problem(
        Box((0, 0), (40, 40)) - Disk(),
        accuracy=1e-5,
        elasticity=Elasticity(E, 0.3, "stress"),
        boundary=[*MIRRORS, Traction([1, 0], where="x == 40"), FREE],
    ).solve()
    assert solution([0, 1], "sxx") == pytest.approx(3, rel=1e-2)


@pytest.mark.parametrize(
    ("support", "shift"),
    [
        ([Dirichlet([0, 0], where="x == 0")], 0),
        ([Dirichlet({"uy": 0}, where="x == 0 and y == 0"), MIRRORS[0]], 0),
        ([Traction(["-2*ux", "-2*uy"], where="x == 0")], 0.5),
    ],
    ids=["clamp", "rollers and a pin", "springs"],
)
def test_ways_to_hold_a_bar(support, shift):
    boundary = [*support, Traction([1, 0], where="x == 1"), FREE]
    elasticity = Elasticity(1, 0, "stress")
    solution = Problem(
        Box((0, 0), (1, 1)), count=100, elasticity=elasticity, boundary=boundary
    ).solve()
    np.testing.assert_allclose(solution.values, (solution.nodes.points + shift) * (1, 0), atol=1e-7)
