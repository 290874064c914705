"""Rough costs of a case. They size batches and requests to a scheduler, and enter no result."""

import math
from collections.abc import Iterable

from drbfpu.bench.cases import PARTITION_METHODS, Case

BASE_MB = 500
_UNKNOWN_COUNT = 20_000  # a problem file that sets its own size
_FLOPS = 4e10


def _count(case: Case) -> int:
    return case.count or _UNKNOWN_COUNT


def _patch_size(case: Case) -> float:
    if case.neighbours or case.recipe != "paper":
        size = case.neighbours or 4.0 * math.comb(case.degree + case.dim, case.dim)
    else:
        radius = 4 * (case.overlap or 1) * (case.stencil_radius or 1)
        size = {2: 3.5, 3: 6.0}[case.dim] * radius**case.dim  # with the larger boundary patches
    return min(size, _count(case))


def matrix_bytes(case: Case) -> float:
    blended = {None: 1, "nearest": 1, "hybrid": case.dim / 2 + 0.2}.get(case.weights, case.dim + 1)
    row = min(_patch_size(case) * blended, _count(case))
    return 12 * row * _count(case) * (case.overtesting or 1)


def _factor_bytes(case: Case) -> float:
    return min(12.0 * _count(case) ** 2, 8 * matrix_bytes(case))


def seconds(case: Case, stage: str) -> float:
    """On one core."""
    count, size = _count(case), _patch_size(case)
    systems = count / 4**case.dim * 1.5 if case.method in PARTITION_METHODS else count
    assemble = systems * (size**3 / _FLOPS + 1e-8 * size**2) + 2e-8 * matrix_bytes(case)
    solve = 1.2e-8 * (case.dim - 1) * matrix_bytes(case) * (3 if case.equation == "heat" else 1)
    return 0.01 + {
        "assemble": assemble,
        "solve": solve,
        "stability": 2 * solve,
        "spectrum": 25 * count**3 / _FLOPS,
        "timing": 3 * (assemble + solve),
        "finest": assemble + solve,
    }.get(stage, 1e-6 * count)


def memory_mb(cases: Iterable[Case], stage: str) -> int:
    """The cases of a job run one after another, so the largest decides."""

    def peak(case: Case) -> float:
        if stage in ("nodes", "cover"):
            return 2000.0 * _count(case)
        extra = {"assemble": 0.0, "spectrum": 40.0 * _count(case) ** 2}
        terms = case.dim + 2 if case.leibniz == "textbook" else 1
        return (3 + terms) * matrix_bytes(case) + extra.get(stage, _factor_bytes(case))

    return BASE_MB + math.ceil(max(map(peak, cases), default=0) / 1e6)


def minutes(cases: Iterable[Case], stage: str) -> int:
    """A time limit, with room for a slow machine."""
    return 5 + math.ceil(10 * sum(seconds(case, stage) for case in cases) / 60)
