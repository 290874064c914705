"""Differentiation on clouds that are long and thin, or that have a tight cluster."""

import numpy as np
import pytest

from drbfpu import InputError, InputWarning, differentiation, differentiation_matrix

pytestmark = pytest.mark.filterwarnings("error::drbfpu.errors.InputWarning")


def scattered(count, dim):
    return np.random.default_rng(0).random((count, dim))


def lattice(*counts):
    return np.indices(counts).reshape(len(counts), -1).T / (np.array(counts) - 1)


@pytest.mark.parametrize(
    ("unit", "sides", "method", "tolerance"),
    [
        (scattered(3000, 2), (5000, 2), "d-rbf-pu", 3e-3),
        (scattered(1000, 2), (1e-4, 1), "rbf-fd", 1e-2),
        (scattered(1000, 2), (5000, 2), "rbf-pu", 3e-3),
        (lattice(40, 40), (30, 2), "d-rbf-pu", 3e-3),
        (lattice(40, 40), (5000, 2), "d-rbf-pu", 3e-3),
        (lattice(200, 10), (5000, 2), "d-rbf-pu", 1e-2),
        (scattered(2000, 3), (5000, 2, 2), "d-rbf-pu", 2e-2),
        (scattered(2000, 3), (5000, 300, 2), "d-rbf-pu", 2e-2),
    ],
)
def test_derivatives_are_right_along_and_across_a_turned_box(unit, sides, method, tolerance):
    dim = len(sides)
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(dim, dim)))[0]
    nodes, wave = (unit * sides) @ turn + 7, (2 / np.array(sides)) @ turn
    phase, across = 2 * unit.sum(axis=1), turn[np.argmin(sides)]
    cases = {
        "dn(u)": wave @ across * np.cos(phase),
        "laplacian(u)": -wave @ wave * np.sin(phase),
        "dxy(u)": -wave[0] * wave[1] * np.sin(phase),
    }
    for operator, exact in cases.items():
        normals = np.tile(across, (len(nodes), 1))
        matrix = differentiation_matrix(nodes, operator, method=method, normals=normals)
        assert np.abs(matrix @ np.sin(phase) - exact).max() < tolerance * np.abs(exact).max()


def test_a_thin_cloud_still_resolves_short_waves_along_it_at_other_points():
    nodes = scattered(3000, 2) * (5000, 2)
    x, y = (points := (0.02 + 0.96 * nodes[:200] / (5000, 2)) * (5000, 2)).T
    found = differentiation_matrix(nodes, "x*dx(u)", points=points) @ np.sin(nodes @ (0.01, 1))
    assert np.abs(found / x - 0.01 * np.cos(0.01 * x + y)).max() < 1e-4


def test_a_refusal_names_the_users_own_coordinates():
    with pytest.raises(InputError, match=r"\(9000, 1\)"):
        differentiation_matrix(scattered(500, 2) * (5000, 2), "u", points=[[9000, 1]])


@pytest.mark.parametrize(
    "nodes", [scattered(500, 2), scattered(2000, 2) * (30, 1), lattice(9, 9, 9), lattice(60, 20)]
)
def test_ordinary_clouds_are_not_stretched(nodes, monkeypatch):
    matrix = differentiation_matrix(nodes, "laplacian(u)")
    monkeypatch.setattr(differentiation, "rounding_map", lambda *_: None)
    assert (matrix != differentiation_matrix(nodes, "laplacian(u)")).nnz == 0


def test_a_thin_ring_that_no_linear_map_mends_is_reported():
    angle, radius = (scattered(3000, 2) * (2 * np.pi, 2) + (0, 800)).T
    nodes = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    with pytest.warns(InputWarning, match="times as long as wide"):
        differentiation_matrix(nodes, "dx(u)")


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_rounding_is_reported_where_it_swamps_the_result_and_only_there(scale):
    unit = scattered(600, 2)
    nodes = np.vstack([unit[:500], 0.5 + 1e-7 * unit[500:]])
    with pytest.warns(InputWarning, match="Rounding swamps 100 rows"):
        differentiation_matrix(scale * nodes, "laplacian(u)")
    slope = scale * differentiation_matrix(scale * nodes, "dx(u)") @ np.sin(nodes[:, 0])
    assert np.abs(slope - np.cos(nodes[:, 0]))[500:].max() < 1e-4
