"""Limits that batch systems and containers set, and a LAPACK that cannot be called."""

import ctypes
import os
import subprocess
import sys

import pytest

from drbfpu import InputError, limits
from drbfpu.local import lapack
from drbfpu.runtime import thread_count

V2 = "30 23 0:26 {root} {point} rw shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = "36 32 0:33 {root} {point} rw - cgroup cgroup rw,cpu,cpuacct,memory"
GB = 10**9


@pytest.fixture
def confine(tmp_path, monkeypatch):
    """Put this process into a made-up tree of cgroups, on a machine of 64 cores."""

    def make(membership, mount, root, files):
        (tmp_path / "cgroup").write_text(f"9:name=systemd:/elsewhere\n{membership}\n")
        (tmp_path / "mountinfo").write_text(mount.format(root=root, point=tmp_path / "fs") + "\n")
        for name, value in files.items():
            (tmp_path / "fs" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "fs" / name).write_text(f"{value}\n")

    monkeypatch.setattr(limits, "PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    return make


@pytest.mark.parametrize(
    ("membership", "mount", "root", "files"),
    [
        ("0::/job/step", V2, "/", {"job/memory.max": GB, "job/step/memory.max": "max"}),
        ("0::/job/step", V2, "/", {"job/memory.max": 2 * GB, "job/step/memory.max": GB}),
        ("0::/", V2, "/", {"memory.max": GB, "other/memory.max": 1}),
        ("4:memory:/job/step", V1, "/", {"job/memory.limit_in_bytes": GB}),
        ("4:memory:/docker/a/b", V1, "/docker/a", {"b/memory.limit_in_bytes": GB}),
    ],
)
def test_the_tightest_enclosing_cgroup_limits_the_memory(confine, membership, mount, root, files):
    confine(membership, mount, root, files)
    assert limits.usable_memory() == GB
    with pytest.raises(InputError, match=r"job or container may use 1\.0 GB"):
        limits.require_memory(1.5 * GB, "It", "")


@pytest.mark.parametrize(
    ("membership", "mount", "files", "expected"),
    [
        ("0::/a/b", V2, {"a/cpu.max": "250000 100000", "a/b/cpu.max": "max 100000"}, 3),
        ("0::/a", V2, {"a/cpu.max": "5000 100000"}, 1),
        ("1:cpu,cpuacct:/a", V1, {"a/cpu.cfs_quota_us": 4000, "a/cpu.cfs_period_us": 1000}, 4),
        ("1:cpu,cpuacct:/a", V1, {"a/cpu.cfs_quota_us": -1, "a/cpu.cfs_period_us": 1000}, 64),
    ],
)
def test_a_cpu_quota_limits_the_threads(confine, membership, mount, files, expected):
    confine(membership, mount, "/", files)
    assert thread_count() == expected


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces ulimit -v.")
def test_a_problem_beyond_ulimit_is_refused_before_it_has_nodes(tmp_path):
    problem = tmp_path / "p.yaml"
    problem.write_text("domain: ball\nnodes: {count: 1000000}\nboundary: [{dirichlet: 0}]")
    limited = ["sh", "-c", 'ulimit -v 2000000 && exec "$@"', "sh"]
    done = subprocess.run(
        [*limited, sys.executable, "-m", "drbfpu", "solve", problem],
        env=os.environ | {"OMP_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 2 and "'ulimit -v' leaves" in done.stderr, done.stderr


def test_a_lapack_with_64_bit_integers_is_refused(monkeypatch):
    @ctypes.CFUNCTYPE(None, *[ctypes.POINTER(ctypes.c_int64)] * 3)
    def ilaver(major, minor, patch):
        major[0], minor[0], patch[0] = 3, 12, 0

    address = ctypes.cast(ilaver, ctypes.c_void_p).value
    monkeypatch.setattr(lapack, "get_cython_function_address", lambda *_: address)
    with pytest.raises(InputError, match="64-bit"):
        lapack._require_32_bit_integers()
