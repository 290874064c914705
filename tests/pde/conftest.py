import functools

import pytest

import drbfpu

L_SHAPE = [(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)]


@pytest.fixture(params=["auto", "robust"])
def either(request):
    """The default method, and collocation."""
    return drbfpu.Method(recipe=request.param)


@pytest.fixture(scope="session")
def nodes_on():
    """Makes nodes on a named domain, or on the "L"."""

    @functools.cache
    def nodes(name, count, kind="poisson-disk"):
        domain = drbfpu.Polygon(L_SHAPE) if name == "L" else drbfpu.named_domain(name)
        return drbfpu.generate_nodes(domain, count=count, kind=kind)

    return nodes
