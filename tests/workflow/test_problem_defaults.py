"""A problem file's study gives each method the defaults that `drbfpu solve` would."""

from drbfpu.bench.config import check_config
from drbfpu.bench.experiments import requests
from drbfpu.bench.stages.common import method_of
from drbfpu.io.problem_file import read_problem_file
from drbfpu.model.resolution import resolve


def test_rbf_fd_gets_its_wider_stencil_on_a_solid_grid(tmp_path):
    file = tmp_path / "ball.yaml"
    file.write_text("domain: ball\nnodes: {count: 1000, kind: grid}\nboundary: [{dirichlet: x}]\n")
    study = {"file": str(file), "counts": [1000, 2000], "methods": ["rbf-fd"]}
    case = requests(check_config({"run": "test", "problems": {"grid": study}}))[0].case
    problem = read_problem_file(file).problem(case.count, case.seed)
    assert resolve(problem, method_of(case)).neighbours == 105
