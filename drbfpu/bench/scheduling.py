"""Sharing a machine: caps for Snakemake's scheduler, and one run at a time in a folder."""

import ast
import fcntl
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from drbfpu.errors import InputError
from drbfpu.limits import usable_cores, usable_memory

LOCK = Path(".snakemake/drbfpu.lock")
_held: list[IO[str]] = []


def register_caps(workflow: Any) -> None:
    """`--cores 8` must not start eight jobs on two cores, nor more than fit in memory."""
    caps = {"slots": usable_cores(), "mem_mb": int(0.9 * usable_memory() / 1e6)}
    for name, cap in caps.items():
        if name not in workflow.global_resources:
            workflow.register_resource(name, cap)


def register_defaults(workflow: Any) -> None:
    """Add ours to the user's default resources. In a profile, one set would replace the other."""
    defaults = workflow.resource_settings._parsed_default_resources
    for name, value in {"slots": 1, "runtime": 30}.items():
        if name not in defaults:
            defaults[name] = value


def sole_use(workflow: Any) -> dict[str, Any]:
    """Resources of a job that must have its machine to itself. Snakemake clamps them to the cap."""
    defaults = workflow.resource_settings._parsed_default_resources
    extra = str(defaults["slurm_extra"].raw) if "slurm_extra" in defaults else ""
    with suppress(SyntaxError, ValueError):  # a site's options may be in quotes of their own
        extra = ast.literal_eval(extra)
    return {"slots": 1_000_000, "slurm_extra": f"{extra} --exclusive".strip()}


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
    except OSError:  # as on Lustre without its flock option
        print("This file system has no locks. Start only one run in a folder.", file=sys.stderr)
    _held.append(file)
