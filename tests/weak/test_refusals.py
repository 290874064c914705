"""What has no answer is refused with its cause, and with its line where it has one."""

import pytest

from drbfpu import InputError, NumericalError

HEAT = """\
domain: {box: {min: [0, 0], max: [1, 1]}}
nodes: {count: 150}
constants: {k: 2, h: 5, c: 3}
materials:
  - {name: core, region: {disk: {centre: [0.5, 0.5], radius: 0.3}}, constants: {k: 9}}
operator: -div(k*grad(u))
point_sources: [{at: [0.5, 0.5], strength: 0}]
boundary:
  - {where: x == 0, dirichlet: 1}
  - {flux: h*(0 - u)}
time: {end: 1, step: 0.5, initial: 0, capacity: c}
estimate: false
"""
PAIR = """\
domain: square
nodes: {count: 150}
unknowns: [a, b]
operator: {a: -laplacian(a) + b, b: -laplacian(b)}
boundary:
  - {dirichlet: {a: 0, b: 1}}
estimate: false
"""
SOLID = """\
domain: square
nodes: {count: 150}
elasticity: {young: 1e9, poisson: 0.3, plane: strain}
boundary:
  - {where: x == 0, dirichlet: {ux: 0, uy: 0}}
  - {where: x == 1, traction: [1, 0]}
  - {traction: [0, 0]}
estimate: false
"""


@pytest.mark.parametrize("text", [HEAT, PAIR, SOLID], ids=["heat", "pair", "solid"])
def test_the_unspoilt_files_are_solved(solve_text, text):
    assert solve_text(text).values.max() > 0


HEAT_FAULTS = [
    ("centre: [0.5, 0.5]", "centre: [5, 5]", 5, "'core' holds no point"),
    ("{k: 9}}", "{k: 9}}\n  - {region: {disk: {centre: [0.5, 0.5], radius: 0.1}}}", 6, "no point"),
    ("k*grad", "kappa*grad", 6, "kappa"),
    ("h: 5, ", "", 10, "'h'"),
    ("k: 2, ", "", 6, "'k'"),
    ("capacity: c", "capacity: rho*c", 11, "rho"),
    ("{k: 9}", "{K: 9}", 5, "'K'"),
    ("k: 2", "k: -2", 3, "negative"),
    ("k: 9", "k: -9", 5, "negative"),
    ("k: 2, h: 5", "k: h, h: k", 6, "k → h → k"),
    ("c: 3", "c: 3, x: 1", 3, "'x'"),
    ("c: 3", "c: -3", 11, "capacity.*positive"),
    ("[0, 0], max: [1, 1]}}", "[-1, 0], max: [1, 1]}}\ncoordinates: axisymmetric", 1, "below zero"),
    ("-div(k*grad(u))", "-dxx(u) - 3*dxy(u) - k*dyy(u)", 6, "indefinite"),
    ("at: [0.5, 0.5]", "at: [1.5, 0.5]", 7, "outside"),
    ("x == 0", "x == 2", 9, "matches no|applies to no"),
    ("dirichlet: 1", "pressure: 1", 9, "elasticity"),
]
PAIR_FAULTS = [
    (", b: -laplacian(b)", "", 4, "'b' has no equation"),
    (", b: 1", "", None, "'b' has no boundary condition"),
    ("{dirichlet: {a: 0, b: 1}}", "{dirichlet: {a: 0, c: 1}}", 6, "'c'"),
    (
        "- {dirichlet: {a: 0, b",
        "- {dirichlet: {a: 0}}\n  - {where: x == 0, dirichlet: {b",
        None,
        "b",
    ),
    ("-laplacian(b)", "-laplacian(a)", None, "elliptic|'b'"),
]
SOLID_FAULTS = [
    ("0.3", "0.51", 3, "Poisson's ratio"),
    ("1e9", "-1e9", 3, "Young's modulus"),
    (", plane: strain", "", None, "plane"),
    ("[1, 0]", "[1, 0, 0]", 6, "2 components"),
    ("ux: 0, uy: 0", "ux: 0", None, "free to"),
    ("ux: 0, uy: 0", "uy: 0", None, "free to"),
    ("dirichlet: {ux: 0, uy: 0}", "traction: [-1, 0]", None, "free to"),
    ("{ux: 0, uy: 0}}", "{uy: 0}}\n  - {where: y == 0, dirichlet: {ux: 0}}", None, "free to"),
    ("square", "{union: [square, {disk: {centre: [3, 0], radius: 0.5}}]}", None, "free to"),
]


@pytest.mark.parametrize(
    ("text", "old", "new", "line", "cause"),
    [
        pytest.param(text, *fault, id=f"{fault[0]} to {fault[1]}"[:60])
        for text, faults in ((HEAT, HEAT_FAULTS), (PAIR, PAIR_FAULTS), (SOLID, SOLID_FAULTS))
        for fault in faults
    ],
)
def test_a_fault_is_named(solve_text, text, old, new, line, cause):
    assert text.count(old) == 1
    with pytest.raises(InputError, match=rf"p\.yaml, line {line}: .*({cause})" if line else cause):
        solve_text(text.replace(old, new))


@pytest.mark.parametrize(
    "equation",
    [
        "operator: -div((1 + u^2)*grad(u))\nsource: 1\nboundary: {flux: 0}",
        "operator: {a: -laplacian(a) + a - b, b: -laplacian(b) + b - a}\n"
        "source: {a: 1}\nboundary: {flux: 0}",
        "source: -1\nboundary: {flux: -u^4}",
    ],
    ids=["nonlinear", "pair", "radiation"],
)
def test_a_body_whose_heat_cannot_balance_has_no_steady_state(solve_text, equation):
    with pytest.raises((InputError, NumericalError)):
        solve_text(f"domain: square\nnodes: {{count: 150}}\n{equation}")
