"""The cache of compiled code: never stale, and never needed."""

import importlib
import os
import subprocess
import sys
import tempfile

import pytest

from drbfpu import compiling

SOURCES = {
    "__init__": "",
    "data": "from collections import namedtuple\nSCALE = 10\nPair = namedtuple('Pair', 'a b')",
    "inner": "from drbfpu.compiling import njit\n@njit(cache=True)\ndef f(x): return x + 1",
    "middle": "from drbfpu.compiling import njit\nfrom toy import inner\n"
    "@njit(cache=True)\ndef g(x): return inner.f(x)",
    "outer": "from drbfpu.compiling import njit\nfrom toy.middle import g\n"
    "from toy.data import SCALE\n@njit(cache=True)\ndef h(pair): return SCALE * g(pair.a)",
}


class Toy:
    """A package whose compiled function reaches into three other files."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        for name, text in SOURCES.items():
            (folder / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        (self.folder / f"{name}.py").write_text(SOURCES[name].replace(old, new))

    def run(self):
        """As a new process would: the result, and whether it came from the cache."""
        compiling._source_digest.cache_clear()
        importlib.invalidate_caches()
        try:
            h = importlib.import_module("toy.outer").h
            return h(sys.modules["toy.data"].Pair(1, 5)), bool(h.stats.cache_hits)
        finally:
            for name in [name for name in sys.modules if name.split(".")[0] == "toy"]:
                del sys.modules[name]


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return Toy(tmp_path / "toy")


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (("inner", "x + 1", "x + 2"), (30, False)),
        (("data", "10", "11"), (22, False)),
        (("data", "a b", "b a"), (60, False)),
        (("data", "SCALE", "UNUSED = 1\nSCALE"), (20, True)),
    ],
)
def test_an_edit_elsewhere_recompiles_if_it_matters(toy, edit, expected):
    assert toy.run() == (20, False)
    toy.edit(*edit)
    assert toy.run() == expected


def test_a_file_cut_short_is_compiled_again(toy, tmp_path):
    toy.run()
    for file in (tmp_path / "chosen").rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:500])
    assert [toy.run(), toy.run()] == [(20, False), (20, True)]


def test_without_a_writable_folder_a_private_one_serves_or_none(toy, tmp_path):
    # A file in a folder's place stops root too.
    for blocked in (tmp_path / "chosen", tmp_path / "user", toy.folder / "__pycache__"):
        blocked.touch()
    assert [toy.run(), toy.run()] == [(20, False), (20, True)]
    (tmp_path / f"drbfpu-{os.getuid()}").chmod(0o777)
    assert toy.run() == (20, False)


def test_a_caller_of_loaded_code_stands_alone_in_the_next_process(toy, tmp_path):
    """And loading needs none of the compiler's many modules."""
    script = (
        "import sys; from toy.outer import h; from toy.data import Pair\n"
        "print(h(Pair(1, 5)), 'numba.np.linalg' in sys.modules)"
    )

    def run():
        done = subprocess.run(
            [sys.executable, "-B", "-c", script], cwd=tmp_path, capture_output=True
        )
        return done.stdout.split()

    toy.run()
    toy.edit("data", "10", "11")
    assert [run(), run()] == [[b"22", b"True"], [b"22", b"False"]]
