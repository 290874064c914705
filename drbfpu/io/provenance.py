"""What made a result: code, libraries and machine."""

import os
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import drbfpu

NUMERICAL_PACKAGES = ("numpy", "scipy", "numba", "pyamg", "shapely", "meshio", "modepy")


@cache
def versions() -> dict[str, str]:
    """Versions of Python, this package and the libraries that its numbers pass through."""
    found = {"python": platform.python_version(), "drbfpu": drbfpu.__version__}
    for name in (*NUMERICAL_PACKAGES, "h5py"):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


@cache
def commit() -> str:
    """The checkout's commit, with "-dirty" if the package differs from it; else "unknown"."""
    root = Path(drbfpu.__file__).parents[1]
    if not (root / ".git").exists():
        return "unknown"

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(root), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    try:
        changed = git("status", "--porcelain", "--", "drbfpu")
        return git("rev-parse", "--short=12", "HEAD") + ("-dirty" if changed else "")
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


@cache
def cpu() -> str:
    """The processor's model."""
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            label, _, value = line.partition(":")
            if label.strip() in ("model name", "CPU part"):
                return " ".join(value.split())
    return platform.processor() or "unknown"


def machine() -> str:
    """The kind of machine. Identical nodes of a cluster count as one, so no host name is in it."""
    return f"{cpu()} ({platform.machine()}, {os.cpu_count()} cores)"


def provenance() -> dict[str, Any]:
    """Versions, commit, machine, and the BLAS libraries now loaded with their thread count."""
    from threadpoolctl import threadpool_info

    pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    names = {
        " ".join(
            str(pool[key]) for key in ("internal_api", "version", "architecture") if key in pool
        )
        for pool in pools
    }
    return {
        "versions": versions(),
        "commit": commit(),
        "cpu": cpu(),
        "machine": machine(),
        "system": platform.system(),
        "blas": "; ".join(sorted(names)) or "unknown",
        "threads": max((pool["num_threads"] for pool in pools), default=1),
    }
