"""The estimate admits the error, and an accuracy is met or refused."""

import re
import warnings

import numpy as np
import pytest
from scipy.spatial import KDTree

import drbfpu
from drbfpu import Box, Dirichlet, Flux, InputWarning, Method, NumericalError, Problem

SQUARE = Box((0, 0), (1, 1))


def smooth(rng):
    a, b = rng.uniform(2, 14, 2)
    u = f"sin({a}*x + 1)*cos({b}*y)"
    data = {"source": f"{a * a + b * b}*{u}", "boundary": Dirichlet(u)}
    return SQUARE, data, lambda x, y: np.sin(a * x + 1) * np.cos(b * y)


def peaked(rng):
    (a, b), c = rng.uniform(0.2, 0.8, 2), 10 ** rng.uniform(1.5, 3.5)
    square = f"((x - {a})^2 + (y - {b})^2)"
    u = f"exp(-{c}*{square})"
    data = {"source": f"4*{c}*(1 - {c}*{square})*{u}", "boundary": Dirichlet(f"x + {u}")}
    return SQUARE, data, lambda x, y: x + np.exp(-c * ((x - a) ** 2 + (y - b) ** 2))


def singular(rng):
    """A sector with a given value on one face and none on the other."""
    angle = rng.uniform(1.1, 1.9) * np.pi
    order, tip = np.pi / (2 * angle), (3 * np.cos(angle), 3 * np.sin(angle))
    fan = [(3 * np.cos(a), 3 * np.sin(a)) for a in np.linspace(0, angle, 6)[:-1]]

    def mode(x, y):
        turned = np.arctan2(y, x) + 2 * np.pi * (np.arctan2(y, x) < angle / 2 - np.pi)
        return np.hypot(x, y) ** order * np.sin(order * turned)

    face = f"abs({tip[0]}*y - ({tip[1]})*x) < 1e-9 and {tip[0]}*x + ({tip[1]})*y > 1e-9"
    boundary = [Flux(0, where=face), Dirichlet(mode)]
    return drbfpu.Polygon([(0, 0), *fan, tip]), {"boundary": boundary}, mode


def helmholtz(rng):
    k, turn = rng.uniform(8, 25), rng.uniform(0, np.pi)
    a, b = k * np.cos(turn), k * np.sin(turn)
    data = {"operator": f"-laplacian(u) - {k * k}*u", "boundary": Dirichlet(f"sin({a}*x + {b}*y)")}
    return SQUARE, data, lambda x, y: np.sin(a * x + b * y)


def layer(rng):
    peclet = 10 ** rng.uniform(1, 2.5)
    data = {
        "operator": f"-laplacian(u) + {peclet}*dx(u)",
        "boundary": Dirichlet(f"exp({peclet}*(x - 1))"),
    }
    return SQUARE, data, lambda x, y: np.exp(peclet * (x - 1))


KINDS = [smooth, peaked, singular, helmholtz, layer]


def true_error(solution, domain, truth):
    """At the nodes and between them, as a share of the range."""
    low, high = domain.bounds
    points = np.random.default_rng(0).uniform(low, high, (4000, 2))
    points = np.vstack([solution.nodes.points, points[domain.contains(points)]])
    return np.abs(solution(points) - truth(*points.T)).max() / np.ptp(truth(*points.T))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_the_estimate_admits_the_error_and_a_large_one_is_warned_of(kind, seed):
    rng = np.random.default_rng(seed)
    domain, data, truth = kind(rng)
    problem = Problem(domain, count=int(rng.integers(200, 1200)), **data)
    with warnings.catch_warnings(record=True, action="always") as caught:
        solution = problem.solve(("d-rbf-pu", "rbf-pu", "rbf-fd")[seed % 3])
    error = true_error(solution, domain, truth)
    assert caught or error < 0.02
    assert bool(caught) == (solution.estimate > 0.01)
    assert min(error, 1) / 2 <= solution.estimate <= 20 * error


def test_the_warning_names_the_place_of_a_source_that_no_node_sees():
    source = "exp(-((x - 0.71)^2 + (y - 0.32)^2)/1e-5)"
    with pytest.warns(InputWarning, match="accuracy") as caught:
        solution = Problem(SQUARE, count=300, source=source, boundary=Dirichlet(0)).solve()
    named = re.search(r"\(([\d.]+), ([\d.]+)\)", str(caught[0].message)).groups()
    for place in (np.array(named, float), solution.statistics["estimate_at"]):
        np.testing.assert_allclose(place, (0.71, 0.32), atol=0.08)
    assert solution.flows[0] == pytest.approx(-np.pi * 1e-5, rel=1e-2)


def test_the_exact_solution_does_not_enter_the_estimate_or_the_refinement():
    domain, data, _ = peaked(np.random.default_rng(2))
    blind, misled = (
        Problem(domain, accuracy=1e-3, exact=exact, **data).solve() for exact in (None, "5 + y")
    )
    assert misled.error > 0.5
    assert blind.statistics["refinements"] == misled.statistics["refinements"]


def test_without_the_estimate_the_values_are_the_same_and_nothing_is_said():
    domain, data, _ = singular(np.random.default_rng(0))
    silent = Problem(domain, count=200, estimate=False, **data).solve()
    with pytest.warns(InputWarning):
        judged = Problem(domain, count=200, **data).solve()
    assert silent.estimate is None and silent.statistics["estimate_seconds"] == 0
    np.testing.assert_array_equal(silent.values, judged.values)


@pytest.mark.parametrize(
    ("kind", "accuracy"), [(smooth, 1e-6), (peaked, 1e-4), (singular, 3e-3), (layer, 1e-3)]
)
def test_an_accuracy_is_met(kind, accuracy):
    domain, data, truth = kind(np.random.default_rng(7))
    solution = Problem(domain, accuracy=accuracy, **data).solve()
    rounds = solution.statistics["refinements"]
    assert len(rounds) > 1 and rounds[-1]["nodes"] == len(solution.nodes) < 15_000
    assert solution.estimate <= accuracy and true_error(solution, domain, truth) <= accuracy


def test_unresolved_waves_make_no_corner_look_singular():
    wave = Dirichlet("sin(36*x + 48*y)")
    data = {"operator": "-laplacian(u) - 3600*u", "source": 0, "boundary": wave}
    points = Problem(Box((0, 0), (1, 1)), accuracy=0.2, **data).solve().nodes.points
    gaps = KDTree(points).query(points, [2])[0]
    assert gaps.min() > 0.3 * np.median(gaps)


def test_an_accuracy_beyond_ones_own_cloud_is_refused_with_what_was_reached():
    domain, data, _ = smooth(np.random.default_rng(0))
    made = drbfpu.generate_nodes(domain, count=500)
    cloud = drbfpu.Nodes(made.points, made.normals)
    reached = Problem(cloud, accuracy=0.05, **data).solve().estimate
    with pytest.raises(NumericalError, match=f"own cloud.*{reached:.1e}"):
        Problem(cloud, accuracy=1e-5, **data).solve()


@pytest.mark.parametrize("recipe", ["paper", "robust"])
def test_collocation_has_an_estimate_too(recipe):
    domain, data, truth = smooth(np.random.default_rng(2))
    solution = Problem(domain, count=800, **data).solve(Method(recipe=recipe))
    error = true_error(solution, domain, truth)
    assert error / 2 <= solution.estimate <= 20 * error


def test_a_reaction_that_is_strong_in_one_place_is_no_resonance():
    """Problem 8 of Mitchell (2013), whose least eigenvalue is tiny beside its largest reaction."""
    problem = Problem(
        drbfpu.Box((0, 0), (1, 1)),
        count=3000,
        operator="-laplacian(u) - u/(1/(10*pi) + hypot(x, y))^4",
        exact="sin(1/(1/(10*pi) + hypot(x, y)))",
        boundary=Dirichlet("exact"),
    )
    with pytest.warns(drbfpu.InputWarning, match="not resolved"):
        solution = problem.solve()
    assert solution.error < 4 * solution.estimate
