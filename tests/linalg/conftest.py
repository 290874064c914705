import functools

import pytest

import drbfpu
from drbfpu.bench.gallery import model_problem


@pytest.fixture(scope="session")
def poisson():
    """Makes the system of the paper's Poisson problem."""

    @functools.cache
    def system(domain, boundary, count, **method):
        nodes = drbfpu.generate_nodes(drbfpu.named_domain(domain), count=count, kind="halton")
        return model_problem(nodes, domain, boundary, "poisson").assemble(drbfpu.Method(**method))

    return system
