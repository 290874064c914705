import pytest


@pytest.fixture(params=["d-rbf-pu", "rbf-pu", "rbf-fd"])
def method(request):
    return request.param
