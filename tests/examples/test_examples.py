"""Every example, against a closed form or another solver."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest
import skfem
from scipy.optimize import brentq
from scipy.spatial import Delaunay
from scipy.special import i0, j0, j1, jn_zeros
from skfem.helpers import dot, grad

from drbfpu.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solve(name, at=None):
    """The columns of the example's CSV result."""
    options = []
    if at is not None:
        np.savetxt("at.csv", at, delimiter=",", header="x,y", comments="")
        options = ["--at", "at.csv"]
    assert main(["solve", str(EXAMPLES / f"{name}.yaml"), "--out", "u.csv", *options]) == 0
    return np.loadtxt("u.csv", delimiter=",", skiprows=1).T


@pytest.fixture
def results(capsys):
    """The columns of an example that gives no warning, by name, and its statistics."""

    def run(name):
        assert main(["solve", str(EXAMPLES / f"{name}.yaml"), "--out", "u.csv", "--json"]) == 0
        out, err = capsys.readouterr()
        assert "warning:" not in err
        return np.genfromtxt("u.csv", delimiter=",", names=True), json.loads(out)

    return run


def printed(name, capsys):
    runpy.run_path(str(EXAMPLES / f"{name}.py"))
    lines = capsys.readouterr().out.splitlines()
    return {label: float(value) for label, value in (line.split(":") for line in lines)}


def test_torsion_of_a_square_bar():
    assert solve("torsion_of_a_square_bar", [[0.5, 0.5]])[2] == pytest.approx(
        0.0736713533, abs=1e-6
    )


def finite_element_plate(h):
    """Vertices and values from curved quadratic triangles, on a mesh made without drbfpu."""
    holes = [(0.55 + 0.5j, 0.2), (1.4 + 0.45j, 0.25)]
    z = (
        np.linspace(0, 2, round(2 / h) + 1) + 1j * np.linspace(0, 1, round(1 / h) + 1)[:, None]
    ).ravel()
    for centre, radius in holes:
        circle = np.exp(2j * np.pi * np.linspace(0, 1, round(7 * radius / h), endpoint=False))
        z = np.append(z[abs(z - centre) > radius + 0.6 * h], centre + radius * circle)
    cells = Delaunay(np.column_stack([z.real, z.imag])).simplices
    for centre, radius in holes:
        cells = cells[abs(z[cells].mean(axis=1) - centre) > radius]
    straight = skfem.MeshTri(np.array([z.real, z.imag]), np.ascontiguousarray(cells.T))
    mesh = skfem.MeshTri2.from_mesh(straight)
    rims = []
    for centre, radius in holes:
        facets = straight.boundary_facets()
        rims.append(facets[abs(z[straight.facets[0, facets]] - centre) < radius + 1e-9])
        dofs = mesh.dofs.get_facet_dofs(rims[-1]).flatten()
        offset = mesh.doflocs[0, dofs] + 1j * mesh.doflocs[1, dofs] - centre
        curved = centre + radius * offset / abs(offset)
        mesh.doflocs[:, dofs] = curved.real, curved.imag

    basis = skfem.Basis(mesh, skfem.ElementTriP2())
    edge = basis.boundary(np.setdiff1d(mesh.boundary_facets(), np.concatenate(rims)))
    conduction = skfem.BilinearForm(lambda u, v, w: (1 + w.x[0] * w.x[1]) * dot(grad(u), grad(v)))
    matrix = conduction.assemble(basis) + skfem.BilinearForm(lambda u, v, _: 0.5 * u * v).assemble(
        edge
    )
    load = skfem.LinearForm(lambda v, _: 0.5 * 20 * v).assemble(edge)
    u = skfem.solve(*skfem.condense(matrix, load, x=basis.zeros() + 100, D=basis.get_dofs(rims[0])))
    return straight.p.T, u[basis.nodal_dofs[0]]


def test_plate_with_holes_agrees_with_finite_elements():
    points, expected = finite_element_plate(0.02)
    np.testing.assert_allclose(solve("plate_with_holes", points)[2], expected, rtol=3e-4)


def test_bushing_from_stl():
    x, y, _, u = solve("bushing_from_stl")
    slope = 0.1 * (90 - 20) / (1 / 20 + 0.1 * np.log(2))
    np.testing.assert_allclose(u, 90 - slope * np.log(np.hypot(x, y) / 10), rtol=5e-3)


def test_cooling_rod():
    x, y, u = solve("cooling_rod")
    brackets = zip([0, *jn_zeros(1, 5)], jn_zeros(0, 6), strict=True)
    k = np.array([brentq(lambda k: k * j1(k) - 2 * j0(k), a, b) for a, b in brackets])
    amplitudes = 2 * j1(k) / (k * (j0(k) ** 2 + j1(k) ** 2)) * np.exp(-0.2 * k**2)
    np.testing.assert_allclose(u, j0(np.outer(np.hypot(x, y), k)) @ amplitudes, atol=2e-4)


def test_flow_past_a_cylinder():
    x, y, u = solve("flow_past_a_cylinder")
    np.testing.assert_allclose(u, (x + 1j * y + 1 / (x + 1j * y)).real, atol=1e-3)


def finite_element_heat_sink():
    """Vertices and values from quadratic triangles, finer where the solution is singular."""
    cosine = (1 - np.cos(np.linspace(0, np.pi, 25)[:-1])) / 2
    grading = 3 * cosine**2 - 2 * cosine**3

    def lines(*marks):
        return np.append(marks[:-1] + np.outer(grading, np.diff(marks)), marks[-1]) / 1000

    mesh = skfem.MeshTri.init_tensor(lines(0, 4, 12, 20, 26, 34, 40, 48, 56, 60), lines(0, 8, 30))
    mesh = mesh.restrict(lambda p: (p[1] < 0.008) | ((p[0] - 0.004) % 0.022 < 0.008))
    basis = skfem.Basis(mesh, skfem.ElementTriP2())
    air = basis.boundary(mesh.facets_satisfying(lambda p: p[1] > 0, boundaries_only=True))
    matrix = skfem.BilinearForm(lambda u, v, _: 50 * dot(grad(u), grad(v))).assemble(basis)
    matrix += skfem.BilinearForm(lambda u, v, _: 200 * u * v).assemble(air)
    load = skfem.LinearForm(lambda v, _: 200 * 20 * v).assemble(air)
    hot = basis.get_dofs(lambda p: (p[1] == 0) & (abs(p[0] - 0.03) < 0.01))
    u = skfem.solve(*skfem.condense(matrix, load, x=basis.zeros() + 80, D=hot))
    return mesh.p.T, u[basis.nodal_dofs[0]]


def test_heat_sink_has_the_accuracy_that_it_asks_for():
    points, expected = finite_element_heat_sink()
    assert abs(solve("heat_sink", points)[2] - expected).max() < 1e-3 * np.ptp(expected)


def test_lagged_pipe(results):
    resistances = 1 / (500 * 0.04), np.log(5 / 4) / 50, np.log(2) / 0.04, 1 / (10 * 0.1)
    flow = 2 * np.pi * (150 - 20) / sum(resistances)
    assert results("lagged_pipe")[1]["flows"] == pytest.approx([flow, -flow], rel=1e-4)


def test_hollow_sphere(results):
    flow = 4 * np.pi * 100 / (1 - 1 / 2)
    assert results("hollow_sphere")[1]["flows"] == pytest.approx([flow, -flow], rel=1e-4)


def test_fast_channel(results):
    table = results("fast_channel")[0]
    decay = np.sqrt(500**2 + np.pi**2) - 500
    expected = np.exp(-decay * table["x"]) * np.sin(np.pi * table["y"])
    np.testing.assert_allclose(table["u"], expected, atol=1e-3)


def test_heat_pulse(results):
    table, rate = results("heat_pulse")[0], np.pi**2 / 2
    amplitude = 500 * (np.exp(-rate * 0.399) - np.exp(-rate * 0.4)) / rate
    np.testing.assert_allclose(table["u"], 0.5 + amplitude * np.cos(np.pi * table["x"]), atol=1e-4)


def test_radiating_wall(results):
    def conducted(outside):  # by Kirchhoff's transform
        return (1200 - outside + 0.001 * (1200**2 - outside**2)) / 0.2

    outside = brentq(lambda u: conducted(u) - 0.8 * 5.67e-8 * (u**4 - 300**4), 300, 1200)
    flow = results("radiating_wall")[1]["flows"][0]
    assert flow == pytest.approx(0.1 * conducted(outside), rel=1e-5)


def test_catalyst_pellet(results):
    table = results("catalyst_pellet")[0]
    a = i0(2 * np.hypot(table["x"], table["y"])) / i0(2)
    np.testing.assert_allclose([table["a"], table["b"]], [a, (1 - a) / 2], atol=1e-4)


def test_tube_under_pressure(results):
    table = results("tube_under_pressure")[0]
    r, stress = np.hypot(table["x"], table["y"]), 100e6 / 3  # Lamé's solution
    radial = 1.3 / 210e9 * stress * (0.4 * r + 0.2**2 / r)
    np.testing.assert_allclose(np.hypot(table["ux"], table["uy"]), radial, rtol=1e-4)
    np.testing.assert_allclose(table["sxx"] + table["syy"], 2 * stress, rtol=1e-2)


def test_drum(results):
    expected = [jn_zeros(n, 1)[0] ** 2 for n in (0, 1, 1, 2)]
    assert results("drum")[1]["eigenvalues"] == pytest.approx(expected, rel=1e-4)


def test_bored_sleeve(results):
    flow = 2 * np.pi * 0.5 / np.arccosh((1 + 0.4**2 - 0.2**2) / (2 * 0.4))
    assert results("bored_sleeve")[1]["flows"] == pytest.approx([flow, 0, -flow], abs=2e-3 * flow)


def test_every_example_is_tested_and_listed():
    tutorial = (EXAMPLES.parent / "docs/tutorial.md").read_text(encoding="utf-8")
    for file in EXAMPLES.glob("*.*"):
        if file.name != "moving_least_squares.py":  # the workflow's tests run it
            assert any(name.startswith(f"test_{file.stem}") for name in globals())
            assert f"`{file.name}`" in tutorial


def test_eccentric_cable(capsys):
    # The Möbius map (z - a)/(1 - a z) keeps the sheath and centres the core, which spans 0 to 0.6.
    a = brentq(lambda a: (0.6 - a) / (1 - 0.6 * a) - a, 0, 0.6)
    potential = np.log((0.8 - a) / (1 - 0.8 * a)) / np.log(a)
    field = -(1 / (0.8 - a) + a / (1 - 0.8 * a)) / np.log(a)
    expected = {"potential": potential, "field": field}
    assert printed("eccentric_cable", capsys) == pytest.approx(expected, rel=2e-4)
    assert Path("cable.png").stat().st_size > 10_000
    assert len((EXAMPLES / "eccentric_cable.py").read_text().splitlines()) <= 12


def test_scattered_derivatives(capsys):
    u = np.sin(0.6) * np.exp(-0.2)
    expected = {"u": u, "dx(u)": 2 * np.cos(0.6) * np.exp(-0.2), "laplacian(u)": -3 * u}
    assert printed("scattered_derivatives", capsys) == pytest.approx(expected, rel=1e-5)


def test_the_inputs_are_those_that_their_script_makes():
    runpy.run_path(str(EXAMPLES / "inputs/make_inputs.py"))
    made, kept = (
        np.genfromtxt(folder / "cylinder_nodes.csv", delimiter=",")
        for folder in (Path(), EXAMPLES / "inputs")
    )
    np.testing.assert_allclose(made, kept, atol=2e-8)
    assert Path("bushing.stl").stat().st_size == (EXAMPLES / "inputs/bushing.stl").stat().st_size
