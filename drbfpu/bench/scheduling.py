"""Sharing a machine: caps for Snakemake's scheduler, and one run at a time in a folder."""

import fcntl
from pathlib import Path
from typing import IO, Any

from drbfpu.bench.load import usable_cores
from drbfpu.errors import InputError
from drbfpu.limits import usable_memory

LOCK = Path(".snakemake/drbfpu.lock")
_held: list[IO[str]] = []


def register_caps(workflow: Any) -> None:
    """`--cores 8` must not start eight jobs on two cores, nor more than fit in memory."""
    caps = {"slots": usable_cores(), "mem_mb": int(0.9 * usable_memory() / 1e6)}
    for name, cap in caps.items():
        if name not in workflow.global_resources:
            workflow.register_resource(name, cap)


def alone() -> dict[str, Any]:
    """Resources of a job that must have its machine to itself. Snakemake clamps them to the cap."""
    return {"slots": 1_000_000, "slurm_extra": "--exclusive"}


def lock_folder() -> None:
    """Unlike Snakemake's own lock, this one ends with the process, so kill -9 needs no --unlock."""
    file = LOCK.open("a")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise InputError(
            f"Another run is at work in {Path.cwd()}. "
            "Wait for it to end, or give this one its own folder with --directory."
        ) from None
    _held.append(file)
