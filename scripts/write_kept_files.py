"""Write a small HDF5 file of each kind to tests/workflow/kept/v<format version>/.

Run it when the format version rises. The folders of earlier versions stay, and the tests open all.
"""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from drbfpu.bench.batching import make_plan
from drbfpu.bench.config import check_config
from drbfpu.bench.job import run_stage
from drbfpu.bench.plan import MEASURES, STAGES
from drbfpu.drivers.solve import solve
from drbfpu.io.hdf5 import FORMAT_VERSION
from drbfpu.io.outputs import save
from drbfpu.io.problem_file import read_problem_file

KEPT = Path(__file__).resolve().parents[1] / "tests/workflow/kept" / f"v{FORMAT_VERSION}"
BLOCK = {"domain": "square", "count": 60, "recipe": "robust", "degree": 2, "measure": [*MEASURES]}
# u = 1 - x² - y², which the tests know and the file does not.
PROBLEM = """
domain: disk
nodes: {count: 60, kind: halton}
source: 4
boundary: [{where: y > 0, neumann: -2}, {dirichlet: 0}]
"""
BAR = """
domain: {box: {min: [0, 0], max: [2, 1]}}
nodes: {count: 60}
method: {degree: 2}
"""
SOLUTIONS = {
    "saved-solution": PROBLEM,
    # u = t + x y
    "saved-collocation": BAR.replace("degree: 2", "degree: 2, recipe: robust")
    + """
source: 1
time: {end: 1, step: 0.5, initial: x*y}
boundary: [{dirichlet: t + x*y}]
""",
    # sxx = 3 in both materials
    "saved-elasticity": BAR
    + """
constants: {E: 1}
materials: [{region: {box: {min: [1, -1], max: [3, 2]}}, constants: {E: 3}}]
elasticity: {young: E, poisson: 0, plane: stress}
boundary:
  - {where: x == 0, dirichlet: {ux: 0, uy: 0}}
  - {where: x == 2, traction: [3, 0]}
  - {traction: [0, 0]}
""",
}


def write(scratch: Path) -> None:
    problem = scratch / "bowl.yaml"
    problem.write_text(PROBLEM)
    config = {
        "run": "kept",
        "experiments": ["square"],
        "definitions": {"square": [BLOCK]},
        "problems": {"bowl": {"file": str(problem), "counts": [60, 90], "methods": ["d-rbf-pu"]}},
    }
    plan = make_plan(check_config(config), scratch)
    plan.save()
    for batch in plan.batches:
        for stage in filter(batch.cases, STAGES):
            run_stage(stage, str(scratch), batch.name)
    run_stage("finest", str(scratch), "bowl")

    KEPT.mkdir(parents=True, exist_ok=True)
    square = plan.home(plan.requests[0].case, "nodes")
    for kind in (*STAGES, "matrices"):
        file = plan.finest("bowl") if kind == "finest" else square.path(kind)
        shutil.copyfile(file, KEPT / f"{kind}.h5")
    for name, text in SOLUTIONS.items():
        problem.write_text(text)
        stated = read_problem_file(problem)
        save(solve(stated.problem(), stated.method, stated.solver), KEPT / f"{name}.h5")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        write(Path(folder))
    print(f"Wrote {KEPT}")
