"""A fourth method and a user's problem file, through the workflow."""

import csv
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from drbfpu import Method, Solver
from drbfpu.bench.batching import make_plan
from drbfpu.bench.config import check_config
from drbfpu.bench.job import run_stage
from drbfpu.bench.plan import STAGES, Plan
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

SCALED = """
import drbfpu

def differentiation_matrix(nodes, points, coefficients, degree):
    return drbfpu.differentiation_matrix(nodes, "-0.01*laplacian(u)", points=points)
"""

BEYOND_COLLOCATION = {
    "exact": """
domain: square
nodes: {count: 100}
unknowns: [a, b]
operator: {a: -laplacian(a) + b, b: -laplacian(b)}
exact: {a: sin(2*x)*y, b: exp(x + y)}
boundary: [{dirichlet: {a: exact, b: exact}}]
""",
    "finest": """
domain: square
nodes: {count: 100}
unknowns: [a, b]
operator: {a: -laplacian(a) + b, b: -laplacian(b)}
boundary: [{dirichlet: {a: x, b: x*y}}]
""",
    "modes": "domain: square\nnodes: {count: 100}\neigenvalues: 2\nboundary: [{dirichlet: 0}]\n",
}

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


def run_here(folder, **config):
    """The jobs of a run in this process, without Snakemake's seconds for each."""
    plan = make_plan(check_config({"run": "test", **config}), folder)
    plan.save()
    for stage, batch in product(STAGES, plan.batches):
        if batch.cases(stage) and not batch.path(stage).exists():
            run_stage(stage, str(folder), batch.name)
    for problem in config.get("problems", ()):
        run_stage("finest", str(folder), problem)
    write_tables(plan, check_config({"run": "test", **config}).selected, folder)
    return list(csv.DictReader((folder / "results.csv").read_text().splitlines()))


def test_own_methods_join_comparisons_and_only_bugs_fail_the_run(tmp_path):
    failing = tmp_path / "failing.py"
    failing.write_text(FAILING.format("NumericalError"))
    config = {
        "experiments": ["pair", "single"],
        "definitions": {
            "pair": [{**BLOCK, "method": ["d-rbf-pu", "rbf-fd"], "count": [400, 1600]}],
            "single": [{**BLOCK, "count": 400}],
        },
        "extra_methods": [EXAMPLE, str(failing)],
    }
    rows = run_here(tmp_path, **config)
    errors = {int(r["count"]): r["error"] for r in rows if r["method"] == "moving-least-squares"}
    assert float(errors[1600]) < min(float(errors[400]) / 2**3, 1e-2)
    failures = [row for row in rows if row["method"] == "failing"]
    assert [(row["status"], row["error"]) for row in failures] == [("failed", "")] * 2
    assert "no weights today" in failures[0]["reason"]
    assert [row["method"] for row in rows if row["experiment"] == "single"] == ["d-rbf-pu"]

    failing.write_text(FAILING.format("ZeroDivisionError"))
    load_method.cache_clear()
    with pytest.raises(ZeroDivisionError, match="no weights today"):
        run_here(tmp_path, **config)
    plan = Plan.load(tmp_path)
    lost = [b for b in plan.batches if not b.path("solve").exists()]
    assert {case.method for batch in lost for case in batch.work} == {"failing"}


def test_an_error_above_100_percent_is_not_ok(tmp_path):
    scaled = tmp_path / "scaled.py"
    scaled.write_text(SCALED)
    block = {**BLOCK, "method": ["d-rbf-pu", "scaled"], "count": 200}
    rows = run_here(
        tmp_path, experiments="one", definitions={"one": block}, extra_methods=str(scaled)
    )
    assert [row["status"] for row in rows] == ["ok", "inaccurate"]


@pytest.mark.parametrize("name", BEYOND_COLLOCATION)
def test_studies_of_problems_that_need_the_weak_form(tmp_path, name):
    (tmp_path / "problem.yaml").write_text(BEYOND_COLLOCATION[name])
    study = {"file": str(tmp_path / "problem.yaml"), "counts": [100, 400], "methods": "d-rbf-pu"}
    coarse, fine = run_here(tmp_path, problems={"own": study}, timing={"repeats": 1})
    assert coarse["recipe"] == "weak" and 0 < float(coarse["error"]) < 0.02
    assert fine["error"] == "" if name != "exact" else float(fine["error"]) < float(coarse["error"])


def test_problem_file_without_exact_is_measured_against_its_finest_run(tmp_path):
    sheet = tmp_path / "sheet.yaml"
    sheet.write_text(PROBLEM)
    study = {"file": str(sheet), "counts": [200, 1500]}
    timing = {"repeats": 3, "budget_seconds": 1e-9}
    config = check_config({"run": "test", "problems": {"sheet": study}, "timing": timing})
    rows = run_here(tmp_path, problems={"sheet": study}, timing=timing)
    assert {row["recipe"] for row in rows} == {"robust"}
    assert len(rows) == 6 and {(r["reference"], r["repeats"]) for r in rows} == {("finest", "1")}

    solution = solve(read_problem_file(sheet).problem(200), Method(recipe="robust"), Solver())
    x, y = solution.nodes.points.T
    true_error = np.abs(solution.values - np.sin(2 * x) * np.exp(y)).max()
    coarse, finest = (row for row in rows if row["method"] == "d-rbf-pu")
    assert float(coarse["absolute_error"]) == pytest.approx(true_error, rel=0.1)
    assert finest["error"] == ""

    assert all(file.exists() for file in make_plan(config, tmp_path).files(["sheet"]))
    sheet.write_text(PROBLEM.replace("3*sin", "4*sin"))
    assert not any(file.exists() for file in make_plan(config, tmp_path).files(["sheet"]))


def test_an_experiment_by_name_runs_alone_and_repeats_the_numbers_on_one_core(smoke, fresh):
    workspace = fresh(**smoke.config, keep_matrices=True)
    workspace.run("fig10", "--resources", "slots=1")
    assert {path.stem for path in workspace.report.rglob("*.*")} == {"fig10"}
    assert not list(workspace.data.glob("solve/*"))
    assert len(list(workspace.data.glob("matrices/*.h5"))) == 1
    name = "figures/fig10.csv"
    assert (workspace.report / name).read_bytes() == (smoke.report / name).read_bytes()
