import functools

import pytest

import drbfpu
from drbfpu.bench.gallery import model_problem


@pytest.fixture(scope="session")
def poisson():
    """Makes the system of the paper's Poisson problem, by default collocated."""

    @functools.cache
    def system(domain, boundary, count, recipe="robust", **method):
        nodes = drbfpu.generate_nodes(drbfpu.named_domain(domain), count=count, kind="halton")
        problem = model_problem(nodes, domain, boundary, "poisson")
        return problem.assemble(drbfpu.Method(recipe=recipe, **method))

    return system
