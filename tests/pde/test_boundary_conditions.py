"""Boundary operators, their order of convergence, and the nodes to which they apply."""

import numpy as np
import pytest

import drbfpu
from drbfpu import Dirichlet, InputError, Method, Neumann, Problem, Robin

SMOOTH = "sin(2*x + 0.3)*exp(y) + cos(3*y)"


def test_each_part_gets_its_own_boundary_operator():
    ring = drbfpu.Disk((0, 0), 1, name="rim") - drbfpu.Disk((0, 0), 0.4, name="hole")
    nodes = drbfpu.generate_nodes(ring, count=900)
    # u = r⁴ + xy. The normal is radial, and points to the centre in the hole.
    boundary = [
        Robin(2, 3, "2*(1 + x*y) + 3*(4 + 2*x*y) + 0.1*(12 + 2*x*y)", c=0.1, part="rim"),
        Robin("1 + x", 0.5, "(1 + x)*(0.4**4 + x*y) - 0.5*(4*0.4**3 + 2*x*y/0.4)", part="hole"),
    ]
    solution = Problem(nodes, boundary=boundary, source="-16*(x**2 + y**2)").solve()
    x, y = nodes.points.T
    np.testing.assert_allclose(solution.values, (x**2 + y**2) ** 2 + x * y, atol=1e-7)


def order(nodes_on, domain, boundary, method=None, counts=(250, 1000, 4000)):
    clouds = [nodes_on(domain, count) for count in counts]
    problems = [Problem(n, boundary=boundary, exact=SMOOTH, estimate=False) for n in clouds]
    errors = [problem.solve(method).error for problem in problems]
    assert errors[-1] < 1e-4
    return -2 * np.polyfit(np.log([len(n) for n in clouds]), np.log(errors), 1)[0]


@pytest.mark.parametrize("domain", ["square", "L"])
def test_neumann_sides_that_meet_at_a_corner_keep_the_order(nodes_on, either, domain):
    # Each side has its own data. "exact" would suit whichever normal a corner were given.
    boundary = [
        Dirichlet("exact", where="x < 1e-9 or y < 1e-9"),
        Neumann("2*cos(2*x + 0.3)*exp(y)", where="nx > 0.5"),
        Neumann("sin(2*x + 0.3)*exp(y) - 3*sin(3*y)"),
    ]
    assert order(nodes_on, domain, boundary, either) >= 3


def test_pure_neumann_on_the_disk_keeps_the_order(nodes_on, either):
    assert order(nodes_on, "disk", Neumann("exact"), either) >= 3


@pytest.mark.parametrize("recipe", ["paper", "robust"])
def test_overtesting_converges(nodes_on, recipe):
    boundary = [Dirichlet("exact", where="y < 0"), Neumann("exact")]
    method = Method(recipe=recipe, overtesting=2)
    assert order(nodes_on, "disk", boundary, method, (200, 700, 2400)) >= 3


def test_nodes_without_a_condition_are_counted(nodes_on):
    nodes = nodes_on("disk", 250)
    bare = np.count_nonzero(nodes.on_boundary & (nodes.points[:, 1] <= 0.1))
    with pytest.raises(InputError, match=rf"^{bare} boundary nodes match no .* at \("):
        Problem(nodes, boundary=Dirichlet(0, where="y > 0.1"))


@pytest.mark.parametrize(
    ("boundary", "message"),
    [
        ([Neumann(0, where="x > 5"), Dirichlet(0)], "condition 1 matches no node"),
        ([Neumann(0, part="inlet"), Dirichlet(0)], "no part 'inlet'"),
        ([Dirichlet(0), Neumann(0, where="x > 0")], "condition 2 applies to no node"),
        ([Robin(0, 0, 1)], "coefficients of a boundary condition are zero"),
    ],
)
def test_a_condition_without_effect_is_refused(nodes_on, boundary, message):
    with pytest.raises(InputError, match=message):
        Problem(nodes_on("disk", 250), boundary=boundary).solve()
