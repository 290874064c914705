import warnings

import pytest

from drbfpu import Solution
from drbfpu.drivers.solve import solve
from drbfpu.io.problem_file import read_problem_file


@pytest.fixture(autouse=True)
def _a_warning_that_no_test_expects_is_an_error():
    with warnings.catch_warnings(action="error"):
        yield


@pytest.fixture(params=["d-rbf-pu", "rbf-pu", "rbf-fd"])
def method(request):
    return request.param


@pytest.fixture
def solve_text(tmp_path):
    """Solves the text of a problem file, p.yaml."""

    def run(text):
        (tmp_path / "p.yaml").write_text(text, encoding="utf-8")
        file = read_problem_file(tmp_path / "p.yaml")
        return Solution(**vars(solve(file.problem(), file.method, file.solver)))

    return run
