"""The contract that every competitor keeps, and the parts that the adapters are built from."""

import numpy as np
import pytest
import scipy.sparse as sparse

from drbfpu.bench.peers import meshes
from drbfpu.bench.peers.competitors import COMPETITORS, family, installed
from drbfpu.bench.peers.solvers import SOLVERS, solve_constrained, usable
from drbfpu.errors import NumericalError

pytest.importorskip("sympy")
from drbfpu.bench.peers.problems import Poisson, relative_error

LOCAL = {"kernel": "phs5", "degree": 4}
# Competitor, settings, solver, and by problem the size and the error that it must beat.
CONTRACT = [
    *(
        (name, {"degree": 4}, "auto", {"square-mixed": (1000, 5e-3), "ball-mixed": (700, 5e-2)})
        for name in family("ours")
    ),
    (
        "ngsolve",
        {"degree": 5},
        "sparsecholesky",
        {"square-mixed": (2000, 1e-3), "disk-mixed": (4000, 1e-3), "ball-mixed": (3000, 1e-2)},
    ),
    ("ngsolve", {"degree": 8, "cell": "quadrilateral"}, "bddc", {"disk-dirichlet": (6000, 1e-4)}),
    (
        "treverhines-rbf",
        LOCAL,
        "superlu",
        {"square-mixed": (1000, 5e-3), "ball-mixed": (700, 5e-2)},
    ),
    ("treverhines-rbf", LOCAL | {"ghosts": "all"}, "superlu", {"square-dirichlet": (1000, 5e-3)}),
    (
        "treverhines-rbf-global",
        {"shape": 0.15, "ghosts": "all", "ghost_distance": 1},
        "dense",
        {"square-mixed": (700, 1e-3), "ball-mixed": (700, 2e-2)},
    ),
    (
        "rbflab",
        {"kernel": "imq", "shape": 0.12, "ghosts": "all"},
        "dense",
        {"square-mixed": (500, 1e-3), "ball-mixed": (700, 2e-2)},
    ),
    ("rbflab", {"kernel": "phs3", "degree": 2}, "superlu", {"square-mixed": (200, 1e-1)}),
    *(
        (name, {"cell": cell, "degree": degree}, "superlu", cases)
        for name in ("scikit-fem", "scikit-fem-batched")
        for cell, degree, cases in (
            ("quadrilateral", 5, {"square-dirichlet": (2000, 1e-4), "disk-mixed": (4000, 1e-3)}),
            ("triangle", 4, {"square-mixed": (2000, 1e-3), "disk-mixed": (4000, 1e-3)}),
            ("hexahedron", 2, {"ball-mixed": (2000, 5e-2)}),
            ("tetrahedron", 2, {"ball-mixed": (2000, 5e-2)}),
        )
    ),
]


def solved(name, problem, size, settings, solver):
    if not installed(name):
        pytest.skip(f"{name} is not installed")
    competitor = COMPETITORS[name]
    competitor.check(settings, [solver])
    adapter, settings = competitor.load(), settings | competitor.fixed
    assert adapter.rates(settings).order >= 2
    return adapter.solve(problem, adapter.prepare(problem, size, settings), settings, solver)


def error(problem, answer):
    return relative_error(answer.evaluate(problem.probes[:500]), problem.truth[:500])


def test_every_competitor_is_under_contract():
    assert {entry[0] for entry in CONTRACT} == set(COMPETITORS)


@pytest.mark.parametrize(
    ("name", "settings", "solver", "problem", "size", "bound"),
    [(*entry[:3], problem, *case) for entry in CONTRACT for problem, case in entry[3].items()],
)
def test_contract(name, settings, solver, problem, size, bound):
    problem = Poisson.named(problem)
    answer = solved(name, problem, size, settings, solver)
    assert 0 < error(problem, answer) < bound
    assert size / 2.5 < answer.nodes < size * 2.5
    assert answer.nonzeros > answer.nodes
    assert {phase.split(":")[0] for phase in answer.phases} == {"setup", "solve"}
    if COMPETITORS[name].family != "elements":
        assert answer.nodes == len(problem.nodes(size))


@pytest.mark.parametrize("problem", ["square-mixed", "ball-mixed"])
def test_data_belong_to_the_exact_solution(problem):
    problem, step = Poisson.named(problem), 1e-4
    x = np.random.default_rng(0).uniform(0.1, 0.5, (problem.dim, 20))
    shifts = step * np.eye(problem.dim)[:, :, None]
    second = sum(problem.exact(*(x + s)) + problem.exact(*(x - s)) for s in shifts)
    laplacian = (second - 2 * problem.dim * problem.exact(*x)) / step**2
    assert problem.source(*x) == pytest.approx(-laplacian, abs=1e-4)
    normal = x / np.linalg.norm(x, axis=0)
    slope = (problem.exact(*(x + step * normal)) - problem.exact(*(x - step * normal))) / step / 2
    assert problem.flux(*x, *normal) == pytest.approx(slope, abs=1e-5)


@pytest.mark.parametrize(
    ("problem", "cell", "degree"),
    [("disk-mixed", "quadrilateral", 6), ("ball-mixed", "tetrahedron", 2)],
)
def test_points_are_found_in_curved_cells(problem, cell, degree):
    pytest.importorskip("skfem")
    from drbfpu.bench.peers.elements import build_space, interpolate

    problem = Poisson.named(problem)
    space, at = build_space(problem, 2000, cell, degree), problem.probes[:300]
    assert interpolate(space, space.points[0], at) == pytest.approx(at[:, 0], abs=1e-10)
    assert np.isnan(interpolate(space, space.points[0], at[:1] + 3)).all()


def test_curved_elements_keep_their_order():
    problem, settings = Poisson.named("disk-mixed"), {"cell": "quadrilateral", "degree": 4}
    coarse, fine = (solved("scikit-fem", problem, n, settings, "superlu") for n in (3000, 14000))
    gain = error(problem, coarse) / error(problem, fine)
    assert 2 * np.log(gain) / np.log(fine.nodes / coarse.nodes) > 4


@pytest.mark.parametrize(("dim", "volume"), [(2, np.pi), (3, 4 * np.pi / 3)])
def test_round_meshes_fill_the_ball_once(dim, volume):
    vertices, cells = meshes.cube_cells(12, dim, True)
    assert cells.shape[-1] == meshes.cell_count(12, dim, True)
    points = meshes.to_ball(vertices)
    assert np.linalg.norm(points[:, np.abs(vertices).max(axis=0) > 0.999], axis=0) == pytest.approx(
        1
    )
    corners = points.T[meshes.simplices(cells).T]
    volumes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / (2 if dim == 2 else 6)
    assert volumes.sum() == pytest.approx(volume, rel=0.01)
    assert volumes.max() < 30 * volumes.min()


@pytest.mark.parametrize("kernel", ["phs3", "phs5", "phs7", "phs9"])
@pytest.mark.parametrize("diff", [(1, 0), (0, 2), (0, 0, 1), (2, 0, 0)])
def test_closed_form_derivatives_are_those_of_the_librarys_kernel(kernel, diff):
    pytest.importorskip("rbf")
    from drbfpu.bench.peers.adapters.treverhines import OddSpline

    spline, step = OddSpline(kernel), 1e-4 * np.sign(diff)
    centres = np.random.default_rng(0).random((6, len(diff)))
    left, middle, right = (spline(centres[:2] + k * step, centres) for k in (-1, 0, 1))
    expected = (right - left) / 2e-4 if sum(diff) == 1 else (right - 2 * middle + left) / 1e-8
    assert spline(centres[:2], centres, diff=diff) == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("solver", SOLVERS)
def test_solvers_agree_with_a_dense_solve(solver, symmetric):
    if not usable([solver]):
        pytest.skip(f"{solver} is not installed")
    matrix = sparse.diags([-1, 2.1, -1 if symmetric else -0.8], [-1, 0, 1], (40, 40), format="csr")
    truth, free = np.cos(np.arange(40.0)), np.arange(40) % 39 > 0
    rows, start = matrix[free], np.where(free, 0, truth)
    values = solve_constrained(
        rows, rows @ truth, start, free, solver, symmetric=symmetric, tolerance=1e-12
    )
    assert values == pytest.approx(truth, abs=1e-8)


def test_a_singular_system_is_a_failure_and_no_answer():
    rows, free = sparse.csr_matrix(np.ones((3, 3))), np.ones(3, dtype=bool)
    with pytest.raises(NumericalError):
        solve_constrained(
            rows, np.arange(3.0), np.zeros(3), free, "superlu", symmetric=False, tolerance=1e-10
        )


def test_the_lapack_floor_solves_its_systems():
    from drbfpu.bench.peers.lapack import saddle_point_system, solve_repeatedly

    matrix, rhs = saddle_point_system(20, 6), np.random.default_rng(0).random((3, 26))
    assert solve_repeatedly(matrix, rhs, 2)[0] @ matrix == pytest.approx(rhs, abs=1e-8)
