"""The memory and the cores that this process may use, checked before any work starts."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from math import ceil
from pathlib import Path

from drbfpu.errors import InputError

MAX_NODES = 10_000_000
PROCESS = Path("/proc/self")


def usable_memory() -> int:
    """Bytes that this process may hope to use: the least that any limit leaves."""
    return min(_memory_limits())[0]


def require_memory(estimate: float, task: str, remedy: str) -> None:
    """Refuse a task whose estimated bytes exceed the usable memory."""
    if estimate <= 2**26:
        return
    usable, cause = min(_memory_limits())
    if estimate > usable:
        raise InputError(
            f"{task} needs about {estimate / 1e9:,.1f} GB of memory, "
            f"and {cause} {usable / 1e9:,.1f} GB. {remedy}"
        )


def usable_cores() -> int:
    """The cores that this process may run on, or its CPU quota if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_cpu_quotas(PROCESS)])


def _memory_limits() -> Iterator[tuple[int, str]]:
    import psutil

    yield psutil.virtual_memory().total, "this machine has"
    for group in _control_groups(PROCESS, "memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):  # no limit is written as "max"
                yield int((group / name).read_text()), "this job or container may use"
    if sys.platform == "linux":
        import resource

        # These count address space, of which the loaded libraries already take much.
        used = psutil.Process().memory_info()
        limits = [(resource.RLIMIT_AS, "v", used.vms), (resource.RLIMIT_DATA, "d", used.data)]
        for kind, flag, taken in limits:
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield max(limit - taken, 0), f"'ulimit -{flag}' leaves"


@cache
def _cpu_quotas(process: Path) -> list[int]:
    quotas = []
    for group in _control_groups(process, "cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # no quota is written as "max" or -1
                text = " ".join((group / name).read_text() for name in names)
                quota, period = map(int, text.split())
                if quota > 0:
                    quotas.append(ceil(quota / period))
    return quotas


def _control_groups(process: Path, controller: str) -> Iterator[Path]:
    """The folders of a process's cgroup and of those around it, whose limits all apply."""
    try:
        memberships = os.fsdecode((process / "cgroup").read_bytes()).splitlines()
        mounts = os.fsdecode((process / "mountinfo").read_bytes()).splitlines()
    except OSError:
        return
    paths = {}
    for line in memberships:
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            paths["cgroup" if controllers else "cgroup2"] = Path(path)
    for line in mounts:
        fields = line.split(" ")
        root, point, kind, options = *fields[3:5], fields[-3], fields[-1].split(",")
        if kind in paths and (kind == "cgroup2" or controller in options):
            # A container's mount shows only the part of the tree below `root`.
            inner = paths[kind].relative_to(root) if paths[kind].is_relative_to(root) else Path()
            yield from (point / level for level in (inner, *inner.parents))
