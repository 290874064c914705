"""How the suite shares the cores and the compiled code."""

import os
from pathlib import Path

import pytest

# Copies of the sources, which some tests run, then find what the checkout has compiled.
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parent / "drbfpu" / "__pycache__"))

MOST_WORKERS = 4


def pytest_xdist_auto_num_workers(config):
    """The whole suite runs on several workers of one thread each, and chosen files in place."""
    if config.args_source == pytest.Config.ArgsSource.ARGS:
        return 0
    from drbfpu.limits import usable_cores

    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    return min(usable_cores(), MOST_WORKERS)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A worker takes a file at a time. All that share the smoke run go together, and first."""

    def group(item):
        return "smoke" if "smoke" in item.fixturenames else item.nodeid.partition("::")[0]

    items.sort(key=lambda item: group(item) != "smoke")
    for item in items:
        item.add_marker(pytest.mark.xdist_group(group(item).replace("/", ".")))


@pytest.fixture(autouse=True)
def _examples_write_to_an_empty_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
