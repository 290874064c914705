from functools import cache
from itertools import combinations
from math import factorial

import meshio
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

import drbfpu
from drbfpu import Box, Disk, generate_nodes
from drbfpu.drivers.solve import solve
from drbfpu.io import cells as display
from drbfpu.io import plot
from drbfpu.io.outputs import save
from drbfpu.io.problem_file import read_problem_file

HOLED = (
    "domain: {difference: [{box: {min: [0, 0], max: [1, 1]}}, "
    "{disk: {centre: [0.5, 0.5], radius: 0.25}}]}\n"
)
BAR = "domain: {box: {min: [0, 0], max: [2, 1]}}\nnodes: {count: 200}\n"
RIGHT = "materials: [{region: {box: {min: [1, -1], max: [3, 2]}}, constants: {k: 3}}]\n"
# Polynomials in each material, which are solved exactly.
PROBLEMS = {
    "materials": BAR + RIGHT + "constants: {k: 1}\noperator: -div(k*grad(u))\nboundary: "
    "[{where: x == 0, dirichlet: 0}, {where: x == 2, dirichlet: 4}, {flux: 0}]",
    "several": BAR + "unknowns: [a, b]\noperator: {a: -laplacian(a), b: -2*laplacian(b) + a}\n"
    "exact: {a: x*y, b: y}\nboundary: [{dirichlet: {a: exact, b: exact}}]",
    "elastic": BAR + RIGHT + "constants: {k: 1}\n"
    "elasticity: {young: 1000*k, poisson: 0, plane: stress}\nboundary: [{where: x == 0, "
    "dirichlet: {ux: 0, uy: 0}}, {where: x == 2, traction: [3, 0]}, {traction: [0, 0]}]",
    "layers": BAR + RIGHT + "constants: {k: 1}\n"
    "elasticity: {young: 1000*k, poisson: 0, plane: stress}\n"
    "boundary: [{dirichlet: {ux: 0, uy: y/1000}}]",
    "modes": BAR + "eigenvalues: 2\nboundary: [{dirichlet: 0}]",
    "transient": BAR + "exact: t*x\ntime: {end: 1, step: 0.5}\nboundary: [{dirichlet: exact}]",
    "collocation": HOLED + "nodes: {count: 300}\nmethod: {recipe: robust}\nexact: t + x*y\n"
    "time: {end: 1, step: 0.5}\nboundary: [{dirichlet: exact}]",
    "channel": "domain: {box: {min: [0, 0], max: [1, 50]}}\nnodes: {count: 900}\n"
    "coordinates: axisymmetric\nexact: y\nboundary: [{dirichlet: exact}]",
    "bore": "domain: {difference: [{box: {min: [0, 0, 0], max: [2, 2, 1]}}, "
    "{cylinder: {from: [1, 1, -1], to: [1, 1, 2], radius: 0.5}}]}\nnodes: {count: 600}\n"
    "method: {degree: 2}\nexact: x + 2*z\nboundary: [{dirichlet: exact}]",
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    @cache
    def answer(name):
        path = tmp_path_factory.mktemp(name) / "p.yaml"
        path.write_text(PROBLEMS[name])
        file = read_problem_file(path)
        return solve(file.problem(), file.method, file.solver)

    return answer


def vtu(solution, folder):
    save(solution, folder / "u.vtu")
    return meshio.read(folder / "u.vtu")


def volumes(points, cells):
    dim = cells.shape[1] - 1
    return np.linalg.det((points[cells[:, 1:]] - points[cells[:, :1]])[..., :dim]) / factorial(dim)


def drawn(solution):
    canvas = FigureCanvasAgg(Figure(layout="constrained"))
    plot._fill(canvas.figure, solution)
    return canvas.figure


def colours_at(ax, points):
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3]
    return [pixels[int(row), int(column)] for column, row in ax.transData.transform(points)]


@pytest.mark.parametrize(
    ("name", "volume", "area"),
    [("collocation", 1 - np.pi / 16, 4 + np.pi / 2), ("bore", 4 - np.pi / 4, 16 + np.pi / 2)],
)
def test_cells_fill_the_part_without_cracks(solved, tmp_path, name, volume, area):
    mesh = vtu(solved(name), tmp_path)
    cells = mesh.cells[0].data
    assert volumes(mesh.points, cells).min() > -1e-12
    assert volumes(mesh.points, cells).sum() == pytest.approx(volume, rel=0.02)
    sides = np.vstack([cells[:, k] for k in combinations(range(len(cells.T)), len(cells.T) - 1)])
    sides, counts = np.unique(np.sort(sides), axis=0, return_counts=True)
    edges = np.diff(mesh.points[sides[counts == 1]], axis=1)
    areas = np.sqrt(np.linalg.det(edges @ edges.transpose(0, 2, 1))) / edges.shape[1]
    assert areas.sum() == pytest.approx(area, rel=0.02)


def test_vtu_has_the_material_the_flux_and_the_estimate(solved, tmp_path):
    mesh = vtu(solved("materials"), tmp_path)
    right = mesh.points[mesh.cells[0].data, 0].mean(axis=1) > 1
    np.testing.assert_array_equal(mesh.cell_data["material"][0], right)
    assert abs(mesh.point_data["flux"] - [-3, 0, 0]).max() < 1e-6
    assert mesh.point_data["error_estimate"].max() == solved("materials").estimate


def test_vtu_has_every_unknown_with_its_flux(solved, tmp_path):
    mesh = vtu(solved("several"), tmp_path)
    (x, y, z), data = mesh.points.T, mesh.point_data
    np.testing.assert_allclose([data["a"], data["b"]], [x * y, y], atol=1e-7)
    np.testing.assert_allclose(data["flux_a"].T, [-y, -x, z], atol=1e-6)
    np.testing.assert_allclose(data["flux_b"].T, [z, z - 2, z], atol=1e-6)


def test_vtu_has_the_displacement_and_the_stresses(solved, tmp_path):
    mesh = vtu(solved("elastic"), tmp_path)
    (x, _, z), data = mesh.points.T, mesh.point_data
    stretch = np.minimum(3 * x, 2 + x) / 1000
    np.testing.assert_allclose(data["displacement"].T, [stretch, z, z], atol=1e-9)
    found = [data[name] for name in ("sxx", "syy", "sxy", "von_mises")]
    np.testing.assert_allclose(found, [z + 3, z, z, z + 3], atol=1e-5)


def test_each_frame_has_its_own_flux(solved, tmp_path):
    vtu(solved("transient"), tmp_path)
    for n, time in enumerate([0, 0.5, 1]):
        flux = meshio.read(tmp_path / f"u_{n:04}.vtu").point_data["flux"]
        assert abs(flux - [-time, 0, 0]).max() < 1e-6


def test_collocation_is_interpolated_to_added_points(tmp_path):
    nodes = generate_nodes(Box((0, 0), (1, 1)), count=200)
    keep = abs(nodes.points - 0.5).min(axis=1) < 0.499
    # The domain's corners are no nodes, so the cells must add them.
    cut = drbfpu.Nodes(nodes.points[keep], nodes.normals[keep])
    cut.domain = nodes.domain
    time = drbfpu.Time(end=1, step=0.5)
    problem = drbfpu.Problem(cut, exact="t + x*y", boundary=[drbfpu.Dirichlet("exact")], time=time)
    vtu(problem.solve(drbfpu.Method(recipe="robust")), tmp_path)
    mesh = meshio.read(tmp_path / "u_0001.vtu")
    x, y, _ = mesh.points.T
    assert len(x) > len(cut)
    np.testing.assert_allclose(mesh.point_data["u"], 0.5 + x * y, atol=1e-7)


def test_a_cloud_without_sound_cells_is_still_shown(solved, tmp_path, monkeypatch):
    def refuse(nodes):
        raise drbfpu.InputError("No cells.")

    solution = solved("collocation")
    monkeypatch.setattr(display, "cells_of", refuse)
    with pytest.warns(drbfpu.InputWarning, match="only roughly"):
        mesh = vtu(solution, tmp_path)
    assert volumes(mesh.points, mesh.cells[0].data).sum() == pytest.approx(1 - np.pi / 16, rel=0.01)


def test_sections_of_a_bore(solved):
    cells = solved("bore").function.simplices
    height, sides = cells.points[:, 2] - 0.3, display.sides_of(cells.corners)
    triangles = display.section(cells.corners, height, cells.points)
    np.testing.assert_allclose(triangles[..., 2], 0.3)
    areas = abs(np.linalg.det(triangles[:, 1:, :2] - triangles[:, :1, :2])) / 2
    assert areas.sum() == pytest.approx(4 - np.pi / 4, rel=0.02)
    outline = display.section(sides[display.unshared(sides)], height, cells.points)
    assert np.linalg.norm(np.diff(outline, axis=1), axis=2).sum() == pytest.approx(8 + np.pi, 0.02)


def test_the_picture_shows_the_values_and_leaves_the_hole_blank():
    nodes = generate_nodes(Box((0, 0), (1, 1)) - Disk((0.5, 0.5), 0.25), count=400)
    solution = drbfpu.Problem(nodes, source=0, boundary=[drbfpu.Dirichlet("x")]).solve()
    ax = solution.plot(FigureCanvasAgg(Figure()).figure.add_subplot())
    hole, cold, hot = colours_at(ax, [(0.5, 0.5), (0.03, 0.5), (0.97, 0.5)])
    assert hole.tolist() == [255, 255, 255]
    assert cold[1] < 40 and hot[1] > 200 and hot[2] < 60


def test_an_elastic_picture_is_deformed_by_the_factor_that_it_states(solved):
    figure = drawn(solved("elastic"))
    assert "von Mises stress, peak 3; displacements drawn × 50" in figure.get_suptitle()
    ax = figure.axes[0]
    within, beyond = colours_at(ax, [(2.19, 0.5), (2.215, 0.5)])  # the end moves by 0.004
    assert within.min() < 200 and beyond.min() == 255
    (red,) = (
        own for own in ax.collections if np.array_equal(own.get_edgecolor(), [to_rgba("orangered")])
    )
    np.testing.assert_allclose(np.array(red.get_segments())[..., 0], 1.15, atol=1e-6)


def test_a_stress_jumps_between_materials(solved):
    body, (stress,) = plot._quantities(solved("layers"))
    right = body.points[body.cells, 0].mean(axis=1) > 1
    assert abs(stress.values[body.cells] - np.where(right, 3, 1)[:, None]).max() < 1e-5


def test_each_unknown_and_mode_has_a_panel(solved):
    assert [ax.get_title() for ax in drawn(solved("several")).axes] == ["a", "b"]
    titles = [ax.get_title().split() for ax in drawn(solved("modes")).axes]
    assert [float(t[-1]) for t in titles] == pytest.approx(np.pi**2 * np.array([1.25, 2]), 1e-3)


def test_a_thin_domain_is_stretched_and_says_so(solved):
    ax = drawn(solved("channel")).axes[0]
    assert ax.get_xlabel() == "x, the radius\n(stretched 10×)" and ax.get_aspect() == 0.1


@pytest.mark.parametrize("name", [name for name in PROBLEMS if name != "layers"])
def test_a_loaded_solution_gives_the_same_results(solved, tmp_path, name):
    solution = solved(name)
    save(solution, tmp_path / "first.h5")
    drbfpu.load_solution(tmp_path / "first.h5").save(tmp_path / "again.h5")
    loaded = drbfpu.load_solution(tmp_path / "again.h5")
    assert (loaded.statistics, loaded.about) == (solution.statistics, solution.about)
    points = np.random.default_rng(0).uniform(0.05, 0.2, (5, solution.nodes.dim))
    np.testing.assert_equal(loaded.columns(points), solution.columns(points))
    np.testing.assert_equal(loaded.states, solution.states)
    np.testing.assert_equal(vtu(loaded, tmp_path).point_data, vtu(solution, tmp_path).point_data)
    assert drawn(loaded).get_suptitle() == drawn(solution).get_suptitle()
