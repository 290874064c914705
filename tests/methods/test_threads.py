"""Results do not depend on the thread count."""

import numpy as np
import pytest

import drbfpu
from drbfpu.runtime import progress, threads


@pytest.mark.parametrize(("domain", "count"), [("star", 2000), ("ball", 500)])
@pytest.mark.parametrize("recipe", ["paper", "robust", "weak"])
def test_one_and_two_threads_give_the_same_bits(method, recipe, domain, count):
    nodes = drbfpu.generate_nodes(drbfpu.named_domain(domain), count=count, kind="halton")
    problem = drbfpu.Problem(nodes, boundary=drbfpu.Robin(1, 1, 0))
    with threads(1):
        one = problem.assemble(drbfpu.Method(method, recipe)).matrix
    reports = []
    with threads(2), progress(lambda phase, done, total: reports.append(phase)):
        two = problem.assemble(drbfpu.Method(method, recipe)).matrix
    assert reports.count("local systems") > 1, "the work was not shared out"
    for part in ("indptr", "indices", "data"):
        assert np.array_equal(getattr(one, part), getattr(two, part))
