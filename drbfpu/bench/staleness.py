"""What each stage's results depend on, besides their cases."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from drbfpu.bench.fingerprint import fingerprint
from drbfpu.bench.plan import STAGES
from drbfpu.io.provenance import NUMERICAL_PACKAGES, versions

# Reachable by imports from the stages, but without effect on their numbers.
NOT_NUMERICAL = ("drbfpu.io.", "drbfpu.cli", "drbfpu.bench.plan", "drbfpu.limits")
_NOT_READING = ("drbfpu.io.outputs", "drbfpu.io.plot", "drbfpu.io.hdf5", "drbfpu.io.atomic")


def stage_fingerprints(timing: Mapping[str, Any]) -> dict[str, str]:
    """For each stage: its code, the libraries, and the same for the stages before it."""
    libraries = {name: versions().get(name) for name in NUMERICAL_PACKAGES}
    found: dict[str, str] = {}
    for stage, before in STAGES.items():
        settings = [found[before] if before else libraries, timing if stage == "timing" else None]
        found[stage] = fingerprint([f"drbfpu.bench.stages.{stage}"], (), settings, NOT_NUMERICAL)
    return found


def user_fingerprint(problem_file: str | None, method_file: str | None) -> str:
    """The user's own files, with the code that reads a problem file."""
    modules: list[str] = []
    files: list[str | Path] = [method_file] if method_file else []
    if problem_file:
        from drbfpu.io.problem_file import read_problem_file

        modules.append("drbfpu.io.problem_file")
        files += [problem_file, *read_problem_file(problem_file).files]
    return fingerprint(modules, files, without=_NOT_READING)
