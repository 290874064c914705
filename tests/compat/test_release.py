"""What worked with release 0.1.0 still works, and the recipe `robust` keeps its numbers.

`released.json` is what `released_problems.py` prints with commit 81799d7 on the path, and
FILE_VALUES is what that commit's `drbfpu solve` gave for FILE.
"""

import json
import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import drbfpu
from drbfpu.cli import main

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "released.json").read_text())
SCRIPT = runpy.run_path(str(HERE / "released_problems.py"))


@cache
def problems():
    return dict(SCRIPT["problems"]())


@pytest.mark.parametrize("method", ["d-rbf-pu", "rbf-pu", "rbf-fd"])
@pytest.mark.parametrize("name", RELEASED)
def test_robust_keeps_its_numbers(monkeypatch, name, method):
    monkeypatch.setattr(problems()[name], "estimate", False)
    values = problems()[name].solve(drbfpu.Method(method, "robust")).values
    found = SCRIPT["sample"](values)
    np.testing.assert_allclose(found, RELEASED[name][method], atol=1e-8 * np.ptp(values), rtol=0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", RELEASED)
def test_the_default_gives_the_same_solution_in_silence(name):
    solution = problems()[name].solve()
    values = solution.values - (name == "insulated") * solution.values.mean()
    found = SCRIPT["sample"](values)
    np.testing.assert_allclose(found, RELEASED[name]["d-rbf-pu"], atol=1e-2 * np.ptp(values))
    keys = {"nodes", "unknowns", "nonzeros", "error", "residual", "iterations", "solver"}
    assert keys | {"setup_seconds", "solve_seconds"} <= solution.statistics.keys()


def test_the_default_system_can_be_solved_by_hand():
    problem = problems()["plate"]
    system = problem.assemble()
    values = np.linalg.solve(system.matrix.toarray(), system.rhs)[: len(problem.nodes)]
    np.testing.assert_allclose(values, problem.solve().values, rtol=1e-7)


def test_the_released_names_are_still_public():
    names = """Ball Box Cover Dirichlet Disk InputError InputWarning Method Neumann Nodes
    NumericalError Polygon Problem Robin Solution Solver Surface Time differentiation_matrix
    generate_nodes load_solution named_domain read_nodes"""
    assert all(name in drbfpu.__all__ and getattr(drbfpu, name) for name in names.split())


FILE = """\
domain:
  difference:
    - {box: {min: [0, 0], max: [2, 1]}}
    - {disk: {centre: [0.6, 0.5], radius: 0.42}, name: bore}
nodes: {count: 500, seed: 3}
operator: -laplacian(u) + u
source: x
boundary:
  - {part: bore, dirichlet: 1}
  - {where: nx > 0.5, robin: {a: 1, b: 2, value: y}}
  - {neumann: 0}
"""
FILE_VALUES = [0.96687039786201, 1.055895557920489, 1.0956991381766046]


@pytest.mark.parametrize(("method", "tolerance"), [("", 2e-3), ("method: {recipe: robust}", 1e-8)])
def test_a_released_file_gives_its_table(tmp_path, monkeypatch, method, tolerance):
    """Its wall is thin enough for today's default nodes to differ from the released ones."""
    monkeypatch.chdir(tmp_path)
    Path("p.yaml").write_text(FILE + method)
    Path("at.csv").write_text("x,y\n0.1,0.1\n1.3,0.6\n2,1\n")
    assert main(["solve", "p.yaml", "--at", "at.csv", "--out", "u.csv"]) == 0
    table = np.genfromtxt("u.csv", delimiter=",", names=True)
    assert table.dtype.names == ("x", "y", "u")
    np.testing.assert_allclose(table["u"], FILE_VALUES, atol=tolerance, rtol=0)
