"""A fourth method and a user's problem file, through the workflow."""

import csv
from pathlib import Path

import numpy as np
import pytest

from drbfpu import Method, Solver
from drbfpu.bench.batching import make_plan
from drbfpu.bench.config import check_config
from drbfpu.bench.job import run_stage
from drbfpu.bench.plugins import load_method
from drbfpu.bench.tables import write_tables
from drbfpu.drivers.solve import solve
from drbfpu.io.problem_file import read_problem_file

EXAMPLE = "examples/moving_least_squares.py"
BLOCK = {"domain": "square", "boundary": "dirichlet", "kernel": "phs7", "degree": 4}

FAILING = """
from drbfpu import NumericalError

def differentiation_matrix(nodes, points, coefficients, degree):
    raise {}("no weights today")
"""

# u = sin(2x) exp(y), which the file does not give away.
PROBLEM = """
domain: square
nodes: {count: 100, kind: halton}
source: 3*sin(2*x)*exp(y)
boundary: [{dirichlet: sin(2*x)*exp(y)}]
"""


@pytest.mark.parametrize("dim", [2, 3])
def test_the_example_method_is_exact_on_polynomials(dim):
    random = np.random.default_rng(0)
    nodes, points = random.random((200, dim)), random.random((20, dim))
    x, y = points[:, 0], points[:, 1]
    pad = (0,) * (dim - 2)
    coefficients = {(2, 0, *pad): y, (1, 1, *pad): np.ones(20), (0, 0, *pad): x}
    matrix = load_method(str(Path(__file__).parents[2] / EXAMPLE))(nodes, points, coefficients, 3)
    found = matrix @ (nodes[:, 0] ** 2 * nodes[:, 1])
    np.testing.assert_allclose(found, 2 * y * y + 2 * x + x**3 * y, atol=1e-9)


def test_own_methods_join_comparisons_and_only_bugs_fail_the_run(smoke, fresh, tmp_path):
    failing = tmp_path / "failing.py"
    failing.write_text(FAILING.format("NumericalError"))
    workspace = fresh(
        experiments=["pair", "single"],
        definitions={
            "pair": [{**BLOCK, "method": ["d-rbf-pu", "rbf-fd"], "count": [400, 1600]}],
            "single": [{**BLOCK, "count": 400}],
        },
        extra_methods=[EXAMPLE, str(failing)],
        keep_matrices=True,
    )
    workspace.run("tables", "pair")
    rows = workspace.table()
    coarse, fine = (float(r["error"]) for r in rows if r["method"] == "moving-least-squares")
    assert fine < coarse / 2**3 and fine < 1e-2
    failures = [row for row in rows if row["method"] == "failing"]
    assert [(row["status"], row["error"]) for row in failures] == [("failed", "")] * 2
    assert "no weights today" in failures[0]["reason"]
    assert [row["method"] for row in rows if row["experiment"] == "single"] == ["d-rbf-pu"]
    assert "moving-least-squares" in (workspace.report / "figures/pair.csv").read_text()
    assert len(list(workspace.data.glob("matrices/*.h5"))) == 3

    failing.write_text(FAILING.format("ZeroDivisionError"))
    assert "ZeroDivisionError: no weights today" in workspace.run(succeeds=False)
    assert len(list(workspace.data.glob("solve/*.h5"))) == 2  # the others' results stay


def test_problem_file_without_exact_is_measured_against_its_finest_run(tmp_path):
    sheet = tmp_path / "sheet.yaml"
    sheet.write_text(PROBLEM)
    study = {"file": str(sheet), "counts": [200, 1500]}
    timing = {"repeats": 3, "budget_seconds": 1e-9}
    config = check_config({"run": "test", "problems": {"sheet": study}, "timing": timing})
    plan = make_plan(config, tmp_path)
    plan.save()
    (batch,) = plan.batches
    for stage in ("nodes", "cover", "assemble", "solve", "timing"):
        run_stage(stage, str(tmp_path), batch.name)
    run_stage("finest", str(tmp_path), "sheet")
    write_tables(plan, ["sheet"], tmp_path)
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert len(rows) == 6 and {(r["reference"], r["repeats"]) for r in rows} == {("finest", "1")}

    solution = solve(read_problem_file(sheet).problem(200), Method(), Solver())
    x, y = solution.nodes.points.T
    true_error = np.abs(solution.values - np.sin(2 * x) * np.exp(y)).max()
    coarse, finest = (row for row in rows if row["method"] == "d-rbf-pu")
    assert float(coarse["absolute_error"]) == pytest.approx(true_error, rel=0.1)
    assert finest["error"] == ""

    assert all(file.exists() for file in make_plan(config, tmp_path).files(["sheet"]))
    sheet.write_text(PROBLEM.replace("3*sin", "4*sin"))
    assert not any(file.exists() for file in make_plan(config, tmp_path).files(["sheet"]))


def test_an_experiment_by_name_runs_alone_and_repeats_the_numbers_on_one_core(smoke, fresh):
    workspace = fresh(**smoke.config)
    workspace.run("fig10", "--resources", "slots=1")
    assert {path.stem for path in workspace.report.rglob("*.*")} == {"fig10"}
    assert not list(workspace.data.glob("solve/*"))
    name = "figures/fig10.csv"
    assert (workspace.report / name).read_bytes() == (smoke.report / name).read_bytes()
